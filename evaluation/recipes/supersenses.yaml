extends: small
extra_tasks:
  supersense: {type: tag, column: "STREUSLE:SS"}
