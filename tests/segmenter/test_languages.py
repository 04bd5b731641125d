"""A model of several languages, and the notice for a text in none of a model's."""

import pytest

import joint_parser
from joint_parser import Parser
from joint_parser.corpus.sentence import Token
from joint_parser.model.io.saved import SavedModel
from tests.support import analysis, forms, rebuild, sentence, toy_treebank, write

KEYS = {"layers": 1, "lora_rank": 8, "batch_pieces": 48}
NOUNS = ("gato", "livro", "carro", "barco", "campo", "vento")


def contracting(contraction="do"):
    """Here *do* is two words, as in Portuguese, and no word has features."""
    made = []
    for one in NOUNS:
        for other in NOUNS:
            own = sentence(
                f"Vejo/VERB/0/root {one}/NOUN/1/obj de/ADP/5/case o/DET/5/det "
                f"{other}/NOUN/2/nmod:of ./PUNCT/1/punct"
            )
            own.multiword_tokens = [Token(3, 4, contraction)]
            own.words[-2].misc = "SpaceAfter=No"
            for word in own.words:
                word.lemma = "ver" if word.id == 1 else word.form
            made.append(own)
    return made


def english():
    made = sentence(
        "They/PRON/2/nsubj do/VERB/0/root the/DET/4/det plan/NOUN/2/obj ./PUNCT/2/punct"
    )
    for word in made.words:
        word.lemma, word.feats = word.form.lower(), "Tense=Past" * (word.id == 2) or None
    made.words[-2].misc = "SpaceAfter=No"
    return toy_treebank() + [made] * 6


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    folder = tmp_path_factory.mktemp("languages")
    data = [
        {"path": str(write(folder / code, sentences, "cupt")), "language": code}
        for code, sentences in {"en": english(), "pt": contracting()}.items()
    ]
    keys = KEYS | {"train": data, "dev": data, "by_language": True, "epochs": 14, "weights.xpos": 0}
    return joint_parser.train("small", folder / "model", set=keys)


@pytest.mark.slow
def test_each_language_has_its_own_multiword_tokens_and_tasks(both, tmp_path):
    for gap in ("\n\n", " "):
        text = gap.join(["They do the plan.", "Vejo gato do barco.", "She looked the word up."])
        found = both(text).sentences
        assert (
            [s.language for s in found] == [s.comment("lang") for s in found] == ["en", "pt", "en"]
        )
        assert [len(s.words) for s in found] == [5, 6, 6] and rebuild(found) == text
    assert analysis(found[1:2]) == analysis(contracting()[3:4])
    assert found[2].words[1].feats == "Tense=Past"
    assert analysis(both.parse_words(forms(found))) == analysis(found)

    # The same words as English, where the subtype and the lemma are unknown.
    found[1].comments, found[1].language = ["# lang = en"], None
    (told,) = both.parse_sentences(found[1:2])
    assert told.language == "en" and "nmod:of" not in [word.deprel for word in told.words]


@pytest.mark.slow
def test_the_language_can_be_given(both, cli, caplog):
    text = "They do the plan."
    (told,) = both.with_options(language="Portuguese")(text).sentences
    assert (told.language, both(text).sentences[0].language) == ("pt", "en")
    (again,) = both.with_options(language="en").parse_sentences([told])
    assert again.language == again.comment("lang") == "en" and not caplog.text
    assert "# lang = pt" in cli("parse", "-m", both.folder, "--language", "pt-BR", stdin=text).out
    assert (
        "in Hungarian (hu), which"
        in cli("parse", "-m", both.folder, "--language", "hun", stdin=text).err
    )


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["onnx", "torch"])
def test_the_heads_are_told_the_language(both, backend):
    rows = SavedModel(both.folder).tensors("model.safetensors")[0]["words.languages"]
    assert [bool(row.any()) for row in rows] == [False, True, True]
    pipeline = Parser.from_pretrained(both.folder, backend=backend)._pipeline
    one, other = (
        pipeline._score_words([], [pipeline._describe(["do"], c)[0]]) for c in ("en", "pt")
    )
    assert abs(one.tags - other.tags).max() > 0.01


@pytest.mark.parametrize(
    ("language", "message"), [("de", "is for en, not de; try -m multi"), ("Elvish", "no language")]
)
def test_a_language_that_cannot_be_meant_is_refused(parse, language, message):
    result = parse("--language", language, stdin="She left.")
    assert result.status == 2 and message in result.err and not result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("several", [False, True])
def test_a_new_language_takes_the_shared_networks_with_tables_of_its_own(both, several, tmp_path):
    data = contracting("dzu")
    keys = KEYS | {"epochs": 1, "language": "xx", "by_language": several, "segmenter.epochs": 0}
    parser = joint_parser.train("small", tmp_path, train=data, set=keys, from_model=both.folder)
    vocabulary = SavedModel(tmp_path).vocabulary
    assert list(vocabulary.languages) == ["en", "pt", "xx"] * several
    assert "nsubj" not in vocabulary.for_language("xx").constraints.parents
    assert forms(parser("Vejo gato dzu barco.")) == forms(data[3:4])


