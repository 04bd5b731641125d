"""UDPipe 1: tokenizer, tagger and parser."""

from pathlib import Path
from typing import Any

from ufal import udpipe

from evaluation.peers.common import Parse, main


def _read(path: Path) -> Any:
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(path.read_text("utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    return sentences


def train(data: Path, dev: Path, model: Path, passes: int) -> None:
    """Ten passes give UDPipe's own defaults for all three parts."""
    error = udpipe.ProcessingError()
    lengths = f"epochs={10 * passes}", f"iterations={2 * passes}", f"iterations={passes}"
    trained = udpipe.Trainer.train("morphodita_parsito", _read(data), _read(dev), *lengths, error)
    if error.occurred():
        raise SystemExit(error.message)
    (model / "model.udpipe").write_bytes(trained)


def load(model: Path, batch: int) -> Parse:
    loaded, default = udpipe.Model.load(str(model / "model.udpipe")), udpipe.Pipeline.DEFAULT

    def parse(text: str, raw: bool) -> str:
        pipeline = udpipe.Pipeline(
            loaded, "tokenize" if raw else "conllu", default, default, "conllu"
        )
        error = udpipe.ProcessingError()
        output: str = pipeline.process(text, error)
        if error.occurred():
            raise RuntimeError(error.message)
        return output

    return parse


if __name__ == "__main__":
    main(train, load)
