# Every model on its test sets. Trained models are under models/, named for their recipes.
#   joint-parser evaluate evaluation/models.yaml --data-dir DATA --format markdown
tests:
  - name: EWT
    gold: ud/UD_English-EWT/en_ewt-ud-test.conllu
    models: [en, en-fast, en-large]
  - name: EWT, raw text
    gold: ud/UD_English-EWT/en_ewt-ud-test.conllu
    raw: true
    models: [en, en-fast, en-large]
  - name: LinES, raw text
    gold: english/evaluation-only/UD_English-LinES/test.conllu.gz
    raw: true
    measures: &raw [Tokens, Sentences, Words, UPOS, UAS, LAS]
    models: [en, en-fast, en-large]
  - name: CTeTex, raw text
    gold: english/UD_English-CTeTex/test.conllu.gz
    raw: true
    measures: *raw
    models: [en, en-fast, en-large]
  - name: STREUSLE
    gold: mwe/streusle/test.cupt
    seen: mwe/streusle/train.cupt
    measures: &expressions [MWE, MWE-Tokens, MWE-Spans]
    models: [en, en-fast, en-large, ./models/en-streusle]
  - name: Sequoia
    gold: ud/UD_French-Sequoia/fr_sequoia-ud-test.conllu
    models: ./models/fr-sequoia
  - name: Sequoia, expressions
    gold: mwe/sequoia/test.cupt
    seen: mwe/sequoia/train.cupt
    measures: *expressions
    models: ./models/fr-sequoia
  - name: Szeged
    gold: ud/UD_Hungarian-Szeged/hu_szeged-ud-test.conllu
    models: ./models/hu-szeged
  - name: Perseus
    gold: ud/UD_Latin-Perseus/la_perseus-ud-test.conllu
    models: ./models/la-perseus
  - name: VTB
    gold: ud/UD_Vietnamese-VTB/vi_vtb-ud-test.conllu
    models: ./models/vi-vtb
  - name: PARSEME English
    gold: mwe/parseme-en/test.cupt
    seen: mwe/parseme-en/train.cupt
    measures: *expressions
    models: ./models/parseme-en
  - name: PARSEME Persian
    gold: mwe/parseme-fa/test.cupt
    seen: mwe/parseme-fa/train.cupt
    measures: *expressions
    models: ./models/parseme-fa
  - name: PARSEME Irish
    gold: mwe/parseme-ga/test.cupt
    seen: mwe/parseme-ga/train.cupt
    measures: *expressions
    models: ./models/parseme-ga
