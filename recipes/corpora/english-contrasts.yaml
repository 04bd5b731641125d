# Figurative and literal uses. ../idioms/README.md describes them.
- {path: ../idioms/en.tsv, format: idioms, tasks: [expressions], language: en,
   name: "English idioms in context, model-written and model-labelled"}
