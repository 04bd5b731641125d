"""Russian."""

import regex

from joint_parser.corpus.normalize import unaccented

LEADING = "проф акад доц тов св ул просп пл ср напр стр табл гл т.е т.к т.н"
CLOSING = "д п т.д т.п др пр тыс млн млрд руб коп гг вв"
# The hyphen of an indefinite pronoun or a compound preposition is inside a word.
TOKENS = regex.compile(
    r"(?i)(?<![\w-])(?P<token>ко[ей]-\p{L}+|из-(?:за|под)|во?-\p{L}+[ыи]х|\p{L}+-(?:нибудь|либо)"
    r"|(?:кто|что|к(?:ого|ому|ем|ом)|ч(?:его|ему|[её]м|ей|ь\p{L}+)|как\p{L}*|где|куда|откуда|когда"
    r"|почему|зачем|сколько)-то)(?![\w-])"
)
spelled = unaccented

REFLEXIVES = "себя себе собой"
POSSESSORS = r"ч[еь]\p{L}+-(?:л\.?|либо)|сво(?:й|[яюёеи]|[её]м|е[йг]о?|ему|и[хм]и?)(?= )"
SLOTS = r"(?:кто|кого|кому|кем|ком|что|чего|чему|ч[её]м)-(?:л\.?|либо|н\.?)"
