"""The manual as a site: built with warnings as errors, and used in a browser with no network."""

import subprocess
import sys

import pytest
from builders import ROOT
from playwright.sync_api import expect
from running_service import CHROMIUM, chromium


def build(source, site):
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", ROOT / "docs", source, site]
    return subprocess.run(command, capture_output=True, text=True)


def test_it_builds_and_can_be_searched_from_a_folder(tmp_path):
    built = build(ROOT / "docs", tmp_path)
    assert built.returncode == 0, built.stderr
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    requested = []
    with chromium() as browser:
        page = browser.new_context(offline=True).new_page()
        page.on("request", lambda request: requested.append(request.url))
        page.goto((tmp_path / "index.html").as_uri())
        page.get_by_placeholder("Search").fill("guard band")
        page.keyboard.press("Enter")
        page.locator("#search-results a[href*='how-to/conformity']").first.click()
        expect(page.locator("article")).to_contain_text("tolerance")
    assert [url for url in requested if not url.startswith(("file:", "data:"))] == []


@pytest.mark.parametrize(
    "index", ["[a](a.md) and [b](b.md)", "[a](a.md) and [b](a.md#b)", "No link leads to a."]
)
def test_a_broken_link_or_a_lost_page_fails_the_build(tmp_path, index):
    (tmp_path / "index.md").write_text(f"# Manual\n\n{index}\n")
    (tmp_path / "a.md").write_text("# A\n")
    built = build(tmp_path, tmp_path / "site")
    assert built.returncode == 1
    assert "WARNING" in built.stderr
