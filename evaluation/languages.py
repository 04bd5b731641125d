"""A multilingual model on each of its test sets: `python -m evaluation.languages FOLDER`.

FOLDER has UD_NAME/test.conllu.gz for each treebank. The model is never told the language.
"""

import argparse
import statistics
from dataclasses import replace
from pathlib import Path

from joint_parser import Parser, Sentence
from joint_parser.corpus.detokenize import paragraphs
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.evaluation import Evaluation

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


def scores(parser: Parser, gold: list[Sentence], peer: tuple[float, float]) -> list[float | None]:
    """None where the treebank has no such annotation."""
    words = [word for sentence in gold for word in sentence.words]
    untold = [replace(sentence, comments=[]) for sentence in gold]  # some have `# lang`
    given = Evaluation(gold, parser.parse_sentences(untold)).scores
    documents = parser.pipe(text for text, _ in paragraphs(gold))
    raw = Evaluation(gold, [sentence for own in documents for sentence in own.sentences]).scores
    return [
        given["UPOS"].f1,
        given["UFeats"].f1 if 10 * sum(bool(w.feats) for w in words) > len(words) else None,
        given["Lemmas"].f1 if any(word.lemma for word in words) else None,
        given["LAS"].f1,
        peer[0],
        *(raw[name].f1 for name in ("Words", "Sentences", "LAS")),
        peer[1],
    ]


def show(title: str, row: list[float | None]) -> None:
    cells = ("" if score is None else f"{score:.1f}" for score in row)
    print(f"| {title} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("-m", "--model", default="multi")
    options.add_argument("--part", choices=("dev", "test"), default="test")
    arguments = options.parse_args()
    parser, titles, rows = Parser.from_pretrained(arguments.model), TITLES + RAW_TITLES, []
    print(f"| Treebank | {' | '.join(titles)} |\n|---|" + "---:|" * len(titles))
    for name, peer in UDPIPE.items():
        gold = read_corpus(str(arguments.folder / f"UD_{name}" / f"{arguments.part}.conllu.gz"))
        rows.append(scores(parser, gold, peer))
        show(name.replace("-", " "), rows[-1])
    known = ([score for score in column if score is not None] for column in zip(*rows, strict=True))
    show("Mean", list(map(statistics.mean, known)))


if __name__ == "__main__":
    main()
