"""Dictionaries of forms and lemmas: a user's file, or those of lemminflect and simplemma.

A library takes seconds to unpack its dictionary, so the result is kept in the user's cache. A model
only names the libraries, and holds the entries of a file.
"""

import gzip
import marshal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, field_validator

from joint_parser.corpus.normalize import lower, plain
from joint_parser.documents.tables import read_list
from joint_parser.errors import InputError, JointParserError
from joint_parser.files import cache_folder, is_sealed, seal, write_bytes

Entry = tuple[str, str]  # a lemma, and its UPOS or nothing
_LEMMINFLECT, _SIMPLEMMA = "lemminflect", "simplemma:"
_SHARED = dict.fromkeys(("bs", "hr", "sr"), "hbs")  # simplemma has one dictionary for these
_SMALL = 250_000  # forms; a larger dictionary stays packed, and is slower to search
_LOADING = threading.Lock()
_JOINERS = frozenset(",|_")  # in a library's lemma: of alternatives, or of an abbreviation's words


def is_library(name: str) -> bool:
    return name == _LEMMINFLECT or name.startswith(_SIMPLEMMA)


class DictionarySpec(BaseModel):
    model_config = ConfigDict(extra="forbid")

    libraries: list[str] = []
    entries: dict[str, list[Entry]] = {}  # by form, in lower case
    language: str | None = None  # whose spelling its words have; formats before 9 state none

    @field_validator("libraries")
    @classmethod
    def _are_known(cls, names: list[str]) -> list[str]:
        for name in names:
            if not (is_library(name) and name.removeprefix(_SIMPLEMMA).isalpha()):
                raise ValueError(f"no dictionary {name!r}")
        return names

    @classmethod
    def of(cls, names: Sequence[str], data_dir: Path, encoding: str | None) -> "DictionarySpec":
        spec = cls()
        for name in names:
            if is_library(name):
                _library(name)
                spec.libraries.append(name)
                continue
            for form, *entry in _file_rows(str(data_dir / name), encoding):
                if tuple(entry) not in (known := spec.entries.setdefault(form, [])):
                    known.append((entry[0], entry[1]))
        return spec

    def for_language(self, code: str) -> "DictionarySpec":
        """A library's dictionary is of one language. A file serves all."""
        own = (f"{_SIMPLEMMA}{_SHARED.get(code, code)}", *[_LEMMINFLECT] * (code == "en"))
        libraries = [name for name in self.libraries if name in own]
        return DictionarySpec(libraries=libraries, entries=self.entries, language=code)


def _file_rows(path: str, encoding: str | None) -> Iterator[tuple[str, str, str]]:
    rows = read_list(path, encoding, ["lemma"])
    titled = bool(rows) and [cell.lower() for cell in rows[0][1][:2]] == ["form", "lemma"]
    for number, cells in rows[titled:]:
        if not (2 <= len(cells) <= 3 and all(cells)):
            cause = "expected a form, its lemma and perhaps its UPOS, separated by tabs"
            raise InputError(cause, path, number)
        yield lower(plain(cells[0])), plain(cells[1]), "".join(cells[2:])


def _unpacked(name: str) -> tuple[dict[str, str], dict[str, Any]]:
    """By form in lower case, lemmas and tags with tabs between them; or else a packed one."""
    rows: list[tuple[str, str, str]] = []
    if name == _LEMMINFLECT:  # its calls cannot list the forms, and importing it would load spaCy
        path = metadata.distribution(name).locate_file("lemminflect/resources/lemma_lu.csv.gz")
        with gzip.open(str(path), "rt", encoding="utf-8") as lines:
            for form, tag, lemmas in (line.strip().split(",") for line in lines):
                rows += [(form, lemma, tag.upper()) for lemma in lemmas.split("/")]
    else:
        from simplemma.strategies import DefaultDictionaryFactory
        from simplemma.strategies.dictionaries.stream_dictionary_factory import StreamMap

        try:
            packed = StreamMap(code := name.removeprefix(_SIMPLEMMA))
        except ValueError:
            cause = "simplemma lacks that language; give a code such as simplemma:de"
            raise JointParserError(f"no dictionary {name!r}: {cause}") from None
        if len(packed) > _SMALL:
            return {}, {slot: getattr(packed, slot) for slot in StreamMap.__slots__}
        rows = [(*pair, "") for pair in DefaultDictionaryFactory().get_dictionary(code).items()]
    table: dict[str, str] = {}
    for form, lemma, tag in rows:
        table[lower(form)] = f"{table.get(lower(form), '')}{lemma}\t{tag}\t"
    return table, {}


@cache
def _library(name: str) -> Callable[[str], list[Entry]]:
    version = metadata.version(name.partition(":")[0])
    path = cache_folder() / f"{name.replace(':', '-')}-{version}-{marshal.version}.dictionary"
    if is_sealed(path):
        table, slots = marshal.loads(path.read_bytes())
    else:
        table, slots = _unpacked(name)
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_bytes(path, (content := marshal.dumps((table, slots))) + seal(content))
    if table:
        return lambda form: list(zip(*[iter(table.get(form, "").split("\t"))] * 2, strict=False))
    from simplemma.strategies.dictionaries.stream_dictionary_factory import StreamMap

    packed = object.__new__(StreamMap)
    for slot, value in slots.items():
        setattr(packed, slot, value)

    @lru_cache(1 << 14)
    def entries(form: str) -> list[Entry]:
        spellings = dict.fromkeys((form, form.capitalize()))
        return [(lemma, "") for lemma in map(packed.get, spellings) if lemma]

    return entries


class Dictionary:
    def __init__(self, spec: DictionarySpec | None = None) -> None:
        self.spec = spec or DictionarySpec()
        self.has_tags = _LEMMINFLECT in self.spec.libraries
        self._libraries: list[Callable[[str], list[Entry]]] | None = None

    def entries(self, form: str) -> list[Entry]:
        """Of a form in lower case. A file's entries overrule those of the libraries."""
        if own := self.spec.entries.get(form):
            return own
        if self._libraries is None:
            with _LOADING:
                self._libraries = list(map(_library, self.spec.libraries))
        rows = [row for library in self._libraries for row in library(form)]
        return [row for row in rows if _JOINERS.intersection(row[0]) <= set(form)]
