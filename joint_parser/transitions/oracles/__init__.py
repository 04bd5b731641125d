"""What the oracles share: gold analyses, the dynamic oracle, and replaying a derivation."""
