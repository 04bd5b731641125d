"""Recipes: their keys, and loading them from YAML."""
