"""Sentences and helpers that many tests share. The sentences are model-labelled."""

import itertools
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from joint_parser.corpus import misc
from joint_parser.corpus.readers import read_blocks
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.writers import render
from joint_parser.model.io.tensors import load_tensors
from joint_parser.training.selection import Trial

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-m", "joint_parser"]

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="needs the corpora and conformance files in ../shared"
)


def shared_files(pattern):
    """Parameters for the matching files, or one that skips where there are none to be had."""
    if not SHARED.is_dir():
        return [pytest.param(None, marks=needs_shared)]
    paths = sorted(SHARED.glob(pattern))
    assert paths, pattern
    return [pytest.param(path, id=f"{path.parent.name}/{path.name}") for path in paths]


def sentence(spec, *expressions):
    """From words written as `form/UPOS/head/deprel`, and expressions as (ids, category)."""
    words = []
    for id_, item in enumerate(spec.split(), 1):
        form, upos, head, deprel = (None if part == "_" else part for part in item.split("/"))
        words.append(Word(id_, form, upos=upos, head=head and int(head), deprel=deprel))
    built = Sentence(words)
    built.set_expressions(expressions)
    return built


def read_string(text):
    return list(read_blocks([text], "text"))


def write(path, sentences, format="conllu"):
    path.write_text("".join(render(sentences, format)), encoding="utf-8")
    return path


def analysis(sentences):
    sentences = list(sentences)
    assert sentences, "two empty analyses would be equal"
    return [
        [(w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel, w.mwe) for w in s.words]
        for s in sentences
    ]


def extras(sentences):
    assert sentences
    return [[word.extra for word in s.words] for s in sentences]


def keyed(*lines):
    """Sentences whose words have these values of the MISC key K. A dot is none."""
    return [
        Sentence(
            [
                Word(i, "w", misc=None if v == "." else f"K={v}")
                for i, v in enumerate(line.split(), 1)
            ]
        )
        for line in lines
    ]


def forms(sentences):
    return [[word.form for word in s.words] for s in sentences]


def rebuild(sentences):
    """The input, from nothing but the CoNLL-U that the sentences are written as."""
    text = ""
    for read in read_string("".join(render(sentences, "conllu"))):
        for token in read.tokens:
            text += misc.unescape(misc.get(token.misc, "SpacesBefore") or "")
            text += misc.unescape(misc.get(token.misc, "SpacesInToken") or "") or token.form
            text += misc.spaces_after(token.misc)
    return text


def assert_tree(parsed):
    assert [word.head for word in parsed.words].count(0) == 1
    for word in parsed.words:
        assert (word.deprel == "root") == (word.head == 0)
        seen = set()
        while word.head:
            assert word.id not in seen
            seen.add(word.id)
            word = parsed.words[word.head - 1]


def official(tool, *arguments):
    command = [Path(sys.executable).parent / tool, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def official_scores(table):
    rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines()[2:])
    return {
        row[0]: row[1:4]
        for row in rows
        if row[1] != "0.00" or "ELAS" not in row[0].replace("U", "")
    }


def toy_treebank():
    """Enough to learn in seconds: a gap, a Chunk, a crossing arc, and no expression at all."""
    lemmas = {"looked": "look", "gave": "give", "found": "find", "came": "come", "I": "I"}
    sentences = []
    for who, what in itertools.product(("She", "He", "We", "They"), ("word", "name", "plan")):
        start = f"{who}/PRON/2/nsubj"
        sentences += [
            sentence(
                f"{start} looked/VERB/0/root the/DET/4/det {what}/NOUN/2/obj "
                "up/ADP/2/compound:prt ./PUNCT/2/punct",
                ((2, 5), "VPC"),
            ),
            sentence(
                f"{start} gave/VERB/0/root up/ADP/2/compound:prt the/DET/5/det {what}/NOUN/2/obj "
                "./PUNCT/2/punct",
                ((2, 3), "VPC"),
            ),
            sentence(f"{start} found/VERB/0/root a/DET/4/det {what}/NOUN/2/obj ./PUNCT/2/punct"),
            sentence(
                f"A/DET/2/det {what}/NOUN/3/nsubj came/VERB/0/root for/ADP/5/case "
                "them/PRON/2/nmod ./PUNCT/3/punct"
            ),
        ]
    for number, made in enumerate(sentences, 1):
        made.words[-2].misc = "SpaceAfter=No"
        made.comments = [f"# sent_id = toy-{number}"]
        for word in made.words:
            word.lemma, word.xpos = lemmas.get(word.form, word.form.lower()), word.upos[0]
            word.feats = {"VERB": "Tense=Past", "NOUN": "Number=Sing"}.get(word.upos)
    return sentences


EXTRA_TASKS = {
    "sense": {"type": "tag", "column": "TOY:SENSE"},
    "phrase": {"type": "bio", "column": "MISC:Phrase"},
}


def toy_with_extra_tasks():
    sentences, phrases = toy_treebank(), {"PRON": "B-NP", "DET": "B-NP", "NOUN": "I-NP"}
    for made in sentences:
        made.layout = made.layout.adding("TOY:SENSE")
        for word in made.words:
            sense = {"NOUN": "thing", "VERB": "act"}.get(word.upos)
            word.extra = {"sense": sense, "phrase": phrases.get(word.upos, "O")}
            word.cells = {"TOY:SENSE": sense or "_"}
            word.misc = misc.put(word.misc, "Phrase", word.extra["phrase"])
    return sentences


def with_graphs():
    sentences = toy_treebank()
    for word in (word for made in sentences for word in made.words):
        word.deps_column = f"{word.head}:{word.deprel}" + ":for" * (word.deprel == "nmod")
        if word.deprel == "nmod":
            word.deps_column += "|3:extra"
        role = {"root": "V", "nsubj": "ARG0", "obj": "ARG1"}.get(word.deprel)
        word.misc = misc.put(word.misc, "Roles", role and f"{word.head}:{role}")
    return sentences


def trial(las):
    """Of a hundred sentences of one word, of which so many are right."""
    return Trial({"LAS": las}, {"LAS": np.array([[at < las, 1, 1] for at in range(100)])})


def settings_of(**keys):
    return [part for key, value in keys.items() for part in ("--set", f"{key}={value}")]


def output_of(process):
    """The standard output of a process that must succeed and print something."""
    output, errors = process.communicate()
    assert process.returncode == 0 and output, errors
    return output


def await_checkpoint(process, folder):
    while not (folder / "checkpoint.safetensors").exists():
        assert process.poll() is None
        time.sleep(0.01)


def trained_weights(folder):
    return load_tensors(folder / "model.safetensors")[0]


QUICK = settings_of(layers=1, lora_rank=8, batch_pieces=48, segmenter="{epochs: 1}")
STILL = settings_of(epochs=1, optimizer="{encoder_rate: 1e-12, head_rate: 1e-12}")
