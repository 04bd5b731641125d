# Second treebanks whose tokens, lemmas or features are not as in their language's first.
- {path: multilingual-more/UD_Chinese-GSD/SPLIT.conllu.gz, language: zh, name: UD_Chinese-GSD 2.17, constraints: false}
- {path: multilingual-more/UD_Chinese-HK/SPLIT.conllu.gz, language: zh, name: UD_Chinese-HK 2.17, constraints: false}
- {path: multilingual-more/UD_Chinese-CFL/SPLIT.conllu.gz, language: zh, name: UD_Chinese-CFL 2.17, constraints: false}
- {path: multilingual-more/UD_Czech-CLTT/SPLIT.conllu.gz, language: cs, name: UD_Czech-CLTT 2.17, constraints: false}
- {path: multilingual-more/UD_Italian-TWITTIRO/SPLIT.conllu.gz, language: it, name: UD_Italian-TWITTIRO 2.17, constraints: false}
- {path: multilingual-more/UD_Lithuanian-ALKSNIS/SPLIT.conllu.gz, language: lt, name: UD_Lithuanian-ALKSNIS 2.4, constraints: false}
- {path: multilingual-more/UD_Russian-GSD/SPLIT.conllu.gz, language: ru, name: UD_Russian-GSD 2.16, constraints: false}