@pytest.mark.slow
@pytest.mark.parametrize("language, has_features", [("pt", False), ("en", True)])
def test_a_task_is_kept_only_if_it_was_learned_in_that_language(
    both, language, has_features, tmp_path
):
    keys = KEYS | {"epochs": 1, "language": language, "segmenter.epochs": 0}
    data = contracting()[:5]
    joint_parser.train("small", tmp_path, train=data, set=keys, from_model=both.folder)
    assert ("feats" in SavedModel(tmp_path).config.tasks) == has_features


@pytest.mark.slow
def test_a_short_run_from_several_languages_hastens_the_word_labels(both, tmp_path):
    """Adam's first step moves a weight by its rate, whatever the gradient."""
    keys = KEYS | {"epochs": 1, "segmenter.epochs": 0, "batch_pieces": 999}
    keys |= {"optimizer.head_rate": 1e-3, "optimizer.weight_decay": 0, "weights.xpos": 0}
    joint_parser.train("small", tmp_path, train=contracting()[:5], set=keys, from_model=both.folder)
    old, new = (SavedModel(own).tensors("model.safetensors")[0] for own in (both.folder, tmp_path))
    rates = {"words.classify.bias": 1e-2, "decoder.relation.output.bias": 1e-3}
    for name, rate in rates.items():
        assert abs(new[name] - old[name]).max() == pytest.approx(rate, rel=0.1)


@pytest.mark.slow
def test_the_bundled_model_parses_a_mixed_text(multi):
    roots = {
        "Die Kinder spielten lange im Garten.": ("de", "spielen"),
        "Los niños llegaron tarde al colegio.": ("es", "llegar"),
        "Мы долго читали эту книгу.": ("ru", "читать"),
        "The children do their homework.": ("en", "do"),
    }
    found = multi("\n\n".join(roots)).sentences
    assert [(s.language, w.lemma) for s in found for w in s.words if not w.head] == [
        *roots.values()
    ]
    assert [len(s.words) for s in found] == [8, 8, 6, 6]
    assert not any(word.xpos for own in found for word in own.words)
    assert multi.language_notice(found) is None
    assert "Hindi (hi)" in multi.language_notice(multi("कल हम बाज़ार गए थे।").sentences)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "lemma"),
    [
        ("Der Nachbar hat uns gestern das Brot gebracht.", "bringen"),
        ("Ayer nadie quiso salir de la casa.", "querer"),
        pytest.param(
            "Daran hatte niemand von uns gedacht.",
            "denken",
            marks=pytest.mark.xfail(strict=True, reason="simplemma lists it only under gedenken"),
        ),
    ],
)
def test_the_bundled_model_looks_irregular_words_up(multi, text, lemma):
    assert [word.lemma for word in multi(text).sentences[0].words if not word.head] == [lemma]


@pytest.mark.parametrize(
    "text",
    [
        "Der Hund hat gestern im Garten gespielt, und dann ist er sehr müde ins Haus gekommen.",
        "Nous avons visité le musée hier, mais il y avait trop de monde pour voir les tableaux.",
        "Вчера мы долго гуляли по старому городу.",
        "我们昨天在公园里散步，天气非常好。",
    ],
    ids=["de", "fr", "ru", "zh"],
)
def test_a_text_in_another_language_gets_one_notice(text, parse):
    notice = "does not seem to be in the model's language (en); try -m multi"
    assert parse(stdin=text).err.count(notice) == 1
    assert parse(stdin=f"{text}\n\n" * 600).err.count("does not seem") == 1


@pytest.mark.parametrize(
    "text",
    [
        "Großmann, Łukasz Wiśniewski and François Lévêque met Nguyễn Văn An in Zürich.",
        "The phosphorylated kinase dimerizes and translocates, upregulating apoptotic transcripts.",
        "They panicked, bivouacked and frolicked in thickets.",
        "omg lol idk tbh",
        "It had a certain je ne sais quoi, as the owner liked to tell us over coffee.",
    ],
)
def test_english_with_strange_words_gets_none(text, parse):
    assert parse(stdin=text).err == ""


def test_a_program_is_told_once_too(caplog):
    parser = Parser.from_pretrained("en")
    for _ in range(2):
        parser("Ayer fuimos al mercado para comprar frutas, pero estaba cerrado por la tarde.")
    assert caplog.text.count("does not seem") == 1


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Viven en EE. UU. desde ayer.", 1),
        ("Wir essen z. B. Brot.", 1),
        ("Tu viens demain ? « Oui », dit Anne.", 2),
    ],
)
def test_the_stops_of_other_languages(parser, text, count):
    assert len(list(parser.segment(text))) == count


def test_a_wide_punctuation_mark_is_no_part_of_a_word(parser):
    found = [word.form for own in parser.segment("下雨了，快回家。好吗？") for word in own.words]
    assert [form for form in found if not form.isalpha()] == ["，", "。", "？"]
