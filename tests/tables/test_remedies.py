"""Each question about a table offers keys, and each of those keys works."""

import pytest
from data_files import holds, questions, read, remedies, xlsx

from budget_engine import BudgetError

A, B = [1.12, 1.15, 1.11, 1.16], [2.31, 2.35, 2.34, 2.32]
MINUS, MILLI = [-x for x in A], [x / 1000 for x in A]
U = {"column": "U"}


def rows(pattern, values=A):
    return "".join(pattern.format(x, n=n) + "\n" for n, x in enumerate(values, 1))


# A file, its keys, and the readings that each remedy gives, in the order in which they are offered.
CASES = {
    "two columns": ("I,U\n" + rows("9.{n},{}"), {}, [A]),
    "one title twice": ("U,U\n" + rows("{0},-{0}"), U, [A, MINUS]),
    "a labelled mean": ("n,U\n" + rows("{n},{}") + "Mean,1.135\n", U, [A]),
    "a bare mean": ("U\n" + rows("{}") + "\n1.135\n", {}, [A]),
    "a mean within the rows": ("n,U\n" + rows("{n},{}") + "Mean,1.135\n", U | {"rows": "2-6"}, [A]),
    "an overload": ("U\n1.12\n1.15\n9.9E+37\n1.11\n1.16\n", {}, [A]),
    "a footer": ("Time,U\n" + rows("10:0{n},{}") + "Battery,3.6\n", U, [A, [*A, 3.6]]),
    "a second block": (
        "n,U\nAs found\n" + rows("{n},{}") + "As left\n" + rows("{n},{}", B),
        U,
        [A, B, A + B],
    ),
    "a repeated header": (
        "n,U\n" + rows("{n},{}") + "n,U\n" + rows("{n},{}", B),
        U,
        [A, B, A + B],
    ),
    "an empty row": ("U\n" + rows("{}") + "\n" + rows("{}", B), {}, [A, B, A + B]),
    "channels": ("Channel,U\n" + rows("101,{}") + rows("102,{}", B), U, [A, A + B]),
    "stages": ("Stage,U\n" + rows("as found,{}") + rows("as left,{}", B), U, [A, A + B]),
    "a row behind #": ("n,U\n1,1.12\n2,1.15\n#3,1.9\n4,1.11\n5,1.16\n", U, [A]),
    "hidden rows": (xlsx([["U"], [9.5], *([x] for x in A)], hidden=[2]), {}, [A, [9.5, *A]]),
    "a dash": (rows("N,-,{}"), {}, [MINUS, A]),
    "a dash beside a named column": ("S,U\n" + rows("-,{}"), U, [MINUS, A]),
    "a unit nearby": ("All values in mV\nn,U\n" + rows("{n},{}"), U, [MILLI, A]),
    "capitals": ("NO,U (MV)\n" + rows("{n},{}"), U, [MILLI, [x * 1e6 for x in A]]),
    "a title or a reading": ("101\n" + rows("{}"), {}, [A, [101, *A]]),
    "a scale in the title": ("n,U (x10^-3 V)\n" + rows("{n},{}"), U, [MILLI, A]),
    "a raised scale": ("n,U [10⁻³ V]\n" + rows("{n},{}"), U, [MILLI, A]),
    "a bare scale": ("n,U (1000 V)\n" + rows("{n},{}"), U, [[x * 1000 for x in A], A]),
    "nominal values as titles": ("1,2\n" + rows("{},2.{n}1"), {"column": "A"}, [A, [1, *A]]),
    "a mean among the cells": (
        "a,b,c,d,Mean\n1.12,1.15,1.11,1.16,1.135\n",
        {"cells": "A2:E2"},
        [A],
    ),
    "an unstable reading": ("S,U\nUS,1.13\n" + rows("ST,{}"), U, [A, [1.13, *A]]),
    "blocks in two units": (
        "n,U (V)\n" + rows("{n},{}") + "n,U (mV)\n" + rows("{n},{}"),
        U,
        [A, MILLI],
    ),
    "a time on two days": (
        "Time,U\n"
        + rows("2026-03-04 10:0{n},{}")
        + "2026-03-04 11:00,5.5\n"
        + rows("2026-03-05 10:0{n},{}", B),
        U | {"where": {"Time": {"from": "10:00", "to": "10:30"}}},
        [A, A + B],
    ),
    "peak to peak": ("n,U (mVpp)\n" + rows("{n},{}"), U, [MILLI, A]),
    "a unit that is not known": ("n,U [mVz]\n" + rows("{n},{}"), U, [A]),
    "a column of units farther off": ("U,Error,Unit\n" + rows("{},0.0{n},mV"), U, [MILLI, A]),
    "settings beside the rows": (
        "Length,4,,0.1,1.12\nSource,CH1,,0.2,1.15\nVertical Units,mV,,0.3,1.11\n,,,0.4,1.16\n",
        {"column": "E"},
        [MILLI, A],
    ),
    "a row of units that was left out": (
        "U\n9.5\nmV\n" + rows("{}"),
        U | {"header": 1, "rows": "4-7"},
        [MILLI, A],
    ),
    "a format in thousands": (
        xlsx([["U (V)"], *([x] for x in A)], formats={f"A{n}": "0.000," for n in range(2, 6)}),
        U,
        [MILLI, A],
    ),
    "a reading struck through": (xlsx([["U"], [9.5], *([x] for x in A)], struck=["A2"]), U, [A]),
    "a dynamic reading": ("S,U\nD,1.13\n" + rows("S,{}"), U, [A, [1.13, *A]]),
    "a title over two columns": (
        xlsx([["U"], *map(list, zip(A, B, strict=True))], merged=["A1:B1"]),
        U,
        [A, A + B],
    ),
}


@pytest.mark.parametrize(("content", "keys", "outcomes"), CASES.values(), ids=list(CASES))
def test_each_remedy_gives_its_readings_and_ends_the_question(write, content, keys, outcomes):
    path = write(content, "run.dat")
    try:
        (message,) = (question.message for question in questions(read(path, keys)))
    except BudgetError as error:
        message = str(error)
    for remedy, expected in zip(remedies(message), outcomes, strict=True):
        result = read(path, remedy if "cells" in remedy else keys | remedy)
        assert holds(result, expected), remedy
        assert not questions(result), remedy
