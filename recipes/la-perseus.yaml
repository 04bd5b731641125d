# Latin: two sentences in five have crossing arcs. With no dev file, a tenth is held out.
extends: multilingual
from: multi
train: ud:UD_Latin-Perseus@2.16
