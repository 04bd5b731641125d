"""From a recipe's entry for a corpus to its sentences, and to what a model's card says of it."""

import logging
import re
from pathlib import Path

from joint_parser.corpus.readers import read_blocks, read_corpus
from joint_parser.corpus.roles import attach_spans, has_spans
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.model.config import Credit
from joint_parser.training.data import hf_datasets
from joint_parser.training.data.magpie import read_magpie
from joint_parser.training.data.ud_download import split_files, treebank_folder, treebank_name
from joint_parser.training.recipe.schema import Corpus

logger = logging.getLogger(__name__)

_UD_FILE = re.compile(r"([a-z]{2,3})_\w+-ud-")
_LICENCE = re.compile(r"^License: *(\S.*?)\s*$", re.MULTILINE)


def _forms(sentence: Sentence) -> tuple[str, ...]:
    return tuple(word.form for word in sentence.words)


class Sources:
    def __init__(self, data_dir: Path, encoding: str | None, columns: list[str]) -> None:
        """`columns` are those that extra tasks want of a dataset."""
        self._data_dir, self._encoding, self._columns = data_dir, encoding, columns
        self._folders: dict[str, Path] = {}
        self._trees: list[Sentence] = []
        self.errors: list[InputError] = []

    def read(
        self, corpus: Corpus, part: str, optional: bool = False
    ) -> tuple[list[Sentence], Credit]:
        """`part` is train or dev. Errors are noted, so that all can be listed at once."""
        credit = Credit(name=Path(corpus.source).name if corpus.path else corpus.source)
        before, split = len(self.errors), corpus.split or part
        try:
            if corpus.dataset:
                sentences = self._dataset(corpus.dataset, split, credit)
            elif corpus.ud:
                sentences = self._treebank(corpus.ud, split, credit)
            elif corpus.format == "magpie":
                sentences = read_magpie(self._data_dir / corpus.source, split, self._encoding)
            else:
                sentences = self._file(self._data_dir / corpus.source, credit)
            if sentences is None and not optional:
                raise InputError(f"there is no split {split!r}; set another", corpus.source)
            if sentences == [] and len(self.errors) == before:
                raise InputError("the file holds no sentences", corpus.source)
        except InputError as error:
            self.errors.append(error)
            sentences = None
        self._attach_spans(sentences or [], corpus.source)
        given = corpus.model_dump(include=set(Credit.model_fields), exclude_none=True)
        return sentences or [], credit.model_copy(update=given)

    def _attach_spans(self, sentences: list[Sentence], source: str) -> None:
        """Roles as spans take their heads from the same sentences in a treebank read earlier."""
        if not any(map(has_spans, sentences)):
            self._trees += [s for s in sentences if all(word.head is not None for word in s.words)]
            return
        by_id = {(tree.sent_id, _forms(tree)): tree for tree in self._trees}
        by_forms = {forms: tree for (_, forms), tree in by_id.items()}
        trees = [by_id.get((s.sent_id, _forms(s))) or by_forms.get(_forms(s)) for s in sentences]
        for sentence, tree in zip(sentences, trees, strict=True):
            attach_spans(sentence, tree)
            if tree and tree.sent_id:
                sentence.comments = [f"# sent_id = {tree.sent_id}"]
        if not any(trees):
            cause = "its spans need trees; list a treebank with the same sentences before it"
            self.errors.append(InputError(cause, source))
        elif missing := trees.count(None):
            logger.warning(
                "%s: %d sentences are in no treebank, so their roles are unknown", source, missing
            )

    def _file(self, path: Path, credit: Credit) -> list[Sentence]:
        if not path.exists():
            raise InputError("no such file; see --data-dir, --train and --dev", str(path))
        if match := _UD_FILE.match(path.name):
            credit.language = match[1]
            for readme in path.parent.glob("README*"):
                text = readme.read_text("utf-8", "replace") if readme.is_file() else ""
                if match := _LICENCE.search(text.partition("Machine-readable metadata")[2]):
                    credit.license = match[1]
        return read_corpus(str(path), self._encoding, self.errors)

    def _treebank(self, spec: str, split: str, credit: Credit) -> list[Sentence] | None:
        credit.name = " ".join(treebank_name(spec))
        if spec not in self._folders:
            self._folders[spec] = treebank_folder(spec, self._data_dir)
        files = split_files(self._folders[spec], split)
        return [s for file in files for s in self._file(file, credit)] if files else None

    def _dataset(self, spec: str, split: str, credit: Credit) -> list[Sentence] | None:
        if (self._data_dir / spec).exists():
            credit.name = Path(spec).name
        if (table := hf_datasets.load_split(spec, split, self._data_dir)) is None:
            return None
        credit.license = table.info.license or None
        source = f"{spec} ({split}, as CoNLL-U)"
        return list(
            read_blocks(hf_datasets.as_conllu(table, source, self._columns), source, self.errors)
        )
