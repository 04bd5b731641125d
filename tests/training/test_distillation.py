"""A student that learns from the text that its teacher labels."""

import json

import pytest

from joint_parser import Parser
from joint_parser.model.io.saved import SavedModel
from joint_parser.training.data import labelled_text
from joint_parser.training.loop import Loop
from joint_parser.training.losses.distillation import Teacher
from joint_parser.training.schedule import rate_factor
from tests.support import (
    QUICK,
    analysis,
    forms,
    settings_of,
    toy_treebank,
    toy_with_extra_tasks,
    write,
)


@pytest.fixture
def options(extra_model, tmp_path, monkeypatch):
    """The gold data has every label, but only in two kinds of sentence and with one subject."""
    monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(labelled_text, "SHARD", 100)
    (tmp_path / "text.txt").write_text("\n\n".join(made.text for made in toy_treebank()))
    teacher = {"model": str(extra_model), "text": str(tmp_path / "text.txt"), "weight": 0}
    gold = write(tmp_path / "gold", toy_with_extra_tasks()[:4], "cupt")
    keys = settings_of(teacher=json.dumps(teacher), epochs=1, segmenter=f"{{model: {extra_model}}}")
    return ["train", "small", "--train", gold, "--dev", gold, *QUICK, *keys]


@pytest.mark.slow
def test_the_student_learns_every_task_from_the_text(options, cli, tmp_path):
    keys = settings_of(teacher="{epochs: 16, confidence: true}")
    result = cli(*options, *keys, "-o", tmp_path / "student")
    assert result.status == 0 and "16 epochs on the teacher's 39 sentences" in result.err
    gold = toy_with_extra_tasks()
    parsed = Parser.from_pretrained(tmp_path / "student").parse_words(forms(gold))
    assert analysis(parsed) == analysis(gold)
    assert [w.extra for s in parsed for w in s.words] == [w.extra for s in gold for w in s.words]
    assert "text.txt, model-labelled by the teacher" in (tmp_path / "student/README.md").read_text()


def test_the_text_is_labelled_once_and_a_stopped_run_goes_on(options, cli, tmp_path, monkeypatch):
    calls, label, step = [], Teacher.label, Loop._step

    def stopping_label(teacher, paragraphs):
        calls.append(len(paragraphs))
        if len(calls) == 2:
            raise KeyboardInterrupt
        return label(teacher, paragraphs)

    def stopping_step(loop, *arguments):
        if loop.progress.step == 3:  # within the second shard
            monkeypatch.setattr(Loop, "_step", step)
            raise KeyboardInterrupt
        return step(loop, *arguments)

    monkeypatch.setattr(Teacher, "label", stopping_label)
    monkeypatch.setattr(Loop, "_step", stopping_step)
    options += [*settings_of(checkpoint_minutes=0), "--resume", "-o"]
    assert [cli(*options, tmp_path / "stopped").status for _ in range(3)] == [130, 130, 0]
    assert cli(*options, tmp_path / "whole").status == 0
    assert calls == [13] * 4  # of 16 paragraphs in a shard, three are the same as others
    assert len(list(tmp_path.rglob("0000*"))) == 3
    one, other = (tmp_path / name / "model.safetensors" for name in ("stopped", "whole"))
    assert one.read_bytes() == other.read_bytes()


def test_the_students_entries_count_the_teachers_text(options, cli, tmp_path):
    (tmp_path / "lexicon").write_text("look up\nfind plan\n")
    assert (
        cli(*options, *settings_of(lexicon=tmp_path / "lexicon"), "-o", tmp_path / "m").status == 0
    )
    entries = SavedModel(tmp_path / "m").vocabulary.entries
    met = dict(zip(entries.citations, entries.count_table()[:-1, [0, 2]].sum(1), strict=True))
    assert (met["look up"], met["find plan"]) == (12 + 1, 0)


def test_the_rate_falls_over_the_text_and_goes_on_to_zero_over_the_corpora():
    rates = [rate_factor(step, 120, 0.1, on_text=100) for step in (9, 55, 100, 110)]
    assert rates == pytest.approx([1, 0.625, 0.25, 0.125])
