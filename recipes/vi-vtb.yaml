# Vietnamese: many words contain a space, which the segmenter learns.
extends: multilingual
train: ud:UD_Vietnamese-VTB@2.16
