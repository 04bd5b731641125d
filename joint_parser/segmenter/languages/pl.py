"""Polish."""

LEADING = "np tzw tj tzn m.in prof dr mgr inż hab ks św ul al pl godz nr str ds"
CLOSING = "itd itp tys"
