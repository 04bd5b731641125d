# English with semantic roles, enhanced dependencies and disfluencies. Paths start at --data-dir.
extends: en
weights:
  expressions: 1
lexicon: []
extra_tasks:
  enhanced: {type: graph, column: DEPS, optional: true}
  roles: {type: graph, column: "MISC:Roles"}
disfluencies:
  rate: 0.25
  fillers: [uh, um, er, erm, uhm]
  editing: [I mean, I mean, sorry, "no", or rather, no wait, no sorry, actually, you know, I meant]
train:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/train.cupt, name: STREUSLE 4.7.1, language: en, license: CC BY-SA 4.0, repeat: 2}
  - {path: roles/propbank-ewt/train.conll.gz, tasks: [roles], name: PropBank for EWT, language: en, license: CC BY-SA 4.0}
dev:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/dev.cupt, name: STREUSLE 4.7.1}
  - {path: roles/propbank-ewt/dev.conll.gz, tasks: [roles], name: PropBank for EWT}
