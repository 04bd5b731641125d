"""Parsing many files: in this process or on a cluster, and resumably."""
