"""English."""

LEADING = "mr mrs ms dr prof rev Gen Gov Sen Capt Lt Sgt Mt vs e.g i.e cf approx"
CLOSING = "etc Jr Inc Ltd"

DEFINITE, INDEFINITE = "the", "a an"
REFLEXIVES = "oneself myself yourself himself herself itself ourselves yourselves themselves"
INFINITIVE = "to"
_SOMEONE = r"some(?:one|body|thing)|s(?:b|th|mb|mth)\.?|s\.(?:o|b|th)\.?"
POSSESSORS = rf"(?:one|{_SOMEONE})'s|your"
SLOTS = rf"(?:(?<=\S \S+ )do(?:ing)? )?(?:{_SOMEONE})"
