# Hungarian: rich morphology and little data. The treebank brings its own dev file.
extends: multilingual
from: multi
train: ud:UD_Hungarian-Szeged@2.16
