"""The uncertainty report, read back from PDF, HTML and Markdown."""

import io
import re
import subprocess
import sys
from xml.etree import ElementTree

import pypdf
import pytest
from builders import HYGROMETER, TEN, budget
from readers import (
    EXAMPLES,
    Page,
    certificate,
    json_of,
    made,
    markdown_tables,
    pages,
    record_of,
    shows,
    text_of,
    workbook,
)
from reports import sixty_inputs

from budget_engine import BudgetError
from budget_engine.documents.formats import pdf
from budget_engine.documents.numerals import paddings

H1 = EXAMPLES / "published/gum-h1.yaml"
PAGED = (".pdf", ".html", ".md")
TYPED = '=1+1 <b> #panic("x") $a$ *b* & </style> Ωμέγα Калибровка'
NORMAL = budget("x", {"x": {"value": 1, "standard": 0.9}})
RECTANGULAR = budget("x", {"x": {"value": 1, "half_width": 1}})


def tables_of(record, suffix):
    content = made(record, suffix)
    return Page(content).tables if suffix == ".html" else markdown_tables(content)


def column(table, head):
    (index,) = (i for i, text in enumerate(table[0]) if text.startswith(head))
    return [row[index] for row in table[1:]]


@pytest.mark.parametrize("suffix", [".html", ".md"])
@pytest.mark.parametrize("name", ["published/gum-h1", "multimeter", "thermometer", "caliper"])
def test_the_budget_tables_hold_the_figures_of_the_json(name, suffix):
    record = record_of(EXAMPLES / f"{name}.yaml")
    budgets = [t for t in tables_of(record, suffix) if t[0][-1].startswith("Share")]
    for table, (_, _, y) in zip(budgets, json_of(record), strict=True):
        sources = [table[0], *(row for row in table[1:-1] if row[-1])]
        for head, key in (
            ("Standard", "u"),
            ("Sensitivity", "sensitivity"),
            ("Contribution", "contribution"),
            ("Degrees", "dof"),
        ):
            pairs = zip(column(sources, head), y["budget"], strict=True)
            assert all(shows(text, row[key]) for text, row in pairs), head
        assert shows(column(table, "Contribution")[-1], y["u"])
        assert shows(column(table, "Estimate")[-1], y["value"])


def test_the_pdf_holds_the_figures_of_the_json():
    record = record_of(H1)
    ((_, _, y),), text = json_of(record), text_of(record, ".pdf")
    assert text.index("l = (50000838 ± 92) nm, k = 2.92, p = 99 %") < text.index("Model")
    number = r"(−?[\d.]+(?: × 10[⁻⁰¹²³⁴-⁹]+)?|∞)"
    rows = re.findall(
        rf"{number} \S+ (?:normal|rectangular|arcsine) {number} {number} {number} {number}", text
    )
    for texts, row in zip(rows, y["budget"], strict=True):
        figures = (
            row["u"],
            row["dof"],
            row["sensitivity"],
            row["contribution"],
            100 * row["share"],
        )
        assert all(map(shows, texts, figures)), texts


@pytest.mark.parametrize("suffix", [*PAGED, ".xlsx"])
def test_a_report_names_its_warnings_software_pack_and_hash(suffix):
    record = record_of(H1)
    text, result = text_of(record, suffix), record.result
    assert "second-order terms would change u" in result.warnings[0].message
    for wanted in (
        *(w.message for w in result.warnings),
        result.hash,
        result.version,
        "calibrated",
    ):
        assert wanted.replace(" ", "") in text.replace(" ", "")


@pytest.mark.parametrize("suffix", PAGED)
def test_a_series_shows_its_rule_its_blunder_and_the_classical_result(suffix):
    inputs = {"x": {"readings": [*TEN, 12.5], "law": "laplace", "policy": {"outliers": "remove"}}}
    record = record_of(budget("x", inputs))
    found, text = record.result.inputs["x"].readings, text_of(record, suffix)
    assert re.search(r"Removed:? 12\.50", text)
    for wanted in (found.rule, found.because, found.source, max(found.formula.split("x̂"), key=len)):
        assert wanted.replace(" ", "") in text.replace(" ", "")
    classical = re.search(r"Classical: mean ± t·s/√n[ |]+([\d.]+)[ |]+([\d.]+)", text)
    assert shows(classical[1], 10.012)
    assert shows(classical[2], 0.014742)


