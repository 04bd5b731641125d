# Does joint training help? `python -m evaluation.joint_training DATA` trains these.
tests:
  - name: STREUSLE, trees
    gold: mwe/streusle/test.cupt
    measures: [UPOS, UAS, LAS]
    models:
      joint: &joint
        - ./models/joint-training/joint-1
        - ./models/joint-training/joint-2
        - ./models/joint-training/joint-3
      without expressions:
        - ./models/joint-training/without-1
        - ./models/joint-training/without-2
        - ./models/joint-training/without-3
  - name: STREUSLE, expressions
    gold: mwe/streusle/test.cupt
    seen: mwe/streusle/train.cupt
    measures: [MWE, MWE-Tokens, MWE-Spans]
    models:
      joint: *joint
    predicted:
      BIO tagger:
        - ./models/joint-training/bio-1.cupt
        - ./models/joint-training/bio-2.cupt
        - ./models/joint-training/bio-3.cupt
