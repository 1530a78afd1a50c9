"""A name that is given twice in a file of constants silently changes the first one's value."""

import ast
from collections import Counter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "cirqcool"
FILES = sorted(PACKAGE.rglob("*constants.py"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(PACKAGE).as_posix())
def test_each_constant_is_defined_once(path):
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    names = Counter(
        node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    )
    assert [name for name, count in names.items() if count > 1] == []
