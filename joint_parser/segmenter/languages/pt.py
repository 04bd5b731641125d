"""Portuguese."""

import regex

LEADING = "sr sra srta srs dr dra prof profa eng exmo exma av sto sta pág págs art aprox p.ex tel"
CLOSING = "etc Ltda"
_PREPOSITIONS = {"d": "de", "n": "em"}
_PRONOUN = r"[mts]e|lhes?|[nv]os|[ln]?[oa]s?"
# Those that are no other word as well, as deste and nos are.
MULTIWORD = regex.compile(
    r"(?i)(?<![\w-])(?:(?P<preposition>[dn])(?P<word>aquel[ea]s?|aquilo|is[st]o|es[st]as?|el[ea]s?"
    r"|(?<=n)(?:es[st]es?|um|umas?|uns|outr[oa]s?))|à(?P<far>quel[ea]s?|quilo)"
    rf"|(?P<verb>\p{{L}}{{2,}})-(?P<pronoun>{_PRONOUN})(?:-(?P<tense>ei|ás?|emos|ão|ia[sm]?|íamos))?)"
    r"(?![\w-])"
)
# After a subject or a negation, nos is the pronoun.
TOKENS = regex.compile(r"(?i)(?<=\b(?:el[ea]s?|vocês?|tu|não|nunca|quem) )(?P<token>nos)\b")
_INFINITIVES = {"á": "ar", "ê": "er", "i": "ir", "ô": "or"}


def words_of(match: "regex.Match[str]") -> list[str]:
    if match["word"]:
        return [_PREPOSITIONS[match["preposition"].lower()], match["word"]]
    if match["far"]:
        return ["a", f"a{match['far']}"]
    verb, pronoun = match["verb"], match["pronoun"]
    if pronoun[0] == "l" and pronoun[1] != "h":  # it has swallowed the r
        verb = verb[:-1] + _INFINITIVES.get(verb[-1], verb[-1])
    return [verb + (match["tense"] or ""), pronoun]


DEFINITE, INDEFINITE = "o a os as", "um uma uns umas"
REFLEXIVES = "se"
POSSESSORS = r"(?:seus?|suas?)(?= )"
SLOTS = r"alg\.?|algo|alguém|alguma coisa"
JOINED_REFLEXIVE = (r"r se\b", "r-se")
READINGS = [
    (r" (?:a|com|de|em|para|por|sobre) <x>$", ""),
    (r"(?<=r)-se\b", " se"),
    (r"(?<!\S)a ", "<word> a "),  # the preposition
]
