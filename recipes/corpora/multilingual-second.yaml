# Second treebanks, with no dev files. Those of an old release have other conventions.
- {path: multilingual-more/UD_Armenian-BSUT/SPLIT.conllu.gz, language: hy, name: UD_Armenian-BSUT 2.16}
- {path: multilingual-more/UD_Dutch-LassySmall/SPLIT.conllu.gz, language: nl, name: UD_Dutch-LassySmall 2.16}
- {path: multilingual-more/UD_Hebrew-IAHLTknesset/SPLIT.conllu.gz, language: he, name: UD_Hebrew-IAHLTknesset 2.17}
- {path: multilingual-more/UD_Irish-IDT/SPLIT.conllu.gz, language: ga, name: UD_Irish-IDT 2.6, license: CC BY-SA 3.0, constraints: false}
- {path: multilingual-more/UD_Italian-ParlaMint/SPLIT.conllu.gz, language: it, name: UD_Italian-ParlaMint 2.17}
- {path: multilingual-more/UD_Latin-CIRCSE/SPLIT.conllu.gz, language: la, name: UD_Latin-CIRCSE 2.17}
- {path: multilingual-more/UD_Portuguese-Bosque/SPLIT.conllu.gz, language: pt, name: UD_Portuguese-Bosque 2.16 (more)}
- {path: multilingual-more/UD_Ukrainian-ParlaMint/SPLIT.conllu.gz, language: uk, name: UD_Ukrainian-ParlaMint 2.15, constraints: false}
