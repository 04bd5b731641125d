"""The trees here are model-written, and their dependencies were derived on paper."""

import pytest

from joint_parser.corpus.brackets.convert import convert
from joint_parser.corpus.brackets.head_rules import HeadRules
from joint_parser.corpus.brackets.reader import EMPTY, read_trees
from joint_parser.corpus.trees import tree_errors
from joint_parser.documents.opening import read_lines
from tests.support import SHARED, needs_shared, read_string

CASES = {
    """( (S (NP-SBJ-1 (NP (NNP Dr.) (NNP Ada) (NNP Moss) (NNP Jr.)) (, ,)
         (NP (NP (NN head)) (PP (IN of) (NP (NNP Fenwick) (NNP N.V.)))) (, ,))
       (VP (MD will) (VP (VB try) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB call) (NP (PRP us))
         (PP-TMP (IN on) (NP (NNP Monday)))))))) (. .)) )""": (
        "Dr./3/TITLE Ada/3/NAME Moss/11/SBJ Jr./3/POSTHON ,/3/P head/3/APPO of/6/NMOD "
        "Fenwick/7/PMOD N.V./8/POSTHON ,/3/P will/0/ROOT try/11/VC to/12/OPRD call/13/IM us/14/OBJ "
        "on/14/TMP Monday/16/PMOD ./11/P"
    ),
    """(S (NP-SBJ (PRP We)) (VP (VBD expected)
       (S (NP-SBJ (NN rain)) (VP (TO to) (VP (VB fall))))))""": (
        "We/2/SBJ expected/0/ROOT rain/2/OBJ to/2/OPRD fall/4/IM"
    ),
    """(Start (S (NP (NP (NNS cats)) (, ,) (NP (DT the) (NNS dogs)) (CC and) (NP (NNS hens)))
       (VP (VBP are) (ADJP (RB very) (JJ loud)))))""": (
        "cats/7/SBJ ,/1/P the/4/NMOD dogs/1/COORD and/4/COORD hens/5/CONJ are/0/ROOT very/9/AMOD "
        "loud/7/PRD"
    ),
    """(SBARQ (WHNP-2 (WP What)) (SQ (VBD did) (NP-SBJ (PRP she)) (VP (VB say)
       (SBAR (IN that) (S (NP-SBJ (PRP he)) (VP (VBD ate) (NP (-NONE- *T*-2))))))))""": (
        "What/7/OBJ did/0/ROOT she/2/SBJ say/2/VC that/4/OBJ he/7/SBJ ate/5/SUB"
    ),
    """(NP (NP (NNP Bo) (POS 's)) (JJ red) (CC and) (JJ white) (NN wine)
       (PRN (-LRB- -LRB-) (JJ dry) (-RRB- -RRB-)))""": (
        "Bo/6/NMOD 's/1/SUFFIX red/6/NMOD and/3/COORD white/4/CONJ wine/0/ROOT "
        "(/8/P dry/6/PRN )/8/P"
    ),
}


def arcs(output):
    sentences = read_string(output)
    return [" ".join(f"{w.form}/{w.head}/{w.deprel}" for w in s.words) for s in sentences]


def test_trees_convert_by_the_conventions_and_the_oracle_reads_them(cli):
    output = cli("convert", stdin="\n".join(CASES)).out
    assert arcs(output) == list(CASES.values())
    assert '"trees_rebuilt": 5' in cli("oracle", "-", "--json", stdin=output).out


def test_no_break_spaces_indent_and_a_wrapper_may_stand_inside_a_tree(cli):
    tree = "( (SBAR (IN if)\n\xa0\xa0( (S (NP (PRP we)) (VP (VBP go))))))"
    assert arcs(cli("convert", stdin=tree).out) == ["if/0/ROOT we/3/SBJ go/1/SUB"]


def test_the_head_rules_can_be_replaced(cli, tmp_path):
    rules = cli("convert", "--show-rules").out
    (tmp_path / "rules").write_text(rules + "PP: left NP\n")
    tree = "a-1\t(PP (IN in) (NP (NN time)))"
    output = cli("convert", "--head-rules", tmp_path / "rules", stdin=tree).out
    assert arcs(output) == ["in/2/PMOD time/0/ROOT"] and "# sent_id = a-1" in output
    (tmp_path / "rules").write_text("\nPP: up NP")
    assert "rules:2: expected a rule" in cli("convert", "--head-rules", tmp_path / "rules").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (NN a))\n( (S\n (NN b))\n( (S (NN c)))", ":2: a bracket of the tree"),
        ("(S (NN a))\n(S (NN b)", ":2: a bracket of the tree"),
        ("(S (NN a))\n(S (NN b)))", ":2: this ) closes nothing"),
        ("(S (NN a\n(NN b))", ":2: a ) is missing after 'a'"),
        ("(S (NP the (NN a)))", ":1: a ) is missing"),
        ("(S (NN a) b)", ":1: 'b' has no tag"),
        ("Plain text.", ":1: 'Plain' is in no bracket"),
    ],
)
def test_broken_brackets_are_named_with_their_line(cli, text, message):
    result = cli("convert", stdin=text)
    assert result.status == 2 and f"<stdin>{message}" in result.err


@needs_shared
@pytest.mark.parametrize("pattern", ["craft/172*.tree", "masc/1*.mrg*", "ewt/dev.trees.gz"])
def test_real_trees_give_one_tree_with_all_their_words(pattern):
    paths, rules = list(map(str, (SHARED / "data/brackets").glob(pattern))), HeadRules()
    assert paths
    for path in paths:
        trees = [
            entry.tree for entry in read_trees(read_lines(path), path) if not entry.tree.is_empty
        ]
        for tree, sentence in zip(trees, convert(read_lines(path), path, rules), strict=True):
            assert len(sentence.words) == sum(leaf.category != EMPTY for leaf in tree.leaves())
            heads = [word.head for word in sentence.words]
            assert heads.count(0) == 1 and None not in heads and not list(tree_errors(sentence))


def test_brackets_past_the_limit_are_refused_for_their_depth(cli):
    result = cli("convert", stdin="(S " * 2000 + "(NN x)" + ")" * 2000)
    assert (
        result.status == 2 and "<stdin>:1: the brackets that start here are over 200" in result.err
    )
