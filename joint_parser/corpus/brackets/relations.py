"""The labels of CoNLL 2008 (Surdeanu et al. 2008), from function tags and structure."""

from joint_parser.corpus.brackets.reader import Tree

PUNCTUATION = {",", ".", ":", "``", "''", "-LRB-", "-RRB-", "-LSB-", "-RSB-", "HYPH", "NFP"}
NOMINAL = {"NP", "NX", "NML", "NAC", "WHNP"}
CLAUSES = {"S", "SINV", "SQ", "SBAR", "SBARQ"}
_FUNCTIONS = "SBJ PRD DTV PUT VOC TMP LOC MNR PRP DIR EXT BNF ADV".split()
_BY_CATEGORY = {"PRN": "PRN", "PRT": "PRT", "POS": "SUFFIX"}
_COPULAS = "be am is are was were been being 'm 's 're become becomes became".split()


def relation(parent: Tree, head: Tree, child: Tree) -> str:
    """Of a child that is neither a conjunct nor part of a name."""
    if child.category in PUNCTUATION:
        return "P"
    if child.category in _BY_CATEGORY:
        return _BY_CATEGORY[child.category]
    if parent.category in ("PP", "WHPP"):
        return "PMOD"
    if child.category == "PP" and any("LGS" in own.functions for own in (child, *child.children)):
        return "LGS"
    if function := next((name for name in _FUNCTIONS if name in child.functions), None):
        return function
    follows = parent.children.index(child) > parent.children.index(head)
    if parent.category in NOMINAL:
        apposed = child.category in ("NP", "VP", "ADJP", "RRC") and follows
        return "APPO" if apposed else "NMOD"
    if parent.category in ("ADJP", "ADVP", "WHADJP", "WHADVP", "JJP"):
        return "AMOD"
    if parent.category == "SBAR" and head.word is not None and follows:
        return "SUB"
    if parent.category in ("VP", "S", "SQ", "SINV"):
        return _in_clause(parent, head, child, follows)
    return "DEP"


def _in_clause(parent: Tree, head: Tree, child: Tree, follows: bool) -> str:
    if child.category == "VP":
        return "IM" if head.category == "TO" else "VC"
    if child is _untagged_subject(parent, head):
        return "SBJ"
    if child.category in ("CC", "CONJP", "INTJ", "EDITED", "CODE", "LST", "UH"):
        return "DEP"
    if not (follows or "TPC" in child.functions):
        return "ADV"
    copula = (head.word or "").lower() in _COPULAS
    if child.category in ("ADJP", "UCP") or (copula and child.category in ("NP", "S", "SBAR")):
        return "PRD"
    if child.category == "S" and not _is_finite(child):
        return "OPRD"
    return "OBJ" if child.category == "NP" or child.category in CLAUSES else "ADV"


def _untagged_subject(parent: Tree, head: Tree) -> Tree | None:
    """For a treebank with no function tags: the noun phrase beside the verb."""
    children, at = parent.children, parent.children.index(head)
    if parent.category == "VP" or any("SBJ" in child.functions for child in children):
        return None
    near = (
        children[at + 1 :] + children[:at][::-1] if parent.category != "S" else children[:at][::-1]
    )
    return next((child for child in near if child.category == "NP" and not child.functions), None)


def _is_finite(clause: Tree) -> bool:
    return any(
        child.category in ("VBD", "VBP", "VBZ", "MD")
        or (child.category in ("VP", "S") and _is_finite(child))
        for child in clause.children
    )
