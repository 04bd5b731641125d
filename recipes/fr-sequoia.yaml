# French: Sequoia's trees, joined by sent_id with its PARSEME-FR expressions under --data-dir.
extends: multilingual
train:
  - ud:UD_French-Sequoia@2.16
  - path: mwe/sequoia/train.cupt
    tasks: [expressions]
    name: Sequoia with PARSEME-FR
    language: fr
    license: LGPL-LR
dev:
  - ud:UD_French-Sequoia@2.16
  - {path: mwe/sequoia/dev.cupt, tasks: [expressions], name: Sequoia with PARSEME-FR}
