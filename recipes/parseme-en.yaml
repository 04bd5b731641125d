# English verbal expressions. With no dev file, a tenth is held out.
# The corpus cuts across EWT's splits: never train on one and score on the other.
extends: large
epochs: 10  # the dev score for expressions stops rising by then
train:
  - path: mwe/parseme-en/train.cupt
    name: PARSEME 1.1 English
    language: en
    license: CC BY-SA 4.0, CC BY-SA 3.0 and CC BY 4.0
lexicon:  # from outside the corpus; --set lexicon=[] leaves it out
  - {path: idioms/lexicon/lexicon.tsv.gz, optional: true, name: English expressions from Wiktionary and others, language: en, license: CC BY-SA 4.0 and WordNet 3.0}
