# Latin: two sentences in five have crossing arcs. With no dev file, a tenth is held out.
# It does not start from multi, whose CC BY-SA conflicts with this corpus's CC BY-NC-SA.
extends: multilingual
train: ud:UD_Latin-Perseus@2.16
