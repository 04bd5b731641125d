"""The transition systems, one in each file."""
