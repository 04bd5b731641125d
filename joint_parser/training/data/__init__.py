"""From the corpora that a recipe names to batches of examples."""
