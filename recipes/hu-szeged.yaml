# Hungarian: rich morphology and little data. The treebank brings its own dev file.
# It does not start from multi, whose CC BY-SA conflicts with this corpus's CC BY-NC-SA.
extends: multilingual
train: ud:UD_Hungarian-Szeged@2.16
