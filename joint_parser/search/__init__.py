"""Decoding: choosing actions with the help of a scorer."""
