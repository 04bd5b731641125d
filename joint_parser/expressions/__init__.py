"""Lexicons of expressions: their files, their entries, and finding those in a tree."""
