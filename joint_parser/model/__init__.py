"""The network, its inputs, and its saved form. Only the network needs torch."""
