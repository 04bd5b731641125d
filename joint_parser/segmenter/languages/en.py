"""English."""

LEADING = "mr mrs ms dr prof rev Gen Gov Sen Capt Lt Sgt Mt vs e.g i.e cf approx"
CLOSING = "etc Jr Inc Ltd"
