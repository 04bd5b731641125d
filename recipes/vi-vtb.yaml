# Vietnamese: many words contain a space, which the segmenter learns.
extends: multilingual
from: multi
train: ud:UD_Vietnamese-VTB@2.16
