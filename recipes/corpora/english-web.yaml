# STREUSLE adds expressions to EWT's reviews, a fifth of the words. They count twice.
- ud:UD_English-EWT@2.16
- {path: mwe/streusle/SPLIT.cupt, name: STREUSLE 4.7.1, language: en, license: CC BY-SA 4.0, repeat: 2,
   categories: {N/PROPN: NAME}}
