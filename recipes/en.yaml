# The bundled English model, distilled from `en-large`. Paths start at --data-dir.
extends: english
labeller: en-seed
tables: en-large
segmenter:
  model: en-large
teacher:
  model: en-large
  weight: 0            # soft targets on the corpora gain nothing
  text:
    - {path: text, optional: true, skip_every: 20, name: Open English text, language: en, license: CC BY-SA 4.0}
weights:
  roles: 0
feed_forward: 1152     # of 1,536 units
special_pieces: false  # [CLS] and [SEP] are a tenth of all subwords
reach: 8
lora_rank: 0
epochs: 4
batch_pieces: 704
dropout: 0.15
encoder_dropout: 0.08
masking: 0.03
optimizer:
  encoder_rate: 5.0e-4
  head_rate: 2.0e-3
