"""What the network sees: subwords, configurations and the expression lexicon."""
