"""The segmenter of `multi` on everyday text. It needs no encoder."""

import pytest

from joint_parser.model.io import saved
from joint_parser.model.io.saved import BUNDLED
from joint_parser.segmenter.multilingual import open_segmenter
from joint_parser.segmenter.tokenize import from_text
from tests.support import rebuild


@pytest.fixture(scope="module")
def segmenter():
    return open_segmenter(*saved.SavedModel(BUNDLED / "multi").tensors(saved.SEGMENTER))


@pytest.fixture
def segment(segmenter):
    return lambda text: list(from_text([text], segmenter))


@pytest.mark.parametrize(
    ("text", "languages"),
    [
        ("Je t'aime", "fr"),
        ("No sé qué hacer", "es"),
        ("Данас идемо у град да купимо хлеб.", "sr"),
        ("请看 https://www.example.org/some/long/english/path/of/words 谢谢", "zh"),
        ("고양이들이 지붕에서 낮잠을 즐기다가 소나기에 놀라서 헛간으로 뛰어들었다", "ko"),
        ("Tegnap délután hosszú sétát tettünk a folyóparton.", "hu"),
        ("কাল আমরা বাজারে গিয়েছিলাম।", "bn"),
        (
            "Super\n\nWir sehen uns morgen früh.\n\nOk\n\n12:30\n\nBring bitte Brot mit.",
            "de de de de de",
        ),
        ("Wir sehen uns morgen.\n\nJe ne sais pas encore.\n\nBring bitte Brot mit.", "de fr de"),
    ],
)
def test_a_paragraph_has_its_neighbours_language_unless_it_is_plainly_in_another(
    segment, text, languages
):
    assert [own.language for own in segment(text)] == languages.split()


def test_a_given_language_holds_for_all_text(segmenter):
    found = list(from_text(["O livro do meu irmão está na mesa."], segmenter.speaking("en")))
    assert [(own.language, len(own.words)) for own in found] == [("en", 9)]


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("de", "Das hat Prof. Lange bzw. Dr. Roth gesagt. |Wir kaufen Brot usw. |Dann gehen wir."),
        ("es", "La Sra. Vidal y el Sr. Mora viven en la Avda. Colón. |No tienen hijos."),
        ("it", "Il dott. Ferri parla con il prof. Galli della scuola. |Poi torna a casa."),
        ("ru", "Вчера проф. Орлов был на ул. Мира. |Он купил хлеб, сыр и т. д. |Мы его ждали."),
        ("zh", "今天真热！|你要喝水吗？|他说：“谢谢！”"),
        ("zh", "你好！"),
        ("zh", "老师说：“下课了。”|大家都站了起来。"),
        ("ko", '동생이 "배가 고파요." 하고 말했다. |나는 밥을 차렸다.'),
        ("es", "Ya llegué. |¿Dónde estás? |¡Date prisa!"),
        ("ja", "雨が降っていますか？|彼は「はい。」と答えた。|寒い。"),
    ],
)
def test_sentences(segment, language, text):
    found = segment(text.replace("|", ""))
    assert [(s.language, s.text) for s in found] == [(language, s.strip()) for s in text.split("|")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Voudrais-tu un porte-clés pour le rendez-vous ?", "Voudrais -tu un porte-clés pour"),
        ("Il a un rendez-vous, c'est-à-dire une visite.", "un rendez-vous , c'est-à-dire une"),
        ("Rends-le-lui avant la fin de la semaine.", "Rends -le -lui avant"),
        ("Des voisins vendent des fleurs au marché.", "Des voisins vendent des fleurs à le"),
        ("Elle veut acheter des timbres avec des pièces.", "acheter des timbres avec des pièces"),
        ("Nous parlons des vacances près des arbres.", "parlons de les vacances près de les"),
        ("La couleur des murs plaît aux enfants.", "couleur de les murs plaît à les"),
        ("Зови кого-нибудь: кое-что упало из-за ветра.", "кого-нибудь : кое-что упало из-за"),
        ("Morgen gibt's wieder Kuchen für die Kinder.", "gibt 's wieder"),
        ("Voy a vendérselo y quiero cobrarlo hoy.", "vender se lo y quiero cobrar lo hoy"),
        (
            "Cuéntamelo todo, que sigo esperándote en el hotel.",
            "Cuenta me lo todo , que sigo esperando te",
        ),
        ("Cómpralo mañana y llámame, pero hazlo ya.", "Compra lo mañana y llama me , pero haz lo"),
        ("Siéntate aquí y dame el libro de la mesa.", "Sienta te aquí y da me el libro"),
        ("Los ángeles hicieron un escándalo con los pétalos.", "ángeles hicieron un escándalo con"),
        ("妈妈打电话和我聊天，弟弟喜欢踢足球。", "妈妈 打 电话 和 我 聊天 ， 弟弟 喜欢 踢 足球 。"),
        ("El intérprete nos dio el pésame en la sala.", "El intérprete nos dio el pésame en"),
        ("Carlos dio una charla sobre las perlas.", "Carlos dio una charla sobre las perlas"),
        ("O livro do meu irmão está na mesa.", "livro de o meu irmão está em a mesa"),
        ("La mairie prépare des travaux pour l'été.", "prépare des travaux"),
        ("Va-t'en, je ne veux plus te voir.", "Va -t' en ,"),
        ("La nonna compra la carne dell'allevatore.", "la carne di l' allevatore"),
        ("Scrivimi domani e raccontami tutto.", "Scrivi mi domani e racconta mi"),
        ("Wolę chleb z serem i masłem.", "z serem i masłem"),
        ("我们用Python写程序。", "用 Python 写"),
        ("Vámonos ya, que llueve.", "Vamos nos ya"),
        ("Avísame pronto y tráemelo rápidamente.", "Avisa me pronto y trae me lo rápidamente"),
        ("Fammi sapere, e dammelo domani.", "Fam mi sapere , e dam me lo"),
        ("Kannst du's mir heute schicken?", "Kannst du 's mir"),
        ("Ce musée a plusieurs chefs-d'œuvre.", "plusieurs chefs-d'œuvre ."),
        ("Czytam gazetę i słucham radia.", "Czytam gazetę i słucham"),
        ("Ela nos contou tudo naquela noite.", "Ela nos contou tudo em aquela"),
        ("A festa realizar-se-á no sábado.", "realizará se em o"),
        ("ｶﾒﾗとﾃﾚﾋﾞを買いました。", "ｶﾒﾗ と ﾃﾚﾋﾞ を"),
        ("We drink H2O and unpack it with 7zip.", "H2O and unpack it with 7zip"),
        ("What do they do at the weekend?", "What do they do at"),
    ],
)
def test_words(segment, text, words):
    (found,) = segment(text)
    assert words in " ".join(word.form for word in found.words)
    assert rebuild([found]) == text


def test_traditional_characters_are_cut_as_simplified_ones(segment):
    texts = ("我們明天去學校上課。", "我们明天去学校上课。")
    traditional, simplified = ([len(w.form) for w in segment(text)[0].words] for text in texts)
    assert traditional == simplified and segment(texts[0])[0].words[0].form == "我們"
