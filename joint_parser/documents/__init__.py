"""From bytes to documents: opening files, and reading tables, pages and treebanks."""
