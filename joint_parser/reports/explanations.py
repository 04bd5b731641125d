"""A report's tables as its page has them: measures explained, and the best and the frail marked."""

from collections import defaultdict
from collections.abc import Mapping

from joint_parser.corpus.glossary import TAGS, explained
from joint_parser.display.page import Cell
from joint_parser.reports.summaries import Table

FEW = 10  # gold items
MEASURES = {
    "Tokens": "stretches of the text that are cut as in the gold file",
    "Sentences": "sentences that start and end where the gold ones do",
    "Words": "syntactic words that match a gold one",
    "UPOS": "words with the right universal part of speech",
    "XPOS": "words with the right tag of the treebank's own",
    "UFeats": "words with all their universal features right",
    "AllTags": "words with UPOS, XPOS and features all right",
    "Lemmas": "words with the right lemma",
    "UAS": "words with the right head",
    "LAS": "words with the right head and relation, its subtype aside",
    "CLAS": "LAS over content words alone",
    "MLAS": "CLAS, with tags, features and the attached function words right too",
    "BLEX": "CLAS, with the lemma right too",
    "Crossing": "LAS over the arcs that are not projective",
    "ELAS": "arcs of the enhanced graph with the right head and relation",
    "EULAS": "ELAS, subtypes aside",
    "Disfluencies": "words that are rightly found to be disfluent",
    "MWE": "expressions with exactly the right words, whatever their category",
    "MWE-Tokens": "words of expressions, so that a partly right one counts in part",
    "MWE-Spans": "expressions with no gap that have the right words and category",
    "Joint": "words whose tag, head, relation and expressions are all right",
    "Joint-Sentences": "sentences in which all of that is right",
    "Precision": "of what the system gave, the share that is right",
    "Recall": "of what the gold file has, the share that the system gave",
    "F1": "the harmonic mean of precision and recall",
    "Gold": "how many the gold file has",
    "95% interval": "where the score would mostly fall on other such samples, by a bootstrap",
    "p": "how often chance alone would give so large a difference",
}


def _cell(text: str) -> Cell:
    return Cell(text, MEASURES.get(text) or TAGS.get(text) or explained(text))


def _frail(cell: Cell, count: int) -> Cell:
    note = f"{count} gold item{'s' * (count != 1)}"
    return Cell(f"{cell.text} ({note})", "so few say little", f"{cell.kind} few".strip())


def detailed(table: Table) -> list[list[Cell]]:
    rows = [list(map(_cell, row)) for row in table.rows]
    if {"F1", "Gold"} <= {*(titles := table.rows[0])}:
        for row in rows[1:]:
            if (count := int(row[titles.index("Gold")].text)) < FEW:
                row[titles.index("F1")] = _frail(row[titles.index("F1")], count)
    return rows


def compared(table: Table, counts: Mapping[tuple[str, str], int]) -> list[list[Cell]]:
    """Of a summary. `counts` are those of the gold items, by test and measure."""
    titles, *rows = (list(map(Cell, row)) for row in table.rows)
    tests = defaultdict(list)
    for row in rows:
        tests[row[0].text].append(row)
    for test, own in tests.items():
        for at in range(table.labels, len(titles)):
            scored = [
                (row, float(row[at].text.split()[0])) for row in own if row[at].text[:1].isdigit()
            ]
            values = {value for _, value in scored}
            for row, value in scored:
                if len(values) > 1 and value == max(values):
                    row[at] = Cell(row[at].text, kind="best")
                if (count := counts.get((test, titles[at].text), FEW)) < FEW:
                    row[at] = _frail(row[at], count)
    return [[_cell(title.text) for title in titles], *rows]
