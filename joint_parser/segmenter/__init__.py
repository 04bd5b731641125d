"""Raw text: its sentences, tokens and multiword tokens, and the forms of words."""
