# All the English data, for the small encoder and with no teacher. Paths start at --data-dir.
extends: small
epochs: 10
weights:
  expressions: 2
extra_tasks:
  enhanced: {type: graph, column: DEPS, optional: true}
disfluencies:
  rate: 0.2
  lone_fillers: 0.35
  signalled: true
  fillers: [uh, um, er, erm, uhm]
  editing: [I mean, I mean, sorry, "no", or rather, no wait, no sorry, actually, you know, I meant]
dictionary: [lemminflect, "simplemma:en"]
segmenter:
  text:  # any edited English will do; the bundled model's card lists what it had
    - {path: text, optional: true, skip_every: 20, name: Open English text, language: en, license: CC BY-SA 4.0}
train:
  - list: english-web
  - list: english-speech
  - {list: english-idioms, repeat: 0.4}
  - list: english-contrasts
lexicon:
  - {path: idioms/lexicon/lexicon.tsv.gz, optional: true, name: English expressions from Wiktionary and others, language: en, license: CC BY-SA 4.0 and WordNet 3.0}
dev:
  - list: english-web
  - list: english-contrasts
