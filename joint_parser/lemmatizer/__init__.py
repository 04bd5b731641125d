"""Lemmas: edits of a form, the candidates for a word, and dictionaries."""
