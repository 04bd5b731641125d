"""Speed and accuracy beside spaCy and UDPipe 1: `python -m evaluation.benchmark TRAIN DEV TEST`.

Every parser runs from file to file, start-up included, with all its tasks on. They take turns, so
that a slow spell of the machine falls on all alike.
"""

import argparse
import itertools
import json
import math
import os
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from evaluation.contenders import Contender, ours, peer, peer_python, transformer
from evaluation.measure import Cost, measure
from evaluation.report import Figures, plot, table
from joint_parser.corpus.detokenize import paragraphs
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.evaluation import Evaluation

MODES = ("words", "text")


def write_inputs(sentences: list[Sentence], stem: Path) -> dict[str, Path]:
    files = {mode: stem.with_suffix(f".{mode}") for mode in MODES}
    bare = (
        Sentence([Word(w.id, w.form) for w in s.words], multiword_tokens=s.multiword_tokens)
        for s in sentences
    )
    files["words"].write_text("".join(map(str, bare)), "utf-8")
    files["text"].write_text("".join(f"{text}\n\n" for text, _ in paragraphs(sentences)), "utf-8")
    return files


def compare(
    contenders: list[Contender],
    timed: list[Sentence],
    gold: list[Sentence],
    repeats: int,
    folder: Path,
) -> dict[str, Figures]:
    words = sum(len(sentence.words) for sentence in timed)
    long, test, short = (
        write_inputs(sentences, folder / name)
        for name, sentences in (("long", timed), ("test", gold), ("short", gold[:1]))
    )
    lines, output = folder / "lines", folder / "output"
    lines.write_text("".join(f"{sentence.text}\n" for sentence in gold[:200]), "utf-8")

    def run(contender: Contender, mode: str, files: dict[str, Path], setting: list[str]) -> Cost:
        return measure([*contender.command(mode, files[mode], output), *setting])

    best: dict[tuple[str, str], list[str]] = {}
    samples: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for contender, mode in itertools.product(contenders, MODES):
        best[contender.name, mode], las = contender.settings[0], math.nan
        if contender.has_ud_trees:
            trials = [(run(contender, mode, test, s).seconds, s) for s in contender.settings]
            best[contender.name, mode] = min(trials)[1]
            las = Evaluation(gold, read_corpus(str(output))).scores["LAS"].f1
        samples[contender.name][f"las_{mode}"].append(las)
    for _, contender in itertools.product(range(repeats), contenders):
        own = samples[contender.name]
        for mode in MODES:
            cost = run(contender, mode, long, best[contender.name, mode])
            own[f"speed_{mode}"].append(words / cost.seconds)
        own["megabytes"].append(cost.megabytes)
        own["start"] += [run(contender, "text", short, []).seconds for _ in range(3)]
        own["latency"].append(contender.latency(lines))
    return {
        c.name: Figures(
            training=c.training,
            setting=" ".join(best[c.name, "words"]),
            **{key: statistics.median(values) for key, values in samples[c.name].items()},
        )
        for c in contenders
    }


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    add = options.add_argument
    for part in ("train", "dev", "test"):
        add(
            part, type=Path, help=f"an English treebank's {part} file; TRAIN is also the timed text"
        )
    add("-m", "--model", nargs="+", default=["en", "en-fast"])
    add("-o", "--output", type=Path, default=Path("benchmark"), help="the report's folder")
    add("--cache", type=Path, default=Path.home() / ".cache" / "joint-parser-benchmark")
    add("--no-udpipe", action="store_true", help="it takes longest to train")
    add("--transformer", type=Path, metavar="PYTHON", help="one that has spaCy's en_core_web_trf")
    add("--spacy-steps", type=int, default=4000, help="spaCy's own limit is 20,000")
    add("--udpipe-passes", type=int, default=3, help="of its parser; UDPipe's own is 10")
    add("--sentences", type=int, help="time only so many of TRAIN; default: all")
    add("--test-sentences", type=int, help="score only so many of TEST; default: all")
    add("--repeats", type=int, default=3)
    arguments = options.parse_args()

    cache, data = arguments.cache.absolute(), [arguments.train, arguments.dev]
    python, cores = peer_python(cache), len(os.sched_getaffinity(0))
    processes = [[f"--processes={count}"] for count in sorted({1, cores})]
    batches = [[*option, f"--batch={size}"] for option in processes for size in (25, 100)]
    contenders = [peer("spaCy", python, cache, data, arguments.spacy_steps, batches)]
    if not arguments.no_udpipe:
        contenders.append(peer("UDPipe", python, cache, data, arguments.udpipe_passes, processes))
    if arguments.transformer:
        contenders.append(transformer(arguments.transformer))
    contenders += map(ours, arguments.model)
    timed, gold = (
        read_corpus(str(arguments.train)),
        read_corpus(str(arguments.test))[: arguments.test_sentences],
    )
    with tempfile.TemporaryDirectory() as folder:
        results = compare(
            contenders, timed[: arguments.sentences], gold, arguments.repeats, Path(folder)
        )
    arguments.output.mkdir(parents=True, exist_ok=True)
    records = {name: figures._asdict() for name, figures in results.items()}
    (arguments.output / "benchmark.json").write_text(json.dumps(records, indent=1) + "\n")
    plot(results, arguments.output / "benchmark.png")
    print(table(results))


if __name__ == "__main__":
    main()
