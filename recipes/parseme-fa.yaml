# Persian verbal expressions. The corpus does not say where its trees come from, so do not report
# UAS or LAS on them: take both out of the model's card before you push it.
extends: multilingual
train:
  - path: mwe/parseme-fa/train.cupt
    name: PARSEME 1.1 Persian
    language: fa
    license: CC BY-NC-SA 4.0
dev:
  - {path: mwe/parseme-fa/dev.cupt, name: PARSEME 1.1 Persian}
