"""Hand-made tables of points: their summaries, labels and units."""

import pytest
from builders import budget, codes, said
from data_files import holds, questions, read, remedies, xlsx
from pytest import approx

from budget_engine import BudgetError, evaluate

ALONG = {"readings": {"columns": ["R1", "R2", "R3"]}}
DOWN = {"readings": {"column": "U"}}


@pytest.fixture
def run(write):
    def of(table, x, unit="V", **keys):
        file = str(write(table, "points.csv" if isinstance(table, str) else "points.xlsx"))
        keys = keys if "layout" in keys else {"name": "Point", **keys}
        points = {"file": file, "inputs": {"x": x}, **keys}
        return evaluate(budget("x", {"x": {"unit": unit, "value": 1}}, unit, points=points))

    return of


def values(result):
    return [point.outputs["y"].value for point in result.points]


def message(result, code):
    return next(notice.message for notice in result.warnings if notice.code == code)


def test_a_mean_among_the_rows_of_a_point(run):
    table = "Run,A,B\nR1,1.1,2.1\nR2,1.2,2.3\nR3,1.6,2.5\nMean,1.3,2.3\n"
    assert "row 5, 'Mean'" in said(run(table, {"readings": {"rows": "2-5"}}, layout="columns"))
    assert not said(run(table, {"readings": {"rows": "2-4"}}, layout="columns"))


def test_a_mean_among_the_columns_of_a_point(run):
    table = "Point,R1,R2,Average\nA,1.1,1.3,1.2\nB,2.1,2.5,2.3\n"
    assert "column D, 'Average'" in said(run(table, {"readings": {"columns": ["B", "C", "D"]}}))


def test_standards_are_no_summaries(run):
    table = "Run,A,B\nStd 1,1.1,2.1\nStd 2,1.2,2.3\nStd 3,1.6,2.6\n"
    assert not said(run(table, {"readings": {"rows": "2-4"}}, layout="columns"))


def test_a_mean_among_the_points_of_columns(run):
    table = "Run,A,B,Mean\nR1,1.1,2.1,1.6\nR2,1.2,2.4,1.8\n"
    assert "read as a point" in said(run(table, {"readings": {"rows": "2-3"}}, layout="columns"))


@pytest.mark.parametrize("first", [1, 2])
def test_a_mean_after_each_point(run, first):
    means = (f"Mean,{n}.2\n" * (n >= first) for n in range(1, 6))
    table = "Point,U\n" + "".join(f"{n} V,{n}.1\n{n} V,{n}.3\n{m}" for n, m in enumerate(means, 1))
    try:
        remedy = remedies(message(run(table, DOWN), "summary-row"))[0]
    except BudgetError as error:
        remedy = remedies(str(error))[0]
    assert values(run(table, DOWN, **remedy)) == approx([1.2, 2.2, 3.2, 4.2, 5.2])


@pytest.mark.parametrize("other", ["1 kHz", "400 Hz"])
def test_points_at_two_frequencies(run, other):
    table = f"Point,Frequency,R1,R2,R3\n1 V,50 Hz,1.1,1.2,1.3\n1 V,{other},1.2,1.3,1.4\n"
    remedy = remedies(message(run(table, ALONG), "pooled-rows"))[0]
    assert values(run(table, ALONG, **remedy)) == approx([1.2, 1.3])


def test_a_logged_frequency_divides_nothing(write):
    text = "U,Frequency\n1.1,49.99\n1.3,50.01\n1.2,49.99\n1.2,50.01\n"
    assert not questions(read(write(text, "run.csv"), {"column": "U"}, "V"))


def test_a_label_that_is_merged_over_its_rows(run):
    rows = [["", "A", "B"], ["Readings", 1.1, 2.1], [None, 1.2, 2.2], [None, 1.6, 2.6]]
    result = run(xlsx(rows, merged=["A2:A4"]), {"readings": {"row": "Readings"}}, layout="columns")
    assert values(result) == approx([1.3, 2.3]) and not said(result)


def test_a_label_on_the_first_of_its_rows(run):
    table = "Run,A,B\nReadings,1.1,2.1\n,1.2,2.2\n,1.6,2.6\n"
    x = {"readings": {"row": "Readings"}, "pooled": {"sd": 0.1, "dof": 9}}
    remedy = remedies(message(run(table, x, layout="columns"), "rows-left-out"))[0]
    assert values(run(table, {"readings": remedy}, layout="columns")) == approx([1.3, 2.3])


