"""Korean."""

import regex

QUOTATIVE = regex.compile(r"\s*(?:이?라|하)?(?:고|며|면서|는|던)\b")
