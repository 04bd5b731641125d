"""The joint loss and its terms."""
