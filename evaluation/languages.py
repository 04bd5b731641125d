"""A multilingual model on each of its test sets: `python -m evaluation.languages FOLDER`.

FOLDER has UD_NAME/test.conllu.gz for each treebank. The model is told the language only by a
file's own `# lang` comments.
"""

import argparse
import statistics
from collections.abc import Iterator
from pathlib import Path

from joint_parser import evaluate

# LAS from gold words and from raw text, as published for UDPipe 2's models of UD 2.17.
UDPIPE = {
    "Afrikaans-AfriBooms": (87.76, 87.56),
    "Armenian-ArmTDP": (87.01, 86.17),
    "Chinese-GSDSimp": (83.6, 69.52),
    "Croatian-SET": (89.97, 89.46),
    "Czech-CAC": (94.95, 94.95),
    "Danish-DDT": (87.87, 86.6),
    "Dutch-Alpino": (93.37, 92.25),
    "Finnish-TDT": (89.5, 88.07),
    "French-GSD": (93.11, 91.21),
    "German-GSD": (86.16, 84.36),
    "Hebrew-IAHLTwiki": (91.23, 74.01),
    "Indonesian-GSD": (82.72, 81.91),
    "Irish-IDT": (82.2, 81.93),
    "Italian-MarkIT": (85.54, 84.79),
    "Japanese-GSD": (94.03, 87.28),
    "Korean-Kaist": (86.97, 86.97),
    "Lithuanian-ALKSNIS": (79.92, 78.63),
    "Norwegian-Bokmaal": (93.47, 92.84),
    "Persian-PerDT": (92.07, 91.55),
    "Polish-MPDT": (78.54, 75.06),
    "Portuguese-Bosque": (90.93, 89.84),
    "Romanian-RRT": (89.53, 88.84),
    "Russian-Taiga": (86.89, 85.6),
    "Serbian-SET": (91.77, 91.07),
    "Slovak-SNK": (91.91, 89.66),
    "Slovenian-SSJ": (93.1, 92.92),
    "Spanish-GSD": (90.98, 90.26),
    "Swedish-Talbanken": (91.02, 90.52),
    "Thai-TUD": (71.0, 50.87),
    "Turkish-BOUN": (74.0, 67.27),
    "Ukrainian-ParlaMint": (91.92, 91.91),
    "Welsh-CCG": (82.61, 81.76),
}
TITLES = ("UPOS", "UFeats", "Lemmas", "LAS", "UDPipe 2")
RAW_TITLES = ("Words, raw", "Sentences, raw", "LAS, raw", "UDPipe 2, raw")


NEARLY_NO_FEATURES = ("Japanese-GSD", "Korean-Kaist", "Thai-TUD")


def rows_of(model: str, files: list[Path]) -> Iterator[tuple[str, list[float | None]]]:
    """None where the treebank has no such annotation."""
    reports = [evaluate(files, models=model, raw=raw, resamples=1) for raw in (False, True)]
    if errors := reports[0].errors:
        raise SystemExit("\n".join(errors))
    for (name, peer), *results in zip(
        UDPIPE.items(), *(own.results for own in reports), strict=True
    ):
        given, raw = ({k: score["f1"] for k, score in own["scores"].items()} for own in results)
        if name in NEARLY_NO_FEATURES:
            given.pop("UFeats", None)
        from_text = map(raw.get, ("Words", "Sentences", "LAS"))
        yield name, [*map(given.get, TITLES[:-1]), peer[0], *from_text, peer[1]]


def show(title: str, row: list[float | None]) -> None:
    cells = ("" if score is None else f"{score:.1f}" for score in row)
    print(f"| {title} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("-m", "--model", default="multi")
    options.add_argument("--part", choices=("dev", "test"), default="test")
    arguments = options.parse_args()
    titles, rows = TITLES + RAW_TITLES, []
    files = [arguments.folder / f"UD_{name}" / f"{arguments.part}.conllu.gz" for name in UDPIPE]
    print(f"| Treebank | {' | '.join(titles)} |\n|---|" + "---:|" * len(titles))
    for name, row in rows_of(arguments.model, files):
        rows.append(row)
        show(name.replace("-", " "), row)
    known = ([score for score in column if score is not None] for column in zip(*rows, strict=True))
    show("Mean", list(map(statistics.mean, known)))


if __name__ == "__main__":
    main()
