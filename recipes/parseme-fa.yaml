# Persian verbal expressions.
# It does not start from multi, whose CC BY-SA conflicts with this corpus's CC BY-NC-SA.
extends: multilingual
unpublished: [UAS, LAS]  # the corpus does not say where its trees come from
train:
  - path: mwe/parseme-fa/train.cupt
    name: PARSEME 1.1 Persian
    language: fa
    license: CC BY-NC-SA 4.0
dev:
  - {path: mwe/parseme-fa/dev.cupt, name: PARSEME 1.1 Persian}
