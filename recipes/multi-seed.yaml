# It parses the corpora of expressions, so that `multi` does not need itself. Paths start at --data-dir.
extends: multi
train:
  - {list: multilingual, derive: true}
  - {ud: UD_English-EWT@2.16, derive: true, repeat: 0.15}
  - list: everyday
dev:
  - {list: multilingual, sentences: 40}
