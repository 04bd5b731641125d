# The bundled fast English model: two fifths of the encoder of `en`, which it starts from.
extends: en
from: en
layers: 3
feed_forward: 768
epochs: 3
encoder_dropout: 0.05
optimizer:
  encoder_rate: 7.0e-4
