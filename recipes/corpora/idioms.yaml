# Figurative and literal uses. ../idioms/README.md describes them.
- {path: ../idioms/de.tsv, format: idioms, tasks: [expressions], language: de,
   name: "German idioms in context, model-written and model-labelled"}
- {path: ../idioms/es.tsv, format: idioms, tasks: [expressions], language: es,
   name: "Spanish idioms in context, model-written and model-labelled"}
- {path: ../idioms/fr.tsv, format: idioms, tasks: [expressions], language: fr,
   name: "French idioms in context, model-written and model-labelled"}
- {path: ../idioms/it.tsv, format: idioms, tasks: [expressions], language: it,
   name: "Italian idioms in context, model-written and model-labelled"}
- {path: ../idioms/nl.tsv, format: idioms, tasks: [expressions], language: nl,
   name: "Dutch idioms in context, model-written and model-labelled"}
- {path: ../idioms/pl.tsv, format: idioms, tasks: [expressions], language: pl,
   name: "Polish idioms in context, model-written and model-labelled"}
- {path: ../idioms/pt.tsv, format: idioms, tasks: [expressions], language: pt,
   name: "Portuguese idioms in context, model-written and model-labelled"}
- {path: ../idioms/ru.tsv, format: idioms, tasks: [expressions], language: ru,
   name: "Russian idioms in context, model-written and model-labelled"}
- {path: ../idioms/sv.tsv, format: idioms, tasks: [expressions], language: sv,
   name: "Swedish idioms in context, model-written and model-labelled"}
