# The bundled multilingual model: an adapter on xlm-roberta-base. Paths start at --data-dir.
extends: multilingual
by_language: true
layers: 9  # of 12
lora_rank: 64
epochs: 2
precision: int8
batch_pieces: 400
# Two epochs leave little to overfit.
dropout: 0.1
encoder_dropout: 0
masking: 0.02
weights:
  xpos: 0  # every treebank has its own tag set
optimizer:
  encoder_rate: 7.0e-4
  head_rate: 1.5e-3
  warmup: 0.09
# Each language takes its own.
dictionary: [
  lemminflect,
  "simplemma:ar",
  "simplemma:cs", "simplemma:cy", "simplemma:da", "simplemma:de", "simplemma:en", "simplemma:es",
  "simplemma:fa", "simplemma:fi", "simplemma:fr", "simplemma:ga", "simplemma:hbs", "simplemma:he", "simplemma:hy",
  "simplemma:id", "simplemma:it", "simplemma:lt", "simplemma:nb", "simplemma:nl", "simplemma:pl",
  "simplemma:pt", "simplemma:ro", "simplemma:ru", "simplemma:sk", "simplemma:sl", "simplemma:sv",
  "simplemma:tr", "simplemma:uk",
]
license: CC BY-SA 4.0
segmenter:
  train:
    - list: multilingual-more
  text:  # each file is named for its language
    - {path: everyday, skip_every: 5, name: Tatoeba, license: CC BY 2.0 FR}
    - {path: text-multilingual, name: Open text in 44 languages, license: CC BY-SA 4.0}
train:
  - list: everyday
  - {ud: UD_English-EWT@2.16, repeat: 0.15}
  - ud:UD_Vietnamese-VTB@2.16
  - list: multilingual
dev:
  - list: multilingual
