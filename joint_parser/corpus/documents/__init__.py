"""Files whose text is in a field of each row, or inside markup."""
