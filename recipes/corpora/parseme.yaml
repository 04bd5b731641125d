# Verbal expressions, with no trees. Swedish has no dev file.
- &parseme
  path: parseme/bg/SPLIT.cupt.gz
  language: bg
  name: PARSEME Bulgarian
  license: CC BY 4.0
  tasks: [expressions]
  parse: true
  marks: [V]
  categories: {VID: V.VID, IRV: V.IRV, IAV: V.IAV, MVC: V.MVC, LVC.full: V.LVC.full,
               LVC.cause: V.LVC.cause, VPC.full: V.VPC.full, VPC.semi: V.VPC.semi}
- {<<: *parseme, path: parseme/es/SPLIT.cupt.gz, language: es, name: PARSEME Spanish}
- {<<: *parseme, path: parseme/fr/SPLIT.cupt.gz, language: fr, name: PARSEME French}
- {<<: *parseme, path: parseme/pl/SPLIT.cupt.gz, language: pl, name: PARSEME Polish}
- {<<: *parseme, path: parseme/ro/SPLIT.cupt.gz, language: ro, name: PARSEME Romanian}
- {<<: *parseme, path: parseme/sv/SPLIT.cupt.gz, language: sv, name: PARSEME Swedish, optional: true}
