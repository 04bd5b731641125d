# Any of XLM-R's hundred languages, fully fine-tuned. Give it data with --train.
encoder: FacebookAI/xlm-roberta-base
batch_pieces: 320
accumulation: 2
# The spanning tree can beat the transitions where word order is free, so the dev data decides.
decoder: auto
optimizer:
  encoder_rate: 1.0e-4
  head_rate: 1.0e-3
