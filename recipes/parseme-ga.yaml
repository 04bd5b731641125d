# Irish verbal expressions: only 100 to learn from, and over half have a gap.
# It does not start from multi, which has learned a quarter of the dev sentences.
extends: multilingual
train:
  - path: mwe/parseme-ga/train.cupt
    name: PARSEME 1.2 Irish
    language: ga
    license: Several; see the corpus's README
dev:
  - {path: mwe/parseme-ga/dev.cupt, name: PARSEME 1.2 Irish}
