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
  - ud:UD_English-EWT@2.16
  # STREUSLE adds expressions to EWT's reviews, a fifth of the words. They count twice.
  - {path: mwe/streusle/train.cupt, name: STREUSLE 4.7.1, language: en, license: CC BY-SA 4.0, repeat: 2}
  # Speech, which helps on other genres too. Both have relations of an earlier UD.
  - {path: english/UD_English-CHILDES/train.conllu.gz, name: UD_English-CHILDES 2.16, tasks: [upos, tree],
     optional: true, repeat: 0.5, constraints: false, language: en, license: CC BY-SA 4.0,
     relations: {"obl:tmod": "obl:unmarked", "obl:npmod": "obl:unmarked", "nmod:tmod": "nmod:unmarked",
                 "nmod:npmod": "nmod:unmarked", "flat:foreign": flat}}
  - {path: english/UD_English-ESLSpok/train.conllu.gz, name: UD_English-ESLSpok 2.16, tasks: [upos, tree],
     optional: true, repeat: 0.5, constraints: false, language: en, license: CC BY-SA 4.0,
     relations: {"obl:tmod": "obl:unmarked", "obl:npmod": "obl:unmarked", "nmod:tmod": "nmod:unmarked",
                 "nmod:npmod": "nmod:unmarked", "flat:foreign": flat}}
  - {path: idioms/magpie/inputs.tsv.gz, format: magpie, split: all-idioms, tasks: [expressions], optional: true,
     repeat: 0.4, name: MAGPIE, language: en, license: CC BY 4.0}
lexicon:
  - {path: idioms/lexicon/lexicon.tsv.gz, optional: true, name: English expressions from Wiktionary and others, language: en, license: CC BY-SA 4.0 and WordNet 3.0}
dev:
  - ud:UD_English-EWT@2.16
  - {path: mwe/streusle/dev.cupt, name: STREUSLE 4.7.1}
