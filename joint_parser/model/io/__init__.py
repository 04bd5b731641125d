"""The saved form of a model, the Hub and the card."""
