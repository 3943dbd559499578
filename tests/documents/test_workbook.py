"""The workbook's stored values and its formulas both give the figures of the JSON."""

import ast
import math
import re
import shutil
import subprocess
from functools import cache

import pytest
from builders import TEN, budget
from readers import EXAMPLES, json_of, made, record_of, workbook
from scipy import stats

FEW = {"a": {"value": 1, "standard": 0.3, "dof": 2.5}, "b": {"value": 2, "half_width": 0.2}}
TIED = {
    "a": {"readings": TEN, "resolution": 0.1},
    "b": {"value": 2, "standard": 0.02, "dof": 4},
    "c": {"value": 2, "standard": 0.01, "dof": 9},
}
BUDGETS = {
    "truncated": EXAMPLES / "published/gum-h1.yaml",
    "simultaneous": EXAMPLES / "published/gum-h2.yaml",
    "second order": EXAMPLES / "published/ea-s4.yaml",
    "two groups": EXAMPLES / "thermometer.yaml",
    "convolution": EXAMPLES / "caliper.yaml",
    "nearly normal": EXAMPLES / "basic.yaml",
    "fractional": budget("a * b", FEW, coverage={"probability": 0.99}),
    "fixed k": budget("a * b", FEW, coverage={"k": 2}),
    "leup": budget("a * b", FEW, coverage={"method": "leup"}),
    "cmc": budget("a * b", FEW, output={"cmc": 5}),
    "stated r": budget("a - b + c", TIED, correlations=[{"between": ["a", "b"], "r": 0.6}]),
    "own factor": budget(
        "a", {"a": {"readings": {"min": 1, "max": 2.00001, "n": 30}, "law": "normal"}}
    ),
    "constant": budget("a", {"a": {"value": 1}}),
}
FUNCTIONS = {
    "ABS": abs,
    "SQRT": math.sqrt,
    "INT": math.floor,
    "SUM": lambda cells: sum(x for x in cells if not isinstance(x, str)),
    "MAX": lambda *xs: max(x for x in (xs if xs[1:] else xs[0]) if not isinstance(x, str)),
    "SUMPRODUCT": lambda xs, ys: sum(x * y for x, y in zip(xs, ys, strict=True)),
    "ISNUMBER": lambda x: not isinstance(x, str),
    "NORMSINV": stats.norm.ppf,
    "NORMSDIST": stats.norm.cdf,
    "BETAINV": stats.beta.ppf,
    "BETADIST": stats.beta.cdf,
}


@cache
def calculated(sheet, place):
    """A cell's value from the formulas alone, by Python's own arithmetic."""

    class Lazy(ast.NodeTransformer):
        def visit_Call(self, node):
            self.generic_visit(node)
            return ast.IfExp(*node.args) if node.func.id == "IF" else node

    def fetch(places):
        if ":" in places:
            return [fetch(cell.coordinate) for row in sheet[places] for cell in row]
        return calculated(sheet, places)

    if sheet[place].data_type != "f":
        return "" if sheet[place].value is None else sheet[place].value
    text = sheet[place].value[1:].replace("$", "").replace("^", "**")
    if link := re.fullmatch(r"(\w+)!(\w+)", text):
        return calculated(sheet.parent[link[1]], link[2])
    text = re.sub(r"\b[A-Z]\d+(:[A-Z]\d+)?", r"fetch('\g<0>')", text)
    tree = ast.fix_missing_locations(Lazy().visit(ast.parse(text, mode="eval")))
    return eval(compile(tree, place, "eval"), FUNCTIONS | {"fetch": fetch})


def near(expected):
    return expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-8, abs=1e-30)


def formula_cells(book):
    return [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]


@pytest.mark.parametrize("name", BUDGETS)
def test_stored_values_and_formulas_agree_with_the_json(name):
    record = record_of(BUDGETS[name])
    stored, live = workbook(content := made(record, ".xlsx")), workbook(content, formulas=True)
    rows = list(stored["Results"].values)[4:]
    for row, (_, output, y) in zip(rows, json_of(record), strict=True):
        figures = (y["u"], y["dof"] or "∞", y["k"], y["probability"], y["U"], y["statement"])
        assert list(row[1:3] + row[4:10]) == [output, *map(near, (y["value"], *figures))]
    for cell in formula_cells(live):
        value = stored[cell.parent.title][cell.coordinate].value
        assert calculated(cell.parent, cell.coordinate) == near(value), cell.value
    labelled = {row[0].value: row[1] for row in live["Budgets"].iter_rows()}
    assert all(c.data_type == "f" for k, c in labelled.items() if str(k).startswith("Effective"))
    by_student = y["coverage_method"] == "welch-satterthwaite" and name != "own factor"
    assert (labelled["Coverage factor k"].data_type == "f") == by_student


def test_an_edited_amount_flows_through_to_u():
    live = workbook(made(record_of(BUDGETS["fractional"]), ".xlsx"), formulas=True)
    assert live["Budgets"]["E4"].value == 0.2
    live["Budgets"]["E4"] = 0.9
    variance = 0.6**2 + 0.9**2 / 3
    k = stats.t.ppf(0.995, variance**2 / (0.6**4 / 2.5))
    assert calculated(live["Results"], "I5") == pytest.approx(k * math.sqrt(variance))


def test_budgets_that_share_an_upstream_budget_add_up(write):
    upstream = write(
        "outputs: {R: {model: a + b}}\n"
        "inputs: {a: {readings: [1, 3, 2, 4]}, b: {value: 0, half_width: 2}}\n"
    )
    for second in ({"from": str(upstream), "standard": 0.5}, {"value": 1, "standard": 0.5}):
        record = record_of(budget("2 * p - q", {"p": {"from": str(upstream)}, "q": second}))
        live = workbook(made(record, ".xlsx"), formulas=True)
        assert calculated(live["Results"], "I5") == near(record.result.outputs["y"].U)


def test_the_readings_are_listed_with_what_was_removed():
    given = budget("x", {"x": {"readings": [*TEN, 12.5], "policy": {"outliers": "remove"}}})
    rows = list(workbook(made(record_of(given), ".xlsx"))["Readings"].values)[1:]
    assert [(row[4], row[6]) for row in rows] == [*((x, None) for x in TEN), (12.5, "removed")]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_recalculates_the_stored_values(tmp_path):
    contents = {f"{n}.xlsx": made(record_of(b), ".xlsx") for n, b in enumerate(BUDGETS.values())}
    for name, content in contents.items():
        workbook(content, formulas=True).save(tmp_path / name)  # which drops the stored values
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run(
        [*command, *contents], cwd=tmp_path, check=True, capture_output=True, timeout=300
    )
    for name, content in contents.items():
        ours, theirs = workbook(content), workbook((tmp_path / "out" / name).read_bytes())
        for cell in formula_cells(workbook(content, formulas=True)):
            sheet, place = cell.parent.title, cell.coordinate
            assert theirs[sheet][place].value == near(ours[sheet][place].value), cell.value