def test_the_plot_of_a_series_has_each_reading_at_its_height():
    page = made(record_of(budget("x", {"x": {"readings": HYGROMETER}})), ".html").decode()
    svg = ElementTree.fromstring(re.search("<svg.*</svg>", page)[0])
    ticks = {t.text: float(t.get("y")) - 2.5 for t in svg.findall("{*}text[@text-anchor='end']")}
    heights = [float(dot.get("cy")) for dot in svg.findall("{*}circle")]
    assert heights == pytest.approx([ticks[f"{x:.2f}"] for x in HYGROMETER], abs=0.02)


def test_correlations_and_the_plan_are_reported():
    text = text_of(record_of(EXAMPLES / "published/gum-h2.yaml"), ".html")
    assert "V, I simultaneous readings −0.355" in text  # GUM table H.2 has −0.36
    assert "X, Z outputs that share inputs 0.9925" in text
    inputs = {"x": {"readings": [12, 15, 9]}, "b": {"value": 0, "standard": 1}}
    planned = budget("x + b", inputs, plan={"input": "x", "sd": 3, "target": 4})
    text = text_of(record_of(planned), ".html")
    assert "Take 6 readings" in text
    assert "gum 5 3.745" in text


@pytest.mark.parametrize("suffix", [*PAGED, ".xlsx"])
def test_nothing_is_called_validated_unless_it_was(suffix):
    def said(given, trials):
        block = {"document": certificate(columns=None)["document"]}
        return text_of(record_of(given | block, trials), suffix).lower()

    assert "validated" not in said(NORMAL, None)
    assert "validated" not in (few := said(NORMAL, 1000))
    assert "undecided" in few
    assert set(re.findall(r"(\w+) validated", said(RECTANGULAR, 50_000))) == {"not"}
    coarse = NORMAL | {"monte_carlo": {"digits": 1}}
    assert "was validated by monte carlo" in said(coarse, 100_000)


def test_a_validation_shows_its_interval_histogram_and_audit():
    record = record_of(EXAMPLES / "basic.yaml", 20_000)
    page, found = Page(made(record, ".html")), record.result.outputs["error"].monte_carlo
    (table,) = (t for t in page.tables if t[0][0] == "Figure")
    figures = (found.mean, found.u, *found.interval, *found.shortest)
    assert all(map(shows, column(table, "Monte Carlo"), figures))
    (table,) = (t for t in page.tables if t[0][0] == "Simulated law")
    audits = record.result.inputs["indication"].readings.audit
    pairs = zip(column(table, "Coverage"), audits, strict=True)
    assert all(shows(text[:-2], 100 * audit.coverage) for text, audit in pairs)
    assert "Probability density" in page.text


@pytest.mark.parametrize("suffix", [*PAGED, ".docx", ".xlsx", ".xml"])
def test_users_text_prints_as_typed(suffix):
    given = certificate(certificate=TYPED, remarks="a bell \a") | {"title": TYPED}
    given["points"] = [given["points"][0] | {"name": TYPED}]
    record = record_of(given)
    assert text_of(record, suffix).count(TYPED) >= 3
    assert "\a" not in text_of(record, suffix)


def test_users_text_is_no_tag_and_no_formula():
    record = record_of(NORMAL | {"title": TYPED})
    assert b"<b>" not in made(record, ".html") + made(record, ".md")
    assert made(record, ".html").count(b"</style>") == 1
    title = workbook(made(record, ".xlsx"), formulas=True)["Results"]["A1"]
    assert (title.value, title.data_type) == (TYPED, "s")


def test_the_html_needs_no_other_file():
    page = Page(content := made(record_of(EXAMPLES / "certificate.yaml"), ".html"))
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe", "object"}
    assert not [keys for _, keys in page.tags if keys.keys() & {"src", "href"}]
    assert b"url(" not in content


def test_the_pdf_declares_pdf_a_and_embeds_its_fonts():
    reader = pypdf.PdfReader(io.BytesIO(made(record_of(H1), ".pdf")))
    metadata = reader.trailer["/Root"]["/Metadata"].get_data()
    assert re.search(rb"pdfaid:part\W+2", metadata)
    for font in (f for page in reader.pages for f in page["/Resources"]["/Font"].values()):
        descriptor = font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
        assert {"/FontFile2", "/FontFile3"} & descriptor.keys()


