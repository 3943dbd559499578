"""Tables that are read rightly and without a question, as they stand or with their keys."""

import shutil
import subprocess

import pytest
from builders import refusal
from data_files import holds, questions, read, xlsx

from budget_engine import evaluate

A, B = [1.12, 1.15, 1.11], [2.31, 2.35, 2.34]
MINUS, MILLI = [-x for x in A], [x / 1000 for x in A]


def rows(pattern, values=A):
    return "".join(pattern.format(x, n=n) + "\n" for n, x in enumerate(values, 1))


BLOCKS = "n,U,I\n" + rows("{n},{},9.5") + "\nn,I,U\n" + rows("{n},9.5,{}", B)
LONG = "Time,Channel,U\n" + "".join(
    f"10:0{n},101,{a}\n10:0{n},102,{b}\n" for n, (a, b) in enumerate(zip(A, B, strict=True))
)
COLUMN = [[x] for x in A]
CASES = {
    "the header of the chosen rows": (BLOCKS, {"column": "U", "rows": "7-9"}, B),
    "exact letter case": ("t,T\n" + rows("{n}5.5,{}"), {"column": "T"}, A),
    "a number as a title": ("Time,101,102\n" + rows("10:0{n},7.5,{}"), {"column": 102}, A),
    "a stated header of numbers": ("2,1\n" + rows("{},7.5"), {"header": 1, "column": 2}, A),
    "a line break in a title": ('n,"U\n(mV)"\n' + rows("{n},{}"), {"column": "U"}, MILLI),
    "no header": ("a note\n" + rows("{}"), {"header": "none", "rows": "2-4"}, A),
    "two rows of titles": (
        ",Up,,Down,\nn,U,I,U,I\n" + rows("{n},7.5,8.5,{},9.5"),
        {"column": "Down U"},
        A,
    ),
    "unit after an underscore": ("n,voltage_mV\n" + rows("{n},{}"), {}, MILLI),
    "unit as the title": ("n,mV\n" + rows("{n},{}"), {}, MILLI),
    "unit before a remark": ('n,"U, mV (serial 12)"\n' + rows("{n},{}"), {"column": "U"}, MILLI),
    "unit spelt out": ("n,U,Unit\n" + rows("{n},{},Millivolt DC"), {}, MILLI),
    "unit in a number format": (
        xlsx([["U"], *COLUMN], formats=dict.fromkeys(("A2", "A3", "A4"), '0.00" mV"')),
        {},
        MILLI,
    ),
    "unit in a merged title": (
        xlsx([["Output (mV)"], ["a", "b"], *([x, x + 0.1] for x in A)], merged=["A1:B1"]),
        {"column": "a"},
        MILLI,
    ),
    "signs apart": ("+ 1.12\n- 1.15\n+ 1.11\n", {}, [1.12, -1.15, 1.11]),
    "plus left blank": ("N   1.12 V\nN - 1.15 V\nN   1.11 V\n", {}, [1.12, -1.15, 1.11]),
    "all minus, under a title": ("Sign,U\n" + rows("-,{}"), {"column": "U"}, MINUS),
    "a stated sign": ("U,S\n" + rows("{},-"), {"column": "U", "sign": "S"}, MINUS),
    "samples called #2": ("Sample,U\n" + rows("#{n},{}"), {"column": "U"}, A),
    "ranges of rows": ("U\n1.12\n1.15\n99\n1.11\n", {"rows": "2-3, 5"}, A),
    "a list of rows": ("U\n1.12\n1.15\n99\n1.11\n", {"rows": ["2-3", 5]}, A),
    "cells": (xlsx([["x"], ["up", *A], ["down", *B]]), {"cells": "B2:D3"}, A + B),
    "a letter": (xlsx([[7.5, 8.5, x] for x in A]), {"column": "C"}, A),
    "where": (LONG, {"column": "U", "where": {"Channel": 102}}, B),
    "where, in a span of time": (
        LONG,
        {"column": "U", "where": {"Channel": 101, "Time": {"from": "10:01", "to": "10:02"}}},
        A[1:],
    ),
    "hidden rows skipped": (xlsx([["U"], [9.0], *COLUMN], hidden=[2]), {"hidden": "skip"}, A),
    "hidden rows read": (xlsx([["U"], *COLUMN], hidden=[2]), {"hidden": "read"}, A),
    "a range in the title": ("n,U (10 V range)\n" + rows("{n},{}"), {"column": "U"}, A),
    "cells under a merged title": (
        xlsx([["Point", "U / mV"], ["a", -5, 0.1, 9], ["b", *A]], merged=["B1:D1"]),
        {"cells": "B3:D3"},
        MILLI,
    ),
    "pooled on purpose": (LONG, {"column": "U", "pool": True}, A + B),
}


