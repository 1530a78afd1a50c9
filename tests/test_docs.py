"""The manual's examples run, its links lead somewhere, and it names all that is public."""

import importlib
import inspect
import math
import re
import tomllib
from pathlib import Path

import pytest

import cirqcool
from cirqcool.experiment.options import Options

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("[dhn]*/**/*.md")])
PUBLIC_FOLDERS = ("", ".problems", ".cooling", ".compiler", ".backends", ".estimator", ".report")
ESTIMATE = re.compile(r"(-?[\d.]+) ± ([\d.]+)")
#: Each program that a page follows with its output, and that output.
OUTPUTS = {
    program: shown
    for page in PAGES
    for program, shown in re.findall(
        r"```python\n([^`]*)```\s*```text\n([^`]*)```", page.read_text("utf-8")
    )
}


def blocks(language):
    for page in PAGES:
        found = re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        yield from (pytest.param(text, id=f"{page.stem}-{i}") for i, text in enumerate(found))


@pytest.mark.parametrize("text", [b for b in blocks("toml") if "[cooling]" in b.values[0]])
def test_experiments(text, tmp_path):
    (file := tmp_path / "example.toml").write_text(text, "utf-8")
    if "sweep" in tomllib.loads(text):
        assert set(cirqcool.run_study(file, out=tmp_path / "out", workers=1).status) == {"ok"}
    else:
        result = cirqcool.run(cirqcool.load(file), exact=True)
        exact = result.exact["levels"][result.exact["nearest"][0]]
        assert abs(result.levels[0].energy - exact["energy"]) < 4 * result.levels[0].error


@pytest.mark.parametrize("text", [b for b in blocks("python") if "Engine(" not in b.values[0]])
def test_programs(text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(text, names)
    assert "cirqcool" in names
    if text in OUTPUTS:
        assert_same_estimates(capsys.readouterr().out, OUTPUTS[text])


def assert_same_estimates(printed, shown):
    """Another CPU may draw other counts, so the numbers need only agree as their errors say."""
    assert ESTIMATE.sub("#", printed) == ESTIMATE.sub("#", shown)
    for ours, theirs in zip(ESTIMATE.findall(printed), ESTIMATE.findall(shown), strict=True):
        (value, error), (shown_value, shown_error) = map(float, ours), map(float, theirs)
        last_digit = 10.0 ** -len(theirs[0].partition(".")[2])
        assert abs(value - shown_value) <= 4 * math.hypot(error, shown_error) + last_digit
        assert abs(error - shown_error) <= shown_error + last_digit


def test_the_readme_shows_an_output_that_is_checked():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert any(ESTIMATE.search(shown) for program, shown in OUTPUTS.items() if program in readme)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


@pytest.mark.parametrize("folder", PUBLIC_FOLDERS)
def test_public_functions_describe_their_arguments_and_results(folder):
    module = importlib.import_module(f"cirqcool{folder}")
    for function in filter(inspect.isfunction, (getattr(module, n) for n in module.__all__)):
        signature, text = inspect.signature(function), inspect.getdoc(function)
        assert [name for name in signature.parameters if f"    {name}: " not in text] == []
        assert "Returns:" in text or signature.return_annotation in (None, "None")


def test_every_public_name_and_key_is_documented():
    page = (ROOT / "docs/reference/python.md").read_text("utf-8")
    for folder in PUBLIC_FOLDERS:
        module = importlib.import_module(f"cirqcool{folder}")
        assert [n for n in module.__all__ if f"`{n}" not in page or not hasattr(module, n)] == []
    manual = "".join(path.read_text("utf-8") for path in PAGES)
    keys = [key for table in Options.model_fields.values() for key in table.annotation.model_fields]
    assert [key for key in keys if f"`{key}`" not in manual] == []
