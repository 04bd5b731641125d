"""From a recipe's entry for a corpus to its sentences, and to what a model's card says of it."""

import logging
import re
from functools import cache
from pathlib import Path

from joint_parser.corpus.readers import read_blocks
from joint_parser.corpus.roles import attach_spans, has_spans
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import annotation_record, render
from joint_parser.documents.treebanks import read_corpus
from joint_parser.errors import InputError
from joint_parser.model.config import Credit
from joint_parser.tasks import extra_only
from joint_parser.training.data import hf_datasets
from joint_parser.training.data.credits import checksums
from joint_parser.training.data.idioms import read_idioms
from joint_parser.training.data.labeller import Labeller
from joint_parser.training.data.magpie import read_magpie
from joint_parser.training.data.ud_download import find_treebank, split_files
from joint_parser.training.recipe.schema import Corpus, Recipe

logger = logging.getLogger(__name__)

_UD_FILE = re.compile(r"([a-z]{2,3})_\w+-ud-")
_LICENCE = re.compile(r"^License: *(\S.*?)\s*$", re.MULTILINE)


def _forms(sentence: Sentence) -> tuple[str, ...]:
    return tuple(word.form for word in sentence.words)


class Sources:
    def __init__(self, data_dir: Path, encoding: str | None, recipe: Recipe) -> None:
        self._data_dir, self._encoding, self._labeller = (
            data_dir,
            encoding,
            Labeller(recipe.labeller),
        )
        self._language = recipe.language
        self._tasks = extra_only(recipe.tasks)  # a dataset may have their columns
        self._find_treebank = cache(find_treebank)
        self._trees: list[Sentence] = []
        self.errors: list[InputError] = []

    def read(
        self, corpus: Corpus, part: str, optional: bool = False
    ) -> tuple[list[Sentence], Credit]:
        """`part` is train or dev. Errors are noted, so that all can be listed at once."""
        credit = Credit(name=Path(corpus.source).name if corpus.path else corpus.source)
        before, split = len(self.errors), corpus.split or part
        language = corpus.language or self._language
        try:
            sentences: list[Sentence] | None
            if isinstance(corpus.content, list):
                sentences = None if optional else self._given(corpus.content, corpus.source)
            elif corpus.dataset:
                sentences = self._dataset(corpus, split, credit, optional)
            elif corpus.ud:
                sentences = self._treebank(corpus.ud, split, credit)
            elif corpus.format:
                given = (
                    (path := self._data_dir / corpus.source),
                    split,
                    self._encoding,
                    self._labeller,
                )
                is_magpie = corpus.format == "magpie"
                sentences = read_magpie(*given) if is_magpie else read_idioms(*given, language)
                credit.sha256 = checksums([path])
            else:
                sentences = self._file(self._data_dir / corpus.source, credit)
            if sentences is None and not optional:
                raise InputError(f"there is no split {split!r}; set another", corpus.source)
            if sentences == [] and len(self.errors) == before:
                raise InputError("the file holds no sentences", corpus.source)
            _check_words(sentences or [], corpus.source)
            if sentences and corpus.sentences and corpus.sentences < (count := len(sentences)):
                sentences = [
                    sentences[n * count // corpus.sentences] for n in range(corpus.sentences)
                ]
            if corpus.parse and part == "train":
                self._labeller.parse(sentences or [], language or credit.language)
        except InputError as error:
            self.errors.append(error)
            sentences = None
        self._attach_spans(sentences or [], corpus.source)
        stated = corpus.model_dump(include=set(Credit.model_fields), exclude_none=True)
        return sentences or [], credit.model_copy(update=stated)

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
        credit.sha256 |= checksums([path])
        return read_corpus(str(path), self._encoding, self.errors)

    def _treebank(self, spec: str, split: str, credit: Credit) -> list[Sentence] | None:
        folder, credit.name = self._find_treebank(spec, self._data_dir)
        files = split_files(folder, split)
        return [s for file in files for s in self._file(file, credit)] if files else None

    def _given(self, sentences: list[Sentence], source: str) -> list[Sentence]:
        """Copies, by way of the reader, which checks them as it does a file."""
        copies = [sentence.copy() for sentence in sentences]
        for number, copy in enumerate(copies, 1):
            cells = (cell for word in copy.words for cell in annotation_record(word))
            if not copy.words or any(re.search("[\t\r\n]", str(cell)) for cell in cells):
                cause = f"sentence {number} has no words, or a tab or a line break in one"
                raise InputError(cause, source)
            for task in (task for task in self._tasks if task.annotates(copy)):
                task.column.write(copy, task.values(copy))
        return list(read_blocks(render(copies, "cupt"), f"{source} (as CoNLL-U)", self.errors))

    def _dataset(
        self, corpus: Corpus, split: str, credit: Credit, optional: bool
    ) -> list[Sentence] | None:
        spec, splits = corpus.source, corpus.content
        if splits is None:
            splits = hf_datasets.load_splits(spec, self._data_dir)
            credit.name = Path(spec).name if (self._data_dir / spec).exists() else spec
        elif not (isinstance(splits, dict) or optional):
            splits = {split: splits}
        if (table := hf_datasets.pick_split(splits, split)) is None:
            return None
        credit.license = table.info.license or None
        source, columns = f"{spec} ({split}, as CoNLL-U)", [t.column.name for t in self._tasks]
        return list(read_blocks(hf_datasets.as_conllu(table, source, columns), source, self.errors))


def _check_words(sentences: list[Sentence], source: str) -> None:
    """Some treebanks may not pass on their text, and have `_` for its words."""
    withheld = [s for s in sentences if len(s.words) > 2 and all(w.form == "_" for w in s.words)]
    if withheld:
        raise InputError(
            f"the words of {len(withheld):,} of the {len(sentences):,} sentences are withheld, and "
            "stand as _; restore them as the treebank's README says, or leave those sentences out",
            withheld[0].source or source,
            withheld[0].line,
        )
