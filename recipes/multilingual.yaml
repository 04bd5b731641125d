# Any of XLM-R's hundred languages, fully fine-tuned. Give it data with --train.
encoder: FacebookAI/xlm-roberta-base
batch_pieces: 320
accumulation: 2
optimizer:
  encoder_rate: 1.0e-4
  head_rate: 1.0e-3
