# English expressions first: STREUSLE alone, so it learns from web reviews only.
extends: large
epochs: 8
masking: 0.1
weights:
  expressions: 3
train:
  - {path: mwe/streusle/train.cupt, name: STREUSLE 4.7.1, language: en, license: CC BY-SA 4.0}
dev:
  - {path: mwe/streusle/dev.cupt, name: STREUSLE 4.7.1}