@pytest.mark.parametrize("in_a_sheet", [False, True])
def test_a_title_over_several_columns(run, in_a_sheet):
    rows = [["Point", "U", None, None], ["A", 1.1, 1.2, 1.6], ["B", 2.1, 2.2, 2.6]]
    table = (
        xlsx(rows, merged=["B1:D1"]) if in_a_sheet else "Point,U,,\nA,1.1,1.2,1.6\nB,2.1,2.2,2.6\n"
    )
    asked = run(table, DOWN | {"pooled": {"sd": 0.1, "dof": 9}})
    remedy = remedies(message(asked, "header"))[-1]
    assert values(run(table, {"readings": remedy})) == approx([1.3, 2.3])


def test_a_name_over_several_columns(run):
    table = "Run,A,,B,\nR1,1.1,1.2,2.1,2.2\nR2,1.3,1.4,2.3,2.4\n"
    assert "column C, E have" in said(run(table, {"readings": {"rows": "2-3"}}, layout="columns"))


def test_a_title_under_one_with_a_unit(run):
    rows = [[None, "As found (V)", None, "As left (V)"], ["Point", "R1", "R2", "R1", "R2"]]
    table = xlsx([*rows, ["A", 1.1, 1.3, 1.5, 1.7]], merged=["B1:C1", "D1:E1"])
    x = {"readings": {"columns": ["As left R1", "As left R2"]}}
    assert values(run(table, x)) == approx([1.6])


def test_names_that_are_values_too(run):
    table = "Nominal (mV),100,200\nR1,1.1,2.1\n"
    x = {"value": {"row": "Nominal"}, "standard": 0.01}
    assert values(run(table, x, layout="columns")) == approx([0.1, 0.2])


@pytest.mark.parametrize("title", ["U (±mV)", "U (± mV, k=2)", "U [+/-mV]"])
def test_a_sign_before_a_title_s_unit(run, title):
    result = run(f"Point;{title}\nA;2\nB;4\n", {"standard": {"column": "U"}})
    assert [point.outputs["y"].u for point in result.points] == approx([0.002, 0.004])


@pytest.mark.parametrize(
    ("title", "u"), [("U (% of reading)", 0.02), ("U % FS", 0.02), ("U (ppm of reading)", 2e-6)]
)
def test_a_title_that_gives_shares(run, title, u):
    table = f"Point,{title}\nA,2\nB,4\n"
    remedy = remedies(message(run(table, {"standard": {"column": "B"}}), "column-unit"))[0]
    assert run(table, {"standard": {"column": "B", **remedy}}).points[0].outputs["y"].u == approx(u)


@pytest.mark.parametrize(
    "table",
    [
        "Point,R1,R2,R3\n100 mV,100.01,100.02,100.01\n1 V,1.0001,1.0002,1.0001\n",
        "Point,R1,R2,R3\n1 kV,1.0001,1.0002,1.0001\n",
        "Point,Range,R1,R2,R3\nhalf,100 mV,50.01,50.02,50.01\n",
        "Point,R1,R2,R3,Unit\nA,10.1,10.2,10.1,mV\nB,20.1,20.2,20.1,\n",
    ],
)
def test_bare_numbers_that_look_like_another_unit(run, table):
    assert "column-unit" in codes(run(table, ALONG))


def test_a_point_s_name_may_be_in_another_unit(run):
    table = "Point,R1,R2,R3\n100 mV,0.1001,0.1002,0.1001\n1 kV,1000.1,1000.2,1000.1\n"
    assert not said(run(table, ALONG))


def test_a_row_with_like_numbers_and_another_unit(run):
    table = "Run,A,B\nNominal (mV),100,200\nR1,100.1,200.1\nR2,100.2,200.2\n"
    assert "names mV" in said(run(table, {"readings": {"rows": "3-4"}}, layout="columns"))


def test_a_column_of_units_is_no_point(run):
    table = "Run,Unit,A,B\nR1,mV,100,200\nR2,mV,102,202\n"
    result = run(table, {"readings": {"rows": "2-3"}}, layout="columns")
    assert values(result) == approx([0.101, 0.201]) and not said(result)


def test_a_remedy_within_one_point_keeps_the_others(run):
    table = "Point,U\nA,1.1\nA,1.3\n# adjusted\nA,1.5\nA,1.7\nB,2.1\nB,2.3\n"
    first, second = remedies(message(run(table, DOWN), "pooled-rows"))[:2]
    assert values(run(table, DOWN, **first)) == approx([1.2, 2.2])
    assert values(run(table, DOWN, **second)) == approx([1.6, 2.2])