@pytest.mark.parametrize(("content", "keys", "expected"), CASES.values(), ids=list(CASES))
def test_the_readings_are_those_meant(write, content, keys, expected):
    result = read(write(content, "run.dat"), keys)
    assert holds(result, expected)
    assert not questions(result)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_what_a_spreadsheet_marks_is_seen_in_each_of_its_formats(write, tmp_path, kind):
    table = [["U"], [9.0], *COLUMN, ["=MAX(A3:A5)"]]
    formats = {f"A{line}": '0.00" mV"' for line in range(2, 7)}
    made = write(xlsx(table, hidden=[2], formats=formats), "run.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path / "out"]
    subprocess.run([*command, made], check=True, capture_output=True)
    path = tmp_path / "out" / f"run.{kind}"
    assert "a summary of its own column" in refusal({}, lambda keys: read(path, keys))
    assert [each.code for each in questions(read(path, {"rows": "2-5"}))] == ["hidden-rows"]
    assert holds(read(path, {"rows": "2-5", "hidden": "skip"}), MILLI)


def test_angles_in_degrees_and_minutes(write):
    path = write("n;Angle\n1;30°15′00″\n2;30°15′36″\n3;30°16′12″\n", "run.csv")
    assert holds(read(path, {"column": "Angle"}, "deg"), [30.25, 30.26, 30.27])


def test_ranges_that_yaml_would_split_are_kept_together(write):
    write("U\n1.12\n1.15\n99\n1.11\n1.13\n", "run.csv")
    text = "outputs: {y: {model: x}}\ninputs: {x: {readings: {file: run.csv, rows: 2-3, 5-6}}}"
    assert evaluate(write(text)).inputs["x"].readings.n == 4


def points(path, **keys):
    inputs = {"x": {"readings": {"column": "U"}}}
    table = {"file": str(path), "name": "Point", "inputs": inputs} | keys
    return evaluate({"outputs": {"y": {"model": "x"}}, "inputs": {"x": {}}, "points": table})


def means(result):
    return {point.name: round(point.outputs["y"].value, 9) for point in result.points}


def test_points_may_take_turns_and_be_called_min(write):
    text = "Point,U\nMin,1.0\nRange 1,5.0\nMin,1.2\nRange 1,5.4\n"
    result = points(write(text, "run.csv"))
    assert means(result) == {"Min": 1.1, "Range 1": 5.2}
    assert not questions(result)


def test_one_name_on_two_ranges_is_asked_about_and_can_be_split(write):
    path = write("Range,Point,U\n2 V,1 V,1.0\n2 V,1 V,1.2\n20 V,1 V,1.4\n20 V,1 V,1.6\n", "run.csv")
    (question,) = questions(points(path))
    assert "`name: [Range, Point]`" in question.message
    assert means(points(path, name=["Range", "Point"])) == {"2 V, 1 V": 1.1, "20 V, 1 V": 1.5}


def test_a_row_gives_each_column_of_points_its_unit(write):
    path = write("Point,low,high\nUnit,Ω,kΩ\nA,100.2,1.02\nB,100.4,1.04\n", "run.csv")
    table = {"file": str(path), "layout": "columns", "inputs": {"x": {"readings": {"rows": "3-4"}}}}
    result = evaluate(
        {"outputs": {"y": {"model": "x"}}, "inputs": {"x": {"unit": "Ω"}}, "points": table}
    )
    assert (means(result), questions(result)) == ({"low": 100.3, "high": 1030}, [])


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize(("missed", "asked"), [((), 0), (("4T", "4R"), 0), (("2R", "4T"), 1)])
def test_channels_that_miss_different_scans_are_out_of_step(write, numbered, missed, asked):
    scans = [(n, channel) for n in range(1, 9) for channel in "TR" if f"{n}{channel}" not in missed]
    text = "".join(f"{n}," * numbered + f"{channel},{n * n + 0.5}\n" for n, channel in scans)
    file = {"file": str(write("Scan," * numbered + "Ch,U\n" + text, "run.csv")), "column": "U"}
    axes = {
        axis: file | {"where": {"Ch": channel}} for axis, channel in zip("xy", "TR", strict=True)
    }
    fit = {"intercept": "a", "slope": "b"} | axes
    result = evaluate({"outputs": {"y": {"model": "a + b"}}, "fits": [fit]})
    assert [each.code for each in questions(result)] == ["out-of-step"] * asked


def test_a_label_on_a_blocks_first_row_is_no_filter(write):
    path = write("Stage,U\nfound,1.1\n,1.2\nleft,2.1\n,2.2\n,2.3\n", "run.csv")
    keys = {"column": "U", "where": {"Stage": "left"}}
    assert "`rows: 4-6`" in refusal(keys, lambda keys: read(path, keys))
