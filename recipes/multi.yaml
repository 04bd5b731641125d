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
# Each language takes its own. That of Hebrew gains nothing on dev.
dictionary: [
  lemminflect,
  "simplemma:cs", "simplemma:cy", "simplemma:da", "simplemma:de", "simplemma:en", "simplemma:es",
  "simplemma:fa", "simplemma:fi", "simplemma:fr", "simplemma:ga", "simplemma:hbs", "simplemma:hy",
  "simplemma:id", "simplemma:it", "simplemma:lt", "simplemma:nb", "simplemma:nl", "simplemma:pl",
  "simplemma:pt", "simplemma:ro", "simplemma:ru", "simplemma:sk", "simplemma:sl", "simplemma:sv",
  "simplemma:tr", "simplemma:uk",
]
license: CC BY-SA 4.0
train:
  - {ud: UD_English-EWT@2.16, repeat: 0.15}
  - ud:UD_Vietnamese-VTB@2.16
  - {path: multilingual/UD_Afrikaans-AfriBooms/train.conllu.gz, language: af, name: UD_Afrikaans-AfriBooms 2.16}
  - {path: multilingual/UD_Armenian-ArmTDP/train.conllu.gz, language: hy, name: UD_Armenian-ArmTDP 2.16}
  - {path: multilingual/UD_Chinese-GSDSimp/train.conllu.gz, language: zh, name: UD_Chinese-GSDSimp 2.16}
  - {path: multilingual/UD_Croatian-SET/train.conllu.gz, language: hr, name: UD_Croatian-SET 2.16}
  - {path: multilingual/UD_Czech-CAC/train.conllu.gz, language: cs, name: UD_Czech-CAC 2.16}
  - {path: multilingual/UD_Danish-DDT/train.conllu.gz, language: da, name: UD_Danish-DDT 2.16}
  - {path: multilingual/UD_Dutch-Alpino/train.conllu.gz, language: nl, name: UD_Dutch-Alpino 2.16}
  - {path: multilingual/UD_Finnish-TDT/train.conllu.gz, language: fi, name: UD_Finnish-TDT 2.16}
  - {path: multilingual/UD_French-GSD/train.conllu.gz, language: fr, name: UD_French-GSD 2.16}
  - {path: multilingual/UD_German-GSD/train.conllu.gz, language: de, name: UD_German-GSD 2.16}
  - {path: multilingual/UD_Hebrew-IAHLTwiki/train.conllu.gz, language: he, name: UD_Hebrew-IAHLTwiki 2.16}
  - {path: multilingual/UD_Indonesian-GSD/train.conllu.gz, language: id, name: UD_Indonesian-GSD 2.16}
  - {path: multilingual/UD_Irish-IDT/train.conllu.gz, language: ga, name: UD_Irish-IDT 2.16, license: CC BY-SA 3.0}
  - {path: multilingual/UD_Italian-MarkIT/train.conllu.gz, language: it, name: UD_Italian-MarkIT 2.16, license: CC BY 4.0}
  - {path: multilingual/UD_Japanese-GSD/train.conllu.gz, language: ja, name: UD_Japanese-GSD 2.16}
  - {path: multilingual/UD_Korean-Kaist/train.conllu.gz, language: ko, name: UD_Korean-Kaist 2.16}
  - {path: multilingual/UD_Lithuanian-ALKSNIS/train.conllu.gz, language: lt, name: UD_Lithuanian-ALKSNIS 2.16}
  - {path: multilingual/UD_Norwegian-Bokmaal/train.conllu.gz, language: nb, name: UD_Norwegian-Bokmaal 2.16}
  - {path: multilingual/UD_Persian-PerDT/train.conllu.gz, language: fa, name: UD_Persian-PerDT 2.16}
  - {path: multilingual/UD_Polish-MPDT/train.conllu.gz, language: pl, name: UD_Polish-MPDT 2.17}
  - {path: multilingual/UD_Portuguese-Bosque/train.conllu.gz, language: pt, name: UD_Portuguese-Bosque 2.16}
  - {path: multilingual/UD_Romanian-RRT/train.conllu.gz, language: ro, name: UD_Romanian-RRT 2.16}
  - {path: multilingual/UD_Russian-Taiga/train.conllu.gz, language: ru, name: UD_Russian-Taiga 2.16}
  - {path: multilingual/UD_Serbian-SET/train.conllu.gz, language: sr, name: UD_Serbian-SET 2.16}
  - {path: multilingual/UD_Slovak-SNK/train.conllu.gz, language: sk, name: UD_Slovak-SNK 2.16}
  - {path: multilingual/UD_Slovenian-SSJ/train.conllu.gz, language: sl, name: UD_Slovenian-SSJ 2.16}
  - {path: multilingual/UD_Spanish-GSD/train.conllu.gz, language: es, name: UD_Spanish-GSD 2.16}
  - {path: multilingual/UD_Swedish-Talbanken/train.conllu.gz, language: sv, name: UD_Swedish-Talbanken 2.16}
  - {path: multilingual/UD_Thai-TUD/train.conllu.gz, language: th, name: UD_Thai-TUD 2.17}
  - {path: multilingual/UD_Turkish-BOUN/train.conllu.gz, language: tr, name: UD_Turkish-BOUN 2.16}
  - {path: multilingual/UD_Ukrainian-ParlaMint/train.conllu.gz, language: uk, name: UD_Ukrainian-ParlaMint 2.16}
  - {path: multilingual/UD_Welsh-CCG/train.conllu.gz, language: cy, name: UD_Welsh-CCG 2.16}
