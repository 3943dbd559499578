"""The Word document, as LibreOffice sets it."""

import shutil
import subprocess

import docx
import pytest
from readers import EXAMPLES, Page, made, pages, record_of

MULTIMETER = EXAMPLES / "multimeter-certificate.yaml"


@pytest.fixture
def letterhead(tmp_path):
    """With a first page of its own, and none of Word's usual styles."""
    document = docx.Document()
    for style in [each for each in document.styles if each.name.startswith(("Head", "Table"))][1:]:
        style.delete()
    page = document.sections[0]
    page.different_first_page_header_footer = True
    page.first_page_header.paragraphs[0].text = "Our letterhead"
    document.save(tmp_path / "letterhead.docx")
    return tmp_path / "letterhead.docx"


@pytest.mark.skipif(not shutil.which("lowriter"), reason="LibreOffice Writer is not installed")
def test_it_has_the_letterhead_the_page_numbers_and_every_figure_whole(
    command, letterhead, tmp_path
):
    output = tmp_path / "c.docx"
    done = command(
        "report", MULTIMETER, "-o", output, "--part", "certificate", "--template", letterhead
    )
    assert done.status == 0
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "pdf",
        "--outdir",
        tmp_path,
        output,
    ]
    subprocess.run(convert, check=True, capture_output=True, timeout=180)
    found = pages((tmp_path / "c.pdf").read_bytes())
    assert len(found) <= 4
    assert "Our letterhead" in found[0]
    for number, page in enumerate(found, start=1):
        assert f"K-2026-0002 · Seite {number} von {len(found)}" in page
    tables = Page(made(record_of(MULTIMETER), ".html", "certificate")).tables[1:]
    figures = {cell for table in tables for row in table for cell in row if "," in cell}
    assert figures <= set(" ".join(found).split())


def test_the_report_has_its_model_as_mathematics_and_its_plots(command, tmp_path):
    command("report", EXAMPLES / "pipette.yaml", "-o", tmp_path / "r.docx")
    document = docx.Document(tmp_path / "r.docx")
    assert document.element.xpath("//m:oMath//m:f")
    assert len(document.inline_shapes) == 1


def test_the_letterhead_is_checked_and_never_replaced(command, letterhead, write):
    before = letterhead.read_bytes()
    assert command("report", MULTIMETER, "-o", letterhead, "--template", letterhead).status == 2
    assert letterhead.read_bytes() == before
    done = command("report", MULTIMETER, "-o", letterhead, "--template", write("text", "old.doc"))
    assert (done.status, "save the letterhead as .docx" in done.err) == (2, True)
