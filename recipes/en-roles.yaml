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
train: &corpora
  - list: english-web
  - list: english-roles
dev: *corpora
