# It gives MAGPIE its words and trees, so that no bundled model needs itself. Paths start at --data-dir.
extends: small
epochs: 5
dictionary: [lemminflect, "simplemma:en"]
train: &corpora
  - list: english-web
dev: *corpora
