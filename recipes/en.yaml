# The bundled English model. Paths start at --data-dir.
extends: small
epochs: 10
dictionary: [lemminflect, "simplemma:en"]
segmenter:
  text:  # any edited English will do; the bundled model's card lists what it had
    - {path: text, optional: true, skip_every: 20, name: Open English text, language: en, license: CC BY-SA 4.0}
train:
  - ud:UD_English-EWT@2.16
  # STREUSLE adds expressions to EWT's reviews, a fifth of the words. They count twice.
  - {path: mwe/streusle/train.cupt, name: STREUSLE 4.7.1, language: en, license: CC BY-SA 4.0, repeat: 2}
dev:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/dev.cupt, name: STREUSLE 4.7.1}
