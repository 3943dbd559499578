"""Small budgets with a certificate, and the blocks of its page as plain values."""

from readers import record_of

from budget_engine.documents import blocks
from budget_engine.documents.pages.paper import paper
from budget_engine.issuing.drafts import checked_dossier

# Only the details without which a certificate is a draft.
NEEDED_DETAILS = {
    "certificate": "C-1",
    "laboratory": {"name": "Lab", "address": "1 Lab Road"},
    "customer": {"name": "Acme", "address": "2 Mill Lane"},
    "item": {"name": "Voltmeter", "serial": "S7"},
    "method": "By comparison.",
    "place": "laboratory",
    "calibrated": "2026-03-04",
    "issued": "2026-03-06",
    "conditions": "At 23 °C.",
    "traceability": "To the SI.",
    "authorised_by": "A. Signer",
}
_MARKUP = {"plain": "{}", "italic": "*{}*", "sub": "~{}~", "code": "`{}`"}


def meter(output=None, document=None, **top):
    """A meter that shows 10.03 V for 10 V. With u = 0.01 V and k = 2, y is (0.030 ± 0.020) V."""
    given = {
        "coverage": {"k": 2},
        "outputs": {"y": {"model": "shown - true"} | (output or {})},
        "inputs": {
            "shown": {"value": "10.03 V"},
            "true": {"value": "10.00 V", "standard": 0.01},
        },
        "document": NEEDED_DETAILS | (document or {}),
    }
    return given | top


def direct(x, output=None, document=None, **top):
    """A budget whose result is its only input, x."""
    return meter({"model": "x"} | (output or {}), document, inputs={"x": x}, **top)


def point(name, shown=10.03, output=None, **keys):
    """A point of `meter`. `output` changes the keys of y."""
    given = {"name": name, "inputs": {"shown": {"value": shown}}} | keys
    if output:
        given["outputs"] = {"y": output}
    return given


def dossier_of(given, part="certificate"):
    return checked_dossier(record_of(given), part)


def page_of(given, part="certificate"):
    return paper(dossier_of(given, part)).blocks


def marked(text):
    """Write rich text as a wording file does, with *italics* and ~subscripts~."""
    return "".join(_MARKUP[span.face].format(span.text) for span in text)


def section(page, title):
    """Return the blocks between a main heading and the next one, or the signature."""
    content = []
    for block in page[page.index(blocks.Heading(title)) + 1 :]:
        is_main_heading = isinstance(block, blocks.Heading) and block.level == 1
        if is_main_heading or isinstance(block, blocks.Signature):
            break
        content.append(block)
    return content


def of_kind(page, kind):
    return [block for block in page if isinstance(block, kind)]


def paragraphs(page, title):
    return [marked(block.text) for block in of_kind(section(page, title), blocks.Paragraph)]


def columns_of(table):
    """Return each column as a list of its head and its cells."""
    return [[marked(column.head), *column.cells] for column in table.columns]


def result_tables(given):
    return of_kind(section(page_of(given), "Results"), blocks.Table)


def result_columns(given):
    """Return the columns of the only table of results."""
    (table,) = result_tables(given)
    return columns_of(table)
