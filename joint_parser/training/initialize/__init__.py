"""The first weights of a run."""
