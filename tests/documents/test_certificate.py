"""The certificate on paper: its content, its rounding, and what makes it a draft."""

import io
import re

import pypdf
import pytest
from builders import budget, refusal
from PIL import Image
from readers import EXAMPLES, Page, certificate, json_of, made, pages, record_of, shows, text_of
from reports import thirty_points

from budget_engine import BudgetError
from budget_engine.issuing.drafts import checked_dossier

NEEDED = (
    "laboratory certificate customer item method place calibrated issued conditions traceability "
    "authorised_by"
)


def lone(value, standard, output=None, **top):
    given = budget("x", {"x": {"value": value, "standard": standard}}, output=output, **top)
    return {"coverage": {"k": 2}, "document": certificate(columns=None)["document"]} | given


def first_row(given):
    return Page(made(record_of(given), ".html")).tables[0][1]


def test_the_template_is_a_whole_certificate(command, tmp_path):
    command("init", "certificate", "-o", file := tmp_path / "c.yaml")
    done = command("report", file, "-o", tmp_path / "c.pdf")
    assert (done.status, done.err) == (0, f"Wrote {tmp_path / 'c.pdf'}.\n")
    found = pages((tmp_path / "c.pdf").read_bytes())
    front, document = " ".join(found[:2]), certificate(columns=None)["document"]
    for entry in document.values():
        for text in entry.values() if isinstance(entry, dict) else [entry]:
            assert str(text) in front
    for sentence in ("relate only to the item", "Guarded acceptance", "coverage probability"):
        assert sentence in front
    assert not any("DRAFT" in page for page in found)


def test_thirty_points_are_certified_on_numbered_pages_with_an_end():
    record = record_of(thirty_points() | {"rounding": {}})
    found = pages(made(record, ".pdf"))
    for number, page in enumerate(found, start=1):
        assert "EX-2026-0001" in page
        assert f"Page {number} of {len(found)}" in page
        assert ("End of the certificate" in page) == (number == len(found))
    rows = re.findall(
        r"(−?\d+ °C) \S+ (\S+) (\S+) (\S+) (\S+) (?:\S+ )?± 0.15 (pass|fail)", found[1]
    )
    for (point, *texts, decision), (name, _, y) in zip(rows, json_of(record), strict=True):
        shown = next(row["value"] for row in y["budget"] if row["input"] == "indication")
        assert (point, decision) == (name, y["conformity"]["decision"])
        assert all(map(shows, texts, (shown, y["value"], y["U"], y["k"])))
    assert {row[-1] for row in rows} == {"pass", "fail"}


@pytest.mark.parametrize("key", NEEDED.split())
def test_a_missing_item_is_named_and_makes_a_draft(key):
    text = text_of(record_of(certificate(**{key: None})), ".html")
    assert "DRAFT" in text
    assert set(re.findall(r"\((\w+)[.\w]*\)", text.split("lacks:")[1].split("Item")[0])) >= {key}


def test_a_draft_is_marked_on_every_page_and_invents_nothing(command, write, tmp_path):
    file = write((EXAMPLES / "basic.yaml").read_bytes() + b"document: {certificate: A-1}\n")
    done = command("report", file, "-o", tmp_path / "c.pdf")
    assert done.status == 0
    assert "draft" in done.err
    assert "(issued)" in done.err
    found = pages((tmp_path / "c.pdf").read_bytes())
    assert all("DRAFT" in page for page in found)
    assert not re.search(r"\d{4}-\d\d-\d\d|At the laboratory|accredit", " ".join(found[:2]))


@pytest.mark.parametrize(
    ("value", "standard", "rounding", "shown"),
    [
        (1.23456, 0.0111, {}, ["1.235", "0.022"]),
        (1.23456, 0.0111, {"up": True}, ["1.235", "0.023"]),
        (1.23456, 0.0111, {"digits": 1, "up": True}, ["1.23", "0.03"]),
        (-1.23456, 0.0498, {"decimal_comma": True}, ["−1,23", "0,10"]),
        (12345.6, 617, {}, ["12300", "1200"]),
        (1.23456e-12, 1.1e-15, {}, ["1.2346 × 10⁻¹²", "0.0022 × 10⁻¹²"]),
    ],
)
def test_rounding_follows_ilac_p14(value, standard, rounding, shown):
    assert first_row(lone(value, standard, rounding=rounding))[1:3] == shown


