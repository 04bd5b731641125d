"""Turkish."""

LEADING = "dr prof doç yrd Av Sn Cad Mah bkz örn"
CLOSING = "vb vs vd"
