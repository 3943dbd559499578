"""Reading each format back, with libraries other than those that wrote it."""

import io
import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import docx
import openpyxl
import pypdf
import yaml
from builders import ROOT

from budget_engine import records
from budget_engine.documents import formats
from budget_engine.issuing.drafts import checked_dossier
from budget_engine.loading import seal
from budget_engine.montecarlo import threads
from budget_engine.montecarlo.intervals import evaluate

EXAMPLES = ROOT / "examples"
SPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−,", "0123456789--.")


def certificate(**document):
    """The template, with these keys of its `document` block changed; None takes one out."""
    given = yaml.safe_load((EXAMPLES / "certificate.yaml").read_bytes())
    given["document"] = {k: v for k, v in (given["document"] | document).items() if v is not None}
    return given


def record_of(given, trials=None):
    with seal.opened(given) as budget:
        result = threads.run(budget, trials, 1) if trials else evaluate(budget)
    return records.made(budget, result)


def json_of(record):
    """Each output's JSON, with its point and its name."""
    data = json.loads(records.stored(record))["result"]
    points = data["points"] or [data | {"name": ""}]
    return [(p["name"], name, y) for p in points for name, y in p["outputs"].items()]


def made(record, suffix, part="both"):
    return formats.of_dossier(checked_dossier(record, part), suffix)


def pages(pdf):
    return [" ".join(p.extract_text().split()) for p in pypdf.PdfReader(io.BytesIO(pdf)).pages]


class Page(HTMLParser):
    """An HTML page's tags, its text, and its tables as rows of cells."""

    def __init__(self, content):
        super().__init__()
        self.tags, self.tables, self.parts, self.within = [], [], [], set()
        self.feed(content.decode())
        self.text = " ".join("".join(self.parts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.within.add(tag)
        self.parts.append(" " * (tag not in ("i", "sub", "span")))
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")

    def handle_endtag(self, tag):
        self.within.discard(tag)

    def handle_data(self, data):
        if "style" not in self.within:
            self.parts.append(data)
        if self.within & {"td", "th"}:
            self.tables[-1][-1][-1] += data.replace("\n", " ")


def markdown_tables(content):
    found = [part.splitlines() for part in content.decode().split("\n\n") if part.startswith("|")]
    split = ([line[2:-2].split(" | ") for line in lines] for lines in found)
    return [
        [[re.sub(r"\\|\*|</?sub>", "", c) for c in row] for row in (t[0], *t[2:])] for t in split
    ]


def workbook(content, formulas=False):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=not formulas)


def text_of(record, suffix):
    """All that a person or a program would read in the file."""
    content = made(record, suffix)
    if suffix == ".pdf":
        return " ".join(pages(content))
    if suffix == ".html":
        return Page(content).text
    if suffix == ".xlsx":
        cells = (cell for sheet in workbook(content) for row in sheet.values for cell in row)
        return " ".join(str(cell) for cell in cells if cell is not None)
    if suffix == ".docx":
        return " ".join(
            "".join(docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()")).split()
        )
    if suffix == ".xml":
        return " ".join(" ".join(ElementTree.fromstring(content).itertext()).split())
    text = re.sub(r"\\(.)", r"\1", content.decode())
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def shows(text, expected):
    """Whether the printed number is `expected`, to half a unit of its last digit."""
    plain = text.strip(" *†").translate(_LOWERED).replace(" × 10", "e")
    if expected is None:
        return plain == "∞"
    digits, _, power = plain.partition("e")
    place = int(power or 0) - len(digits.partition(".")[2])
    return abs(float(plain) - expected) <= 0.5001 * 10.0**place
