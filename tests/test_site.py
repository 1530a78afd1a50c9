"""The site builds with no warning, which also runs the tutorial's notebooks."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_the_notebooks_run_and_the_site_builds_with_no_warning(tmp_path):
    site = tmp_path / "site"
    command = [sys.executable, "-m", "sphinx", "-W", "-q", "-c", ROOT / "docs", ROOT, site]
    built = subprocess.run(command, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr

    pages = {page.stem: page.read_text("utf-8") for page in site.glob("docs/*/*.html")}
    assert "<code" in pages["tables"].partition("depolarizing_2q")[2]
    assert 'id="cirqcool.Result.to_dataframe"' in pages["api"]
    for page in pages.values():
        assert not re.search(r'<(script|link|img)[^>]*(src|href)="http', page)

    # What the notebooks print agrees with exact values.
    gap, error = map(float, re.search(r"gap = ([\d.]+) ± ([\d.]+)", pages["spin-model"]).groups())
    assert gap == pytest.approx(2 + 2 * 3**0.5 - 2 * 2**0.5, abs=4 * error + 1e-4)
    printed = r"cirqcool +(-[\d.]+) ± ([\d.]+)\nPySCF CASCI +(-[\d.]+)"
    energy, error, exact = map(float, re.search(printed, pages["molecule"]).groups())
    assert energy == pytest.approx(exact, abs=4 * error + 1e-5)
    assert "CirqcoolWarning" not in pages["spin-model"]
    assert re.search(r"\d job\(s\), [\d,]+ shots", pages["noise-study"])
