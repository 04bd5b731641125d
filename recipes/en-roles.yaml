# English with semantic roles, enhanced dependencies and disfluencies. Paths start at --data-dir.
extends: english
weights:
  expressions: 1
lexicon: []
extra_tasks:
  roles: {type: graph, column: "MISC:Roles"}
disfluencies:
  rate: 0.25
  lone_fillers: 0.2
train:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/train.cupt, name: STREUSLE 4.7.1, language: en, license: CC BY-SA 4.0, repeat: 2}
  - {path: roles/propbank-ewt/train.conll.gz, tasks: [roles], name: PropBank for EWT, language: en, license: CC BY-SA 4.0}
dev:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/dev.cupt, name: STREUSLE 4.7.1}
  - {path: roles/propbank-ewt/dev.conll.gz, tasks: [roles], name: PropBank for EWT}
