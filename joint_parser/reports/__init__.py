"""Scoring many systems on many files, and reporting the results."""
