# Spoken French, with its disfluencies. Paths start at --data-dir.
extends: multilingual
lora_rank: 64
epochs: 7
decoder: transition
optimizer:
  encoder_rate: 7.0e-4
  head_rate: 1.5e-3
disfluencies:
  rate: 0.3
  transcripts: 0.6
  fillers: [euh]
  editing: [enfin, pardon, non, je veux dire]
train:
  - {path: speech/UD_French-Rhapsodie/fr_rhapsodie-ud-train.conllu.gz, name: UD_French-Rhapsodie 2.16}
  - {path: speech/UD_French-ParisStories/fr_parisstories-ud-train.conllu.gz, name: UD_French-ParisStories 2.16}
dev:
  - {path: speech/UD_French-Rhapsodie/fr_rhapsodie-ud-dev.conllu.gz, name: UD_French-Rhapsodie 2.16}
  - {path: speech/UD_French-ParisStories/fr_parisstories-ud-dev.conllu.gz, name: UD_French-ParisStories 2.16}
license: CC BY-SA 4.0