dev:
  - {path: multilingual/UD_Afrikaans-AfriBooms/dev.conllu.gz, language: af, name: UD_Afrikaans-AfriBooms 2.16}
  - {path: multilingual/UD_Armenian-ArmTDP/dev.conllu.gz, language: hy, name: UD_Armenian-ArmTDP 2.16}
  - {path: multilingual/UD_Chinese-GSDSimp/dev.conllu.gz, language: zh, name: UD_Chinese-GSDSimp 2.16}
  - {path: multilingual/UD_Croatian-SET/dev.conllu.gz, language: hr, name: UD_Croatian-SET 2.16}
  - {path: multilingual/UD_Czech-CAC/dev.conllu.gz, language: cs, name: UD_Czech-CAC 2.16}
  - {path: multilingual/UD_Danish-DDT/dev.conllu.gz, language: da, name: UD_Danish-DDT 2.16}
  - {path: multilingual/UD_Dutch-Alpino/dev.conllu.gz, language: nl, name: UD_Dutch-Alpino 2.16}
  - {path: multilingual/UD_Finnish-TDT/dev.conllu.gz, language: fi, name: UD_Finnish-TDT 2.16}
  - {path: multilingual/UD_French-GSD/dev.conllu.gz, language: fr, name: UD_French-GSD 2.16}
  - {path: multilingual/UD_German-GSD/dev.conllu.gz, language: de, name: UD_German-GSD 2.16}
  - {path: multilingual/UD_Hebrew-IAHLTwiki/dev.conllu.gz, language: he, name: UD_Hebrew-IAHLTwiki 2.16}
  - {path: multilingual/UD_Indonesian-GSD/dev.conllu.gz, language: id, name: UD_Indonesian-GSD 2.16}
  - {path: multilingual/UD_Irish-IDT/dev.conllu.gz, language: ga, name: UD_Irish-IDT 2.16}
  - {path: multilingual/UD_Italian-MarkIT/dev.conllu.gz, language: it, name: UD_Italian-MarkIT 2.16}
  - {path: multilingual/UD_Japanese-GSD/dev.conllu.gz, language: ja, name: UD_Japanese-GSD 2.16}
  - {path: multilingual/UD_Korean-Kaist/dev.conllu.gz, language: ko, name: UD_Korean-Kaist 2.16}
  - {path: multilingual/UD_Lithuanian-ALKSNIS/dev.conllu.gz, language: lt, name: UD_Lithuanian-ALKSNIS 2.16}
  - {path: multilingual/UD_Norwegian-Bokmaal/dev.conllu.gz, language: nb, name: UD_Norwegian-Bokmaal 2.16}
  - {path: multilingual/UD_Persian-PerDT/dev.conllu.gz, language: fa, name: UD_Persian-PerDT 2.16}
  - {path: multilingual/UD_Polish-MPDT/dev.conllu.gz, language: pl, name: UD_Polish-MPDT 2.17}
  - {path: multilingual/UD_Portuguese-Bosque/dev.conllu.gz, language: pt, name: UD_Portuguese-Bosque 2.16}
  - {path: multilingual/UD_Romanian-RRT/dev.conllu.gz, language: ro, name: UD_Romanian-RRT 2.16}
  - {path: multilingual/UD_Russian-Taiga/dev.conllu.gz, language: ru, name: UD_Russian-Taiga 2.16}
  - {path: multilingual/UD_Serbian-SET/dev.conllu.gz, language: sr, name: UD_Serbian-SET 2.16}
  - {path: multilingual/UD_Slovak-SNK/dev.conllu.gz, language: sk, name: UD_Slovak-SNK 2.16}
  - {path: multilingual/UD_Slovenian-SSJ/dev.conllu.gz, language: sl, name: UD_Slovenian-SSJ 2.16}
  - {path: multilingual/UD_Spanish-GSD/dev.conllu.gz, language: es, name: UD_Spanish-GSD 2.16}
  - {path: multilingual/UD_Swedish-Talbanken/dev.conllu.gz, language: sv, name: UD_Swedish-Talbanken 2.16}
  - {path: multilingual/UD_Thai-TUD/dev.conllu.gz, language: th, name: UD_Thai-TUD 2.17}
  - {path: multilingual/UD_Turkish-BOUN/dev.conllu.gz, language: tr, name: UD_Turkish-BOUN 2.16}
  - {path: multilingual/UD_Ukrainian-ParlaMint/dev.conllu.gz, language: uk, name: UD_Ukrainian-ParlaMint 2.16}
  - {path: multilingual/UD_Welsh-CCG/dev.conllu.gz, language: cy, name: UD_Welsh-CCG 2.16}
