import ast

from tests.support import ROOT


def test_the_commands_and_reports_use_no_private_member():
    paths = [*ROOT.glob("joint_parser/cli/*.py"), *ROOT.glob("joint_parser/reports/*.py")]
    private = [
        f"{path.name}: {ast.unparse(node)}"
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr[1] != "_"
        if ast.unparse(node.value) not in ("self", "os", "atexit") and node.attr != "_asdict"
    ]
    assert paths and private == []
