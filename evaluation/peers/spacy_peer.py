"""spaCy's efficiency pipeline: tagger, morphologizer, lemmatizer and parser."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from evaluation.peers.common import Parse, main


def train(data: Path, dev: Path, model: Path, steps: int) -> None:
    def spacy(*arguments: str | Path) -> None:
        subprocess.run([sys.executable, "-m", "spacy", *arguments], check=True, stdout=sys.stderr)

    config, components = model / "config.cfg", "tagger,morphologizer,trainable_lemmatizer,parser"
    spacy(
        "init",
        "config",
        config,
        "--lang",
        "en",
        "--pipeline",
        components,
        "--optimize",
        "efficiency",
    )
    for file in (data, dev):  # ten sentences to a document teach the parser to split them
        spacy("convert", file, model, "--converter", "conllu", "--n-sents", "10")
    paths = [
        f"--paths.{part}={model / file.stem}.spacy"
        for part, file in (("train", data), ("dev", dev))
    ]
    spacy("train", config, "--output", model, *paths, f"--training.max_steps={steps}")


def load(model: Path, batch: int) -> Parse:
    import spacy

    # A name is that of an installed pipeline. We find no entities, so it need not either.
    nlp = spacy.load(model / "model-best" if model.is_absolute() else model.name, exclude=["ner"])

    def given(block: str) -> Any:
        rows = (line.split("\t") for line in block.split("\n"))
        words = [row[1] for row in rows if row[0].isdigit()]
        starts: list[Any] = [True] + [False] * (len(words) - 1)
        return spacy.tokens.Doc(nlp.vocab, words, sent_starts=starts)

    def parse(text: str, raw: bool) -> str:
        blocks = text.strip().split("\n\n")
        # Whitespace would become tokens, which CoNLL-U cannot hold.
        inputs = (" ".join(block.split()) if raw else given(block) for block in blocks)
        lines = []
        for document in nlp.pipe(inputs, batch_size=batch):
            for sentence in document.sents:
                before = sentence.start - 1
                for t in sentence:
                    arc = "0\troot" if t.head.i == t.i else f"{t.head.i - before}\t{t.dep_}"
                    tags = f"{t.lemma_ or '_'}\t{t.pos_ or '_'}\t{t.tag_}\t{str(t.morph) or '_'}"
                    lines.append(f"{t.i - before}\t{t.text}\t{tags}\t{arc}\t_\t_\n")
                lines.append("\n")
        return "".join(lines)

    return parse


if __name__ == "__main__":
    main(train, load)
