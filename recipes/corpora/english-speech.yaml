# Speech helps on other genres too. Both have relations of an earlier UD.
- &speech
  path: english/UD_English-CHILDES/SPLIT.conllu.gz
  name: UD_English-CHILDES 2.16
  tasks: [upos, tree]
  optional: true
  repeat: 0.5
  constraints: false
  language: en
  license: CC BY-SA 4.0
  relations: {"obl:tmod": "obl:unmarked", "obl:npmod": "obl:unmarked", "nmod:tmod": "nmod:unmarked",
              "nmod:npmod": "nmod:unmarked", "flat:foreign": flat}
- {<<: *speech, path: english/UD_English-ESLSpok/SPLIT.conllu.gz, name: UD_English-ESLSpok 2.16}
