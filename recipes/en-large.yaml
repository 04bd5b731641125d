# The most accurate bundled English model: an adapter on roberta-base. Paths start at --data-dir.
extends: [en-roles, large]
lora_rank: 64
epochs: 8
batch_pieces: 400
decoder: transition
weights:
  expressions: 2
extra_tasks:
  roles: {optional: true}
optimizer:
  encoder_rate: 7.0e-4
  head_rate: 1.5e-3
