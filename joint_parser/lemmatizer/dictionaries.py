"""Dictionaries of forms and lemmas: a user's file, or those of lemminflect and simplemma.

A library takes half a second to load its dictionary, so it is copied once into an SQLite file in
the user's cache. A model only names the libraries, and holds the entries of a file.
"""

import gzip
import logging
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path

from pydantic import BaseModel, ConfigDict, field_validator

from joint_parser.corpus.normalize import lower, plain
from joint_parser.documents.tables import read_list
from joint_parser.errors import InputError, JointParserError
from joint_parser.files import cache_folder, is_sealed, seal, write_bytes
from joint_parser.notices import notify

Entry = tuple[str, str]  # a lemma, and its UPOS or nothing
_LEMMINFLECT, _SIMPLEMMA = "lemminflect", "simplemma:"
_SHARED = dict.fromkeys(("bs", "hr", "sr"), "hbs")  # simplemma has one dictionary for these
_JOINERS = frozenset(",|_")  # in a library's lemma: of alternatives, or of an abbreviation's words


def is_library(name: str) -> bool:
    return name == _LEMMINFLECT or name.startswith(_SIMPLEMMA)


class DictionarySpec(BaseModel):
    model_config = ConfigDict(extra="forbid")

    libraries: list[str] = []
    entries: dict[str, list[Entry]] = {}  # by form, in lower case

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
                next(_library_rows(name))
                spec.libraries.append(name)
                continue
            for form, *entry in _file_rows(str(data_dir / name), encoding):
                if tuple(entry) not in (known := spec.entries.setdefault(form, [])):
                    known.append((entry[0], entry[1]))
        return spec

    def for_language(self, code: str) -> "DictionarySpec":
        """A library's dictionary is of one language. A file serves all."""
        own = (f"{_SIMPLEMMA}{_SHARED.get(code, code)}", *[_LEMMINFLECT] * (code == "en"))
        return DictionarySpec(
            libraries=[n for n in self.libraries if n in own], entries=self.entries
        )


def _file_rows(path: str, encoding: str | None) -> Iterator[tuple[str, str, str]]:
    rows = read_list(path, encoding, ["lemma"])
    titled = bool(rows) and [cell.lower() for cell in rows[0][1][:2]] == ["form", "lemma"]
    for number, cells in rows[titled:]:
        if not (2 <= len(cells) <= 3 and all(cells)):
            cause = "expected a form, its lemma and perhaps its UPOS, separated by tabs"
            raise InputError(cause, path, number)
        yield lower(plain(cells[0])), plain(cells[1]), "".join(cells[2:])


def _library_rows(name: str) -> Iterator[tuple[str, str, str]]:
    if name == _LEMMINFLECT:  # its calls cannot list the forms, and importing it would load spaCy
        table = metadata.distribution(name).locate_file("lemminflect/resources/lemma_lu.csv.gz")
        with gzip.open(str(table), "rt", encoding="utf-8") as lines:
            for form, tag, lemmas in (line.strip().split(",") for line in lines):
                yield from ((lower(form), lemma, tag.upper()) for lemma in lemmas.split("/"))
        return
    from simplemma.strategies import DefaultDictionaryFactory

    try:
        entries = DefaultDictionaryFactory().get_dictionary(name.removeprefix(_SIMPLEMMA))
    except ValueError:
        cause = "simplemma lacks that language; give a code such as simplemma:de"
        raise JointParserError(f"no dictionary {name!r}: {cause}") from None
    yield from ((lower(form), lemma, "") for form, lemma in entries.items())


def _fill(database: sqlite3.Connection, name: str) -> sqlite3.Connection:
    with database:
        database.execute("CREATE TABLE entries (form TEXT, lemma TEXT, tag TEXT)")
        database.executemany("INSERT INTO entries VALUES (?, ?, ?)", _library_rows(name))
        database.execute("CREATE INDEX forms ON entries (form)")
    return database


def _open(name: str) -> sqlite3.Connection:
    version = metadata.version(name.partition(":")[0])
    path = cache_folder().absolute() / f"{name.replace(':', '-')}-{version}.sqlite"
    if not is_sealed(path):
        if name.startswith(_SIMPLEMMA) and name != f"{_SIMPLEMMA}en":  # others are far larger
            message = "Indexing the dictionary %s; this happens once"
            notify(logging.getLogger(__name__), message, name)
        database = _fill(sqlite3.connect(":memory:", check_same_thread=False), name)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_bytes(path, (content := database.serialize()) + seal(content))
        except OSError:
            return database
    uri = f"{path.as_uri()}?mode=ro&immutable=1"
    return sqlite3.connect(uri, uri=True, check_same_thread=False)


class Dictionary:
    def __init__(self, spec: DictionarySpec | None = None) -> None:
        self._spec = spec or DictionarySpec()
        self._databases: dict[int, list[sqlite3.Connection]] = {}  # a fork must open its own
        self._lock = threading.Lock()

    def entries(self, form: str) -> list[Entry]:
        """Of a form in lower case. A file's entries overrule those of the libraries."""
        if (own := self._spec.entries.get(form)) or not self._spec.libraries:
            return own or []
        query = "SELECT lemma, tag FROM entries WHERE form = ? ORDER BY rowid"
        with self._lock:
            if os.getpid() not in self._databases:
                self._databases[os.getpid()] = list(map(_open, self._spec.libraries))
            databases = self._databases[os.getpid()]
            rows = [row for own in databases for row in own.execute(query, (form,))]
        return [row for row in rows if _JOINERS.intersection(row[0]) <= set(form)]
