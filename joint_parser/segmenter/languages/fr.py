"""French."""

import regex

LEADING = "MM Mme Mlle dr Pr Mgr Ste av bd cf env chap fig éd tél apr p.ex"
CLOSING = "etc"
_PRONOUN = r"(?:-t)?-(?:je|tu|ils?|elles?|on|[nv]ous|ce|[mt]oi|lui|leur|les?|la|y|en)"
_TAKE_DE = (  # stems of the verbs whose complement has de
    "parl|discut|bénéfici|profit|dépend|souffr|dispos|occup|souv|plai|moqu|méfi|charg|approch"
    "|rapproch|éloign|inspir|résult|relev|relèv|témoign|prov|re?v[ei]n|revien|v[ei]n|vien|sort"
    "|ressort|part(?!ag)|empar|débarrass|agi|jou|rêv|ser[tv]"
)
_SUBJECT = r"(?:(?:je|tu|ils?|elles?|on|[nv]ous|qui) |j['’])"
_VERB = rf"(?:{_SUBJECT}(?!{_TAKE_DE})\p{{L}}+|(?!{_TAKE_DE})\p{{L}}{{3,}}(?:(?<!i)er|ez))"
TOKENS = regex.compile(
    # A hyphen parts only a verb from its pronouns.
    r"(?<![\w-])(?:(?i:(?!rendez-vous\b)(?P<token>\p{L}++)"
    rf"(?:(?P<token>{_PRONOUN})+|(?P<token>-[mt]['’])(?P<token>en|y)))"
    r"|(?P<token>(?:[Cc]['’](?=est-à-dire))?\p{L}++(?:-(?:[dl]['’])?\p{L}++)++)"
    # After most verbs, des is the article.
    rf"|(?P<token>des)(?<=\b(?i:{_VERB}) des))(?![\w-])"
)

DEFINITE, INDEFINITE = "le la les l'", "un une des du"
REFLEXIVES = "se s'"
POSSESSORS = r"(?:son|sa|ses)(?= )"
SLOTS = r"qq?(?:n|un|ch?|chose)\.?|quelqu'un|quelque chose"
REFLEXIVE_FIRST = True
JOINED_REFLEXIVE = (r"^se (?=[aeéêiouh])", "s'")
READINGS = [
    (r" (?:à|avec|contre|dans|de|en|par|pour|sur) <x>$", ""),
    (r"\bdes\b", "de les"),
    (r"\bdu\b", "de le"),
    (r"^ne (pas|plus|rien|jamais) ", r"\1 "),  # as speech has it
]
