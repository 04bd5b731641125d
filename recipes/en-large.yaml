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
labeller: en-seed
train:
  - list: english-web
  - {list: english-roles, optional: true}
  - list: english-speech
  - {list: english-idioms, repeat: 0.2}
  - list: english-contrasts
dev:
  - list: english-web
  - list: english-contrasts
  - {list: english-roles, optional: true}