@pytest.mark.parametrize(
    ("text", "unit", "meant"),
    [
        ("Value,Units\n1.1,IN\n1.2,IN\n", "mm", "in"),
        ("n,Value (Zoll)\n1,1.1\n2,1.2\n", "mm", "in"),
        ("n,Value (мВ)\n1,1.1\n2,1.2\n", "V", "mV"),
        ("n,Value (кОм)\n1,1.1\n2,1.2\n", "Ω", "kΩ"),
    ],
)
def test_units_in_other_spellings(write, text, unit, meant):
    (question,) = questions(read(write(text, "run.csv"), {"column": "Value"}, unit))
    assert remedies(question.message)[0] == {"unit": meant}


def test_a_reading_that_is_remarked_void(write):
    file = write("U,Remark\n1.1,\n1.4,void: door open\n1.2,\n1.3,\n", "run.csv")
    (question,) = questions(read(file, {"column": "U"}, "V"))
    remedied = read(file, {"column": "U", **remedies(question.message)[0]}, "V")
    assert holds(remedied, [1.1, 1.2, 1.3]) and not questions(remedied)


def test_a_run_up_and_down_keeps_its_points(run):
    visits = (("0", 0.0), ("5", 5.0), ("10", 10.0), ("5", 5.2), ("0", 0.2))
    table = "Point,U\n" + "".join(f"{name},{x}\n,{x + 0.2}\n" for name, x in visits)
    result = run(table, DOWN)
    assert values(result) == approx([0.1, 5.1, 10.1, 5.3, 0.3]) and "`pool: true`" in said(result)
    assert values(run(table, DOWN, pool=True)) == approx([0.2, 5.2, 10.1])


def test_single_readings_up_and_down_keep_their_points_where_one_is_enough(run):
    table = "Point,U\n0,0.1\n5,5.1\n10,10.1\n5,5.3\n0,0.3\n"
    result = run(table, DOWN | {"pooled": {"sd": 0.1, "dof": 9}})
    assert values(result) == approx([0.1, 5.1, 10.1, 5.3, 0.3])


@pytest.mark.parametrize(
    "table",
    [
        "Set,A,B\nAs found\nR,1.8,2.8\nR,1.6,2.6\nAs left\nR,1.1,2.1\nR,1.3,2.3\n",
        "Set,,A,B\nR,As found,1.8,2.8\nR,,1.6,2.6\nR,As left,1.1,2.1\nR,,1.3,2.3\n",
    ],
)
def test_two_stages_down_a_point_s_column(run, table):
    asked = run(table, {"readings": {"row": "R"}}, layout="columns")
    remedy = remedies(message(asked, "pooled-rows"))[1]
    assert values(run(table, {"readings": remedy}, layout="columns")) == approx([1.2, 2.2])


def test_a_mean_in_a_second_column_of_labels(run):
    table = "Set,,A\nR,1,1.1\nR,2,1.2\nR,3,1.6\nR,Mean,1.3\n"
    assert "summary-row" in codes(run(table, {"readings": {"row": "R"}}, layout="columns"))


def test_a_unit_in_the_name_of_a_point_s_column(run):
    table = "Run,Low (mV),High (V)\nR1,100.1,10.1\nR2,100.2,10.2\n"
    assert "'Low (mV)'" in said(run(table, {"readings": {"rows": "2-3"}}, layout="columns"))


def test_a_row_that_was_measured_again(run):
    table = "Point,R1,R2,R3\nA,1.1,1.2,1.3\nB,5.1,5.2,5.3\nB,2.1,2.2,2.3\n"
    remedy = remedies(message(run(table, ALONG), "pooled-rows"))[0]
    assert values(run(table, ALONG, **remedy)) == approx([1.2, 2.2])


def test_point_is_no_unit_of_length(run):
    assert not said(run("Point,R1,R2,R3\n20 mm,20.1,20.2,20.3\n", ALONG, "mm"))


def test_a_column_of_remarks_is_no_point(run):
    table = "Run,A,Remarks\nR1,1.1,\nR2,1.3,re-seated\n"
    assert values(run(table, {"readings": {"rows": "2-3"}}, layout="columns")) == approx([1.2])


def test_a_name_that_has_no_use(run):
    table = "Run,A,B\nR1,1.1,2.1\nR2,1.3,2.3\n"
    asked = run(table, {"readings": {"rows": "2-3"}}, layout="columns", name="R1")
    assert "`name` has no use" in said(asked)
