# It is five times the size of any other, so it is drawn from apart.
- {path: multilingual-more/UD_Japanese-GSD/SPLIT.conllu.gz, language: ja, name: UD_Japanese-GSD 2022 (more)}
