# Persons and commands that treebanks lack. ../everyday/README.md describes them.
- {path: ../everyday/de-SPLIT.conllu, language: de, name: "Everyday German, model-written and model-labelled"}
- {path: ../everyday/es-SPLIT.conllu, language: es, name: "Everyday Spanish, model-written and model-labelled"}
- {path: ../everyday/fr-SPLIT.conllu, language: fr, name: "Everyday French, model-written and model-labelled"}
- {path: ../everyday/it-SPLIT.conllu, language: it, name: "Everyday Italian, model-written and model-labelled"}
- {path: ../everyday/nl-SPLIT.conllu, language: nl, name: "Everyday Dutch, model-written and model-labelled"}
- {path: ../everyday/pl-SPLIT.conllu, language: pl, name: "Everyday Polish, model-written and model-labelled"}
- {path: ../everyday/pt-SPLIT.conllu, language: pt, name: "Everyday Portuguese, model-written and model-labelled"}
- {path: ../everyday/ru-SPLIT.conllu, language: ru, name: "Everyday Russian, model-written and model-labelled"}
