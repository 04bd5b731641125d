"""Pictures of sentences: for the terminal, as SVG, and as pages."""
