# The data of `en`, with the encoder and the settings of `large`.
extends: [en, large]
lora_rank: 0
epochs: 6