def test_the_decimal_comma_leaves_clauses_and_names_alone():
    given = certificate(method="Procedure 4.2") | {"rounding": {"decimal_comma": True}}
    page = Page(made(record_of(given), ".html"))
    assert "Procedure 4.2" in page.text
    assert [page.tables[1][1][place] for place in (1, -2)] == ["0,004", "± 0,15"]
    assert "95,45 %" in page.text
    assert not any(re.search(r"\d\.\d", c) for t in page.tables for row in t for c in row)


def test_u_is_never_stated_below_the_cmc():
    given = lone(1, 0.001, {"cmc": 0.0121})
    assert first_row(given)[2] == "0.013 *"
    assert "measurement capability (CMC)" in text_of(record_of(given), ".html")


def test_an_interval_that_is_wide_enough_gets_no_mark():
    given = lone(0, 1) | {"inputs": {"x": {"value": 0, "half_width": 1}}}
    record = record_of(given, 50_000)
    assert record.result.outputs["y"].monte_carlo.verdict == "not validated"
    assert not re.search("†|DRAFT|Monte", Page(made(record, ".html", "certificate")).text)


@pytest.mark.parametrize("released", [False, True])
def test_an_interval_that_is_too_narrow_makes_a_draft_with_its_remedy(released):
    """x² with x = 0.5 ± 1 is within 0.25 ± 2 for |x| < 1.5, which has the probability 0.819."""
    given = lone(0.5, 1, {"model": "x^2"})
    record = record_of(given, 200_000)
    if released:
        run = record.result.outputs["y"].monte_carlo
        run.attained = run.width = None
    text = Page(made(record, ".html", "certificate")).text
    share = re.search(r"DRAFT.*too narrow for y \((\S+) %, not 95.45 %\).*method: rules", text)
    assert float(share[1]) == pytest.approx(81.9, abs=0.5)
    with pytest.raises(BudgetError, match="cannot be a draft"):
        made(record, ".xml")
    mended = record_of(given | {"coverage": {"method": "rules"}}, 200_000)
    assert not checked_dossier(mended).draft


def test_a_given_limit_keeps_its_digits_and_a_worked_one_is_rounded():
    given = lone(10.000012, 0.01, {"tolerance": {"low": 9.00005, "high": "110 % of x"}})
    assert first_row(given)[-2:] == ["9.00005 to 11", "pass"]


@pytest.mark.parametrize("name", ["multimeter", "caliper", "published/ea-s2", "published/gum-h1"])
def test_the_certified_figures_are_those_of_the_statement(name):
    for one in checked_dossier(record_of(EXAMPLES / f"{name}.yaml")).stated:
        assert f"{one.value:f} ± {one.U:f}" in one.output.statement
        assert one.output.statement.endswith(f"k = {one.k}, p = {one.percent} %")


def test_dates_out_of_order_are_refused():
    message = refusal(certificate(issued="2025-03-06"))
    assert "document.issued: 2025-03-06 is before `calibrated_until`" in message


@pytest.mark.parametrize("kind", ["png", "jpeg", "svg"])
def test_the_logo_is_set_from_the_record_alone(kind, tmp_path):
    logo = tmp_path / f"logo.{kind}"
    if kind == "svg":
        logo.write_text(
            '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 9"><text y="8">EMBLEM</text>'
            "</svg>"
        )
    else:
        Image.new("RGB", (30, 20), "navy").save(logo)
    record = record_of(certificate(logo=str(logo)))
    logo.unlink()
    first = pypdf.PdfReader(io.BytesIO(made(record, ".pdf"))).pages[0]
    if kind == "svg":
        assert "EMBLEM" in first.extract_text()
    else:
        assert [picture.image.size for picture in first.images] == [(30, 20)]
    assert f'src="data:image/{kind}'.encode() in made(record, ".html")


@pytest.mark.parametrize("content", [b"\x89PNG\r\n\x1a\n cut", b"\xff\xd8 cut", b"<svg cut"])
def test_a_broken_logo_is_an_error_with_a_remedy(content, write):
    record = record_of(certificate(logo=str(write(content, "logo"))))
    with pytest.raises(BudgetError, match=r"document\.logo.*save it again"):
        made(record, ".pdf")


def test_text_longer_than_a_page_stays_within_the_margins():
    long = " ".join(f"word{n}" for n in range(1500))
    given = lone(1, 0.1, {"description": long})
    given["document"] |= {"conditions": long, "remarks": long}
    heights = []

    def note(text, page, line, *_):
        heights.extend([line[5] * page[3] + page[5]] * text.count("word"))

    for page in pypdf.PdfReader(io.BytesIO(made(record_of(given), ".pdf"))).pages:
        page.extract_text(visitor_text=note)
    assert len(heights) >= 3 * 1500
    assert 55 < min(heights) < max(heights) < 780
