# The most accurate bundled English model: an adapter on roberta-base. Paths start at --data-dir.
extends: [english, large]
lora_rank: 64
epochs: 4
batch_pieces: 400
decoder: transition
extra_tasks:
  roles: {type: graph, column: "MISC:Roles", optional: true}
optimizer:
  encoder_rate: 7.0e-4
  head_rate: 1.5e-3
segmenter:
  model: en
train:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/train.cupt, name: STREUSLE 4.7.1, language: en, license: CC BY-SA 4.0, repeat: 2}
  - {path: roles/propbank-ewt/train.conll.gz, tasks: [roles], optional: true, name: PropBank for EWT, language: en, license: CC BY-SA 4.0}
  # Speech, which helps on other genres too. Both have relations of an earlier UD.
  - {path: english/UD_English-CHILDES/train.conllu.gz, name: UD_English-CHILDES 2.16, tasks: [upos, tree],
     optional: true, repeat: 0.5, constraints: false, language: en, license: CC BY-SA 4.0,
     relations: {"obl:tmod": "obl:unmarked", "obl:npmod": "obl:unmarked", "nmod:tmod": "nmod:unmarked",
                 "nmod:npmod": "nmod:unmarked", "flat:foreign": flat}}
  - {path: english/UD_English-ESLSpok/train.conllu.gz, name: UD_English-ESLSpok 2.16, tasks: [upos, tree],
     optional: true, repeat: 0.5, constraints: false, language: en, license: CC BY-SA 4.0,
     relations: {"obl:tmod": "obl:unmarked", "obl:npmod": "obl:unmarked", "nmod:tmod": "nmod:unmarked",
                 "nmod:npmod": "nmod:unmarked", "flat:foreign": flat}}
  - {path: idioms/magpie/inputs.tsv.gz, format: magpie, split: all-idioms, tasks: [expressions], optional: true,
     repeat: 0.2, name: MAGPIE, language: en, license: CC BY 4.0}
dev:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/dev.cupt, name: STREUSLE 4.7.1}
  - {path: roles/propbank-ewt/dev.conll.gz, tasks: [roles], optional: true, name: PropBank for EWT}
