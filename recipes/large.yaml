# English at its most accurate: roberta-base, fully fine-tuned. Give it data with --train.
extends: multilingual
encoder: FacebookAI/roberta-base
