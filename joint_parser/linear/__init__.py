"""Feature templates, the linear scorer, and SVMlight files. Nothing here imports torch."""
