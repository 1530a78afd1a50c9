"""The names that a release has made public stay, with the arguments that they had."""

import importlib
import inspect
import json
from pathlib import Path

import pytest

RELEASED = json.loads((Path(__file__).parent / "fixtures/released-names.json").read_text("utf-8"))


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_call_still_binds(path):
    module, _, name = path.rpartition(".")
    found, released = getattr(importlib.import_module(module), name), RELEASED[path]
    fields = getattr(found, "__dataclass_fields__", {})
    assert [a for a in released["attributes"] if not hasattr(found, a) and a not in fields] == []
    if "positional" not in released:
        return
    signature = inspect.signature(found)
    assert list(signature.parameters)[: len(released["positional"])] == released["positional"]
    signature.bind(**dict.fromkeys(released["positional"] + released["keywords"]))
    signature.bind(**dict.fromkeys(released["required"]))
