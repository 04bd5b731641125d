"""What a user may ask of the decoder."""

from dataclasses import dataclass
from typing import Literal, get_args

from joint_parser.errors import JointParserError

DecoderName = Literal["transition", "mst"]
DECODERS: tuple[DecoderName, ...] = get_args(DecoderName)
KEPT_FIELDS = {"upos": ("upos",), "heads": ("head", "deprel"), "mwe": ("mwe",)}
MAX_WIDTH = 1024


@dataclass(frozen=True)
class Options:
    beam: int | None = None  # None is the width that the model was trained with
    decoder: str | None = None  # None is the model's own, unless a beam or n-best is asked for
    n_best: int | None = None
    confidence: bool = False
    keep: tuple[str, ...] = ()
    lexicon: tuple[str, ...] = ()  # files
    tasks: tuple[str, ...] = ()  # the optional ones to run
    language: str | None = None  # of all input; None identifies it

    def __post_init__(self) -> None:
        for name, value in (("the beam's width", self.beam), ("n-best", self.n_best)):
            if value is not None and not (isinstance(value, int) and 1 <= value <= MAX_WIDTH):
                raise JointParserError(f"{name} must be from 1 to {MAX_WIDTH}, not {value!r}")
        if self.decoder not in (None, *DECODERS):
            raise JointParserError(f"no decoder {self.decoder!r}; use {' or '.join(DECODERS)}")
        if self.n_best and self.decoder == "mst":
            raise JointParserError("the decoder mst finds one tree; for n-best, use transition")
        for name in self.keep:
            if name not in KEPT_FIELDS:
                raise JointParserError(f"cannot keep {name!r}; use {', '.join(KEPT_FIELDS)}")
