"""What a segmenter has learned of a language besides its arrays."""

from typing import Annotated, Any

from pydantic import BaseModel, Field, model_validator

from joint_parser.segmenter.cut_rules import CUT_RULES
from joint_parser.segmenter.multiword_tokens import Expansions
from joint_parser.segmenter.sentence_rules import SENTENCE_RULES
from joint_parser.segmenter.token_rules import TOKEN_RULES

PERIODS = "periods"  # the pattern that an abbreviation keeps its period, and another word does not
PATTERNS = (*CUT_RULES, *TOKEN_RULES, *SENTENCE_RULES, PERIODS)
Affix = Annotated[str, Field(min_length=1)]

# Formats before 9 list the patterns that overrule the networks, the later kinds over the earlier.
_OVERRULING = {CUT_RULES: 40.0, TOKEN_RULES: 80.0, (*SENTENCE_RULES, PERIODS): 160.0}
_UNLISTED = ("marks", "mixed", "scripts", "conventions", "wide stops")
_ADVICE_ODDS = [0, 6, 3, 0, -1, -3.5, -2.5, 0.5, -4, 1.5, -4]


class Settings(BaseModel):
    spaces_in_words: bool
    expansions: Expansions
    language: str | None = None
    weights: dict[str, float]  # of the patterns, in log odds
    advice_odds: list[float] = []  # of a word's end, for a network that does not see the advice
    # Formats before 4 have none of these four, and no word counts.
    abbreviations: dict[str, float] = {}
    numbering: list[str] = []
    cut_words: list[str] = []  # the runs of letters that the treebank cuts
    clitics: list[Affix] = []  # those with an apostrophe
    # For a language with multiword tokens:
    libraries: list[str] = []  # its dictionaries
    proclitics: list[Affix] = []
    enclitics: list[Affix] = []
    lemma_tags: dict[str, Annotated[int, Field(ge=0, le=31)]] = {}  # by a lemma's last letters

    @model_validator(mode="before")
    @classmethod
    def _migrate(cls, saved: Any) -> Any:
        if not isinstance(saved, dict) or "weights" in saved:
            return saved
        listed = {*saved.get("rules", ()), *_UNLISTED}
        weights = {n: w for names, w in _OVERRULING.items() for n in names if n in listed}
        return saved | {"weights": weights, "advice_odds": _ADVICE_ODDS}
