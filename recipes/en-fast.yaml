# The bundled fast English model: a third of the work of `en`, which it starts from and learns from.
extends: en
from: en
teacher:
  model: en
layers: 3
feed_forward: 768      # of 1,536 units
special_pieces: false  # [CLS] and [SEP] are a tenth of all subwords
lora_rank: 0           # what is left is small enough to bundle whole
substitution: 0.1      # new text to hear the teacher's opinion on
encoder_dropout: 0.05
dropout: 0.15
masking: 0.02
epochs: 14
batch_pieces: 640
optimizer:
  encoder_rate: 5.0e-4
  head_rate: 2.0e-3
segmenter:
  epochs: 0            # keep that of `en`
