"""Training a linear model."""
