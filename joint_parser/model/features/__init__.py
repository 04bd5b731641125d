"""What the network sees: subwords and configurations."""
