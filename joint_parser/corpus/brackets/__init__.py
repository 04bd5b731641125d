"""Penn-style constituency trees, and their conversion to dependencies."""
