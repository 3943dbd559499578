"""The settings with which Sphinx builds the manual as a site.

The pages are plain Markdown, so that they can also be read in the repository. The site's menu comes
from the links on the index pages.
"""

import re
from pathlib import PurePosixPath

from sphinx.application import Sphinx

from budget_engine.version import VERSION

project = "Budget Engine"
release = VERSION
extensions = ["myst_parser"]
myst_heading_anchors = 3
myst_enable_extensions: list[str] = []
smartquotes = False  # They would turn the two hyphens of an option into a dash.
nitpicky = True

html_theme = "furo"
html_title = f"Budget Engine {VERSION}"
html_show_copyright = False
html_show_sphinx = False
html_copy_source = False
html_use_index = False

_LINK_TO_A_PAGE = re.compile(r"\]\(([\w/-]+)\.md\)")


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """Append a hidden table of contents to an index page.

    It lists the linked pages of the same folder, and the linked index pages of its subfolders.
    """
    if PurePosixPath(page).name != "index":
        return
    links = dict.fromkeys(_LINK_TO_A_PAGE.findall(source[0]))
    entries = [link for link in links if "/" not in link.removesuffix("/index")]
    source[0] += "\n".join(["", "```{toctree}", ":hidden:", "", *entries, "```", ""])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_menu)
