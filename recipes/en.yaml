# The bundled English model. Paths start at --data-dir.
extends: small
epochs: 10
train:
  - ud/UD_English-EWT/en_ewt-ud-train.conllu
  # STREUSLE adds expressions to EWT's reviews, a fifth of the words. They count twice.
  - path: mwe/streusle/train.cupt
    repeat: 2
dev:
  - ud/UD_English-EWT/en_ewt-ud-dev.conllu
  - mwe/streusle/dev.cupt
