"""Finnish."""

LEADING = "esim ns ks vrt nk prof tri puh"
CLOSING = "jne ym yms tms milj mrd eKr jKr"