def test_a_character_without_a_font_is_named(monkeypatch):
    compiled = pdf._compiled
    monkeypatch.setattr(
        pdf, "_compiled", lambda paper, options, system_fonts: compiled(paper, options, False)
    )
    with pytest.raises(BudgetError, match=r"漢 \(U\+6F22 .*install a font"):
        made(record_of(NORMAL | {"title": "漢"}), ".pdf")


def test_a_long_table_repeats_its_header_and_loses_no_row():
    found = pages(made(record_of(sixty_inputs()), ".pdf"))
    with_rows = [page for page in found if re.search(r"arcsine ∞", page)]
    assert len(with_rows) > 1
    assert all("Sensitivity" in page for page in with_rows)
    assert sum(page.count("∞ 0.001 ") for page in found) == 60


def test_paddings_bring_the_decimal_marks_into_line():
    assert paddings(["−12.5", "0.25", "100", "∞", ""]) == ["0", "−00", "−", "−00", ""]


@pytest.mark.parametrize(
    ("model", "latex"),
    [
        ("a - (b - a)", r"a - \left( b - a \right)"),
        ("a / (b * a) / b", r"\frac{a}{b \cdot a \cdot b}"),
        ("(a / b)^2", r"{\left( \frac{a}{b} \right)}^{2}"),
        ("(-a)^2 * -b", r"{\left( − a \right)}^{2} \cdot \left( − b \right)"),
        ("sqrt(a + b)", r"\sqrt{a + b}"),
        ("(2e-7)^a", r"{\left( 2 × 10⁻⁷ \right)}^{a}"),
    ],
)
def test_the_typeset_model_keeps_its_meaning(model, latex):
    inputs = {"a": {"value": 2, "standard": 0.1}, "b": {"value": 3, "standard": 0.1}}
    record = record_of(budget(model, inputs))
    found = re.search(r"\$\$\n(.*)\n\$\$", made(record, ".md").decode())[1]
    bare = re.sub(r"\\(?:mathit|text)\{(.*?)\}", r"\1", found)
    assert bare == f"y = {latex}"


def test_a_model_wider_than_a_line_is_broken_with_its_brackets_kept():
    names = [f"a_rather_long_name_{n}" for n in range(6)]
    inputs = {name: {"value": 1, "standard": 0.1} for name in names}
    record = record_of(budget(f"2 / sqrt({' + '.join(names)})^3", inputs))
    text = text_of(record, ".pdf").replace(" ", "")
    assert f"y=2/sqrt({'+'.join(names)})^3" in text


@pytest.mark.parametrize(
    "given",
    [
        budget("x", {"x": {"value": 3}}),
        budget("x^2", {"x": {"value": 0, "standard": 1}}),
        budget("x", {"x": {"readings": [5, 5, 5], "resolution": 1}}),
        budget("x", {"x": {"readings": {"min": 1, "max": 2, "n": 9}}}),
        budget("x", {"x": {"readings": [1e-30 * (1 + i % 7) for i in range(900)]}}),
        budget("x", {"x": {"readings": [1e7 + 0.1, 1e7 + 0.3]}}),
        EXAMPLES / "published/gum-h5.yaml",
    ],
    ids=["constant", "no slope", "identical", "extremes", "long", "two", "groups"],
)
def test_odd_budgets_are_reported_with_no_nan(given):
    record = record_of(given, 1000)
    for suffix in (".pdf", ".html", ".xlsx"):
        assert not re.search(r"\b(nan|inf)\b", text_of(record, suffix), re.I)
    assert not re.search(rb"\b(nan|inf)\b", made(record, ".html"))


def test_budget_run_loads_nothing_that_documents_need():
    command = [sys.executable, "-X", "importtime", "-m", "budget_engine", "run", H1]
    loaded = subprocess.run(command, capture_output=True, check=True).stderr.decode("latin-1")
    assert "budget_engine.cli.reports" in loaded
    assert not re.search(r" typst|jinja2|xlsxwriter|engine\.records|\.dossier", loaded)
