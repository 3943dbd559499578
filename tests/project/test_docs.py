"""The docs, run as tests.

Each page has an empty folder with examples/ in it. A block whose first line is `# NAME.ext` is
saved there. In a `console` block each `$ budget …` is run, and what it prints must be what follows,
where `...` stands for anything. A `pycon` block is a doctest.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from builders import ROOT

from budget_engine import limits
from budget_engine.version import VERSION

MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *MANUAL]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return page.read_text(encoding="utf-8")


def check_console(block, command):
    for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
        line, _, expected = step.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        assert program == "budget"
        outcome = command(*arguments)
        printed = outcome.out + outcome.err
        if expected:
            matches = doctest.OutputChecker().check_output(expected, printed, FLAGS)
            assert matches, f"$ {line}\n{printed}"
        assert outcome.status in (0, 1) or "error:" in expected, printed


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(console|pycon)", text_of(page))],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_a_page_shows_what_really_happens(page, tmp_path, monkeypatch, command):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BUDGET_HOME", str(tmp_path))
    names = {}
    for kind, block in BLOCK.findall(text_of(page)):
        if kind == "console":
            check_console(block, command)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif saved := re.match(r"# ([\w-]+\.\w+)\n", block):
            Path(saved[1]).write_text(block, encoding="utf-8")


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall("^#+ (.*)", text_of(path).lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_each_index_lists_the_pages_of_its_folder():
    for page in MANUAL:
        if page.name != "index.md":
            assert f"({page.name})" in text_of(page.with_name("index.md")), page


def test_the_files_that_contributors_are_sent_to_exist():
    named = re.findall(r"`([\w./-]+(?:/|\.py))`", text_of(ROOT / "CONTRIBUTING.md"))
    folders = [ROOT, ROOT / "budget_engine"]
    assert len(named) > 30
    assert [name for name in named if not any((at / name).exists() for at in folders)] == []


def test_the_changelog_begins_with_this_release():
    assert re.search("^## (.*)", text_of(ROOT / "CHANGELOG.md"), re.M)[1] == VERSION


def test_every_limit_is_stated():
    page = text_of(ROOT / "docs/reference/limits.md")
    for name, limit in vars(limits).items():
        if name.isupper() and isinstance(limit, int):
            written = f"{limit // 10**6} MB" if name.endswith("BYTES") else f"{limit:,}"
            assert written in page, name
