- {path: idioms/magpie/inputs.tsv.gz, format: magpie, split: all-idioms, tasks: [expressions], optional: true,
   name: MAGPIE, language: en, license: CC BY 4.0}
