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
  feats: 2
  expressions: 2
labeller: multi-seed
reach: 12
optimizer:
  encoder_rate: 7.0e-4
  head_rate: 1.5e-3
  warmup: 0.09
# Each language takes its own.
dictionary: [
  lemminflect, "simplemma:ar", "simplemma:cs", "simplemma:cy", "simplemma:da", "simplemma:de",
  "simplemma:el", "simplemma:en", "simplemma:es", "simplemma:fa", "simplemma:fi", "simplemma:fr",
  "simplemma:ga", "simplemma:hbs", "simplemma:he", "simplemma:hi", "simplemma:hy", "simplemma:id",
  "simplemma:is", "simplemma:it", "simplemma:ka", "simplemma:la", "simplemma:lt", "simplemma:lv",
  "simplemma:nb", "simplemma:nl", "simplemma:nn", "simplemma:pl", "simplemma:pt", "simplemma:ro",
  "simplemma:ru", "simplemma:sk", "simplemma:sl", "simplemma:sv", "simplemma:tr", "simplemma:uk",
]
license: CC BY-SA 4.0
segmenter:
  text:  # each file is named for its language
    - {path: everyday, skip_every: 5, name: Tatoeba, license: CC BY 2.0 FR}
    - {path: text-multilingual, name: Open text in 44 languages, license: CC BY-SA 4.0}
train:
  - {list: multilingual, derive: true, repeat: 0.9}
  - {list: multilingual-more, derive: true}
  - {list: multilingual-second, derive: true, repeat: 0.4}
  - {list: japanese-more, derive: true, repeat: 0.12}
  - {list: multilingual-other, derive: true, repeat: 0.25, segmenter: false}
  - {ud: UD_Vietnamese-VTB@2.16, derive: true, repeat: 0.7}
  - {ud: UD_English-EWT@2.16, derive: true, repeat: 0.08}
  - &streusle
    {path: mwe/streusle/train.cupt, name: STREUSLE 4.7.1, language: en, repeat: 0.8, categories: {N/PROPN: NAME}}
  - list: everyday
  - {list: parseme, repeat: 0.25}
  - {list: idioms, repeat: 1.5}
  - list: english-contrasts
dev:
  - {list: multilingual, sentences: 40}
  - {list: multilingual-more, sentences: 40}
  - {<<: *streusle, path: mwe/streusle/dev.cupt}
  - {list: parseme, sentences: 250}
  - list: idioms
  - list: english-contrasts
