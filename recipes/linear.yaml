# An averaged perceptron over feature templates: no encoder, no download. Give it data with --train.
templates: rich
system: arc-eager
dropout: 0.2
