"""Sphinx's settings for `make docs`.

The source folder is the root of the checkout, so that the links between pages are the same on the
site as in the repository. Nothing is fetched from the network.
"""

import re
import sys
from importlib import metadata
from pathlib import Path

from jupyter_client import KernelManager

sys.path.insert(0, str(Path(__file__).parent / "site"))

project = "cirqcool"
release = metadata.version("cirqcool")
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "table_reference"]

root_doc = "docs/index"
include_patterns = ["docs/**.md", "docs/**.ipynb", "hamiltonians/*.md", "noise_studies/*.md"]
exclude_patterns = [".*", "build", "runs", "**/.ipynb_checkpoints"]
# Each part lists its pages in order, and then takes any others by a pattern.
suppress_warnings = ["toc.empty_glob"]
myst_heading_anchors = 4
smartquotes = False  # values in quotes are there to be copied

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 900
nb_merge_streams = True
# A kernel warns unless its connection is encrypted, and MyST-NB has no setting for that.
if hasattr(KernelManager, "transport_encryption"):
    KernelManager.transport_encryption.default_value = "auto"

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_ivar = True

html_theme = "furo"
html_title = "cirqcool"
html_show_copyright = False
html_static_path = ["site/manual.css"]
html_css_files = ["manual.css"]
html_extra_path = ["site/index.html"]


def _plain_signs(app, what, name, documented, options, lines):
    """In a docstring, the bars of a ket and the star of a conjugate are not markup."""
    outside_code = r"[|*](?=[^`]*(?:`[^`]*`[^`]*)*$)"
    lines[:] = [re.sub(outside_code, r"\\\g<0>", line) for line in lines]


def _no_module_text(app, what, name, documented, options, lines):
    """A module's docstring is for a reader of the code."""
    if what == "module":
        lines.clear()


def setup(app):
    app.connect("autodoc-process-docstring", _no_module_text)
    app.connect("autodoc-process-docstring", _plain_signs, priority=100)
