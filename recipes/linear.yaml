# An averaged perceptron over feature templates: no encoder, no download. Give it data with --train.
templates: rich
system: arc-eager
epochs: 15
dropout: 0.2
