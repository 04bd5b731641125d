# A small English encoder with LoRA: quick on a CPU. Give it data with --train.
encoder: sentence-transformers/all-MiniLM-L6-v2
lora_rank: 64
batch_pieces: 512
accumulation: 2
optimizer:
  encoder_rate: 1.5e-3
  head_rate: 2.0e-3
