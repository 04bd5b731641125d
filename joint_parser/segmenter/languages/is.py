"""Icelandic."""

REFLEXIVES = "sig sér sín"
INFINITIVE = "að"
