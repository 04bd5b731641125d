"""How a model does on idioms: `python -m evaluation.idioms DATA -m MODEL`.

On MAGPIE, a use counts as marked if one expression has all its words, articles and slots aside, and
at most one other. On ID10M, an expression is the span from its first word to its last.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from joint_parser import Parser
from joint_parser.documents.opening import read_text
from joint_parser.expressions.matcher import core_ids
from joint_parser.training.data import idioms
from joint_parser.training.data.labeller import Labeller
from joint_parser.training.data.magpie import marked_words, read_uses
from joint_parser.training.recipe.load import RECIPES


def magpie(parser: Parser, path: Path, split: str) -> str:
    uses = read_uses(path, split)
    labeller, counts = Labeller("en"), Counter[tuple[bool, bool]]()
    given = labeller.segment([use.text for use in uses], str(path), "en")
    labeller.parse(given, "en")
    parsed = parser.parse_words([word.form for word in sentence.words] for sentence in given)
    for use, sentence, own in zip(uses, given, parsed, strict=True):
        gold = {word.id for word in marked_words(use, sentence)}
        cores = (core_ids(sentence, e.ids, "en") for e in own.expressions)
        counts[use.figurative, any(gold <= c and len(c - gold) <= 1 for c in cores)] += 1
    return _row(f"MAGPIE, {split}", {use.idiom for use in uses}, counts)


def written(parser: Parser, languages: Sequence[str], split: str) -> str:
    """The project's own sentences. A use is marked if an expression is cited as its entry."""
    counts, entries = Counter[tuple[bool, bool]](), set()
    for code in languages:
        uses = idioms.read_uses(RECIPES / "idioms" / f"{code}.tsv", split)
        documents = parser.with_options(language=code).pipe(use.text for use in uses)
        for use, document in zip(uses, documents, strict=True):
            cited = {own.citation for sentence in document for own in sentence.expressions}
            counts[use.figurative, use.idiom in cited] += 1
            entries.add(f"{code} {use.idiom}")
    return _row(f"Model-written, {split}: {' '.join(languages)}", entries, counts)


def _row(title: str, entries: set[str], counts: Counter[tuple[bool, bool]]) -> str:
    cells = []
    for figurative in (True, False):
        total = counts[figurative, True] + counts[figurative, False]
        cells.append(f"{100 * counts[figurative, True] / total:.1f}% of {total:,}")
    return f"| {title} | {len(entries):,} | {' | '.join(cells)} |"


def id10m(parser: Parser, path: Path) -> str:
    from seqeval.metrics.sequence_labeling import get_entities

    blocks = "".join(read_text(str(path))).replace("\r", "").strip().split("\n\n")
    tables = [[line.split("\t") for line in block.strip("\n").split("\n")] for block in blocks]
    tables = [[row for row in table if row[0].strip()] for table in tables]
    gold = {
        (n, a + 1, b + 1)
        for n, t in enumerate(tables)
        for _, a, b in get_entities([row[1] for row in t])
    }
    parsed = parser.parse_words([row[0].strip() for row in table] for table in tables)
    lines = []
    for title, kept in (("all categories", None), ("V.VID and PP", ("V.VID", "PP"))):
        found = {
            (n, e.ids[0], e.ids[-1])
            for n, sentence in enumerate(parsed)
            for e in sentence.expressions
            if kept is None or e.category in kept
        }
        right = 100 * len(gold & found)
        scores = right / max(1, len(found)), right / len(gold), 2 * right / (len(gold) + len(found))
        lines.append("ID10M, {}: precision {:.1f}, recall {:.1f}, F1 {:.1f}".format(title, *scores))
    return "\n".join(lines)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("-m", "--model", default="en")
    options.add_argument("--dev", action="store_true", help="score the dev parts alone")
    arguments = options.parse_args()
    parser, folder = Parser.from_pretrained(arguments.model), arguments.data / "idioms"
    print("| Data | Idioms | Figurative uses found | Literal uses marked |\n|---|---:|---:|---:|")
    split = "dev" if arguments.dev else "test"
    codes = sorted(p.stem for p in (RECIPES / "idioms").glob("*.tsv") if p.stem in parser.languages)
    for group in filter(None, ([c for c in codes if c == "en"], [c for c in codes if c != "en"])):
        print(written(parser, group, split))
    print(magpie(parser, folder / "magpie/inputs.tsv.gz", f"seen-{split}"))
    if not arguments.dev:
        print(id10m(parser, folder / "id10m/test_english.tsv"))


if __name__ == "__main__":
    main()
