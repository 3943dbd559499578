"""Readings as labs save them."""

import statistics

import openpyxl
import pytest
import xlwt
from builders import budget, codes, refusal
from odf import opendocument, table, text
from pytest import approx

from budget_engine import evaluate

VALUES = [26.13, -26.11, 26.12, 26.1]


def lines(pattern, head="", tail="", mark=".", scale=1):
    cells = (f"{value * scale:.2f}".replace(".", mark) for value in VALUES)
    return (
        head + "".join(pattern.format(cell, n=n) + "\n" for n, cell in enumerate(cells, 1)) + tail
    )


def reading(path, **keys):
    return budget("x", {"x": {"unit": "mV", "readings": {"file": str(path)} | keys}})


PLAIN = lines("{n},{},23.0", "Run,Volt,Temperatur °C\n")
SAME = {
    **{
        name: (PLAIN.encode(name), "Volt")
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "cyrillic": (lines("{n};{}", "Номер;Напряжение\n").encode("cp1251"), "напряжение"),
    "CRLF": (PLAIN.replace("\n", "\r\n"), "Volt"),
    "CR": (PLAIN.replace("\n", "\r"), "Volt"),
    "semicolons": (lines("{n};{};23,0", "Protokoll 7;;\n;;\nNr.;Volt;T\n", mark=","), "volt"),
    "tabs": (lines("10:00:0{n}\t{}", "Time\tVolt\n"), None),
    "spaces": (lines("  {n}   {}", "Run   Volt (mV)\n"), "Volt"),
    "spaces and decimal commas": (lines("{n} {}", mark=","), None),
    "quoted decimal commas": (lines('"{n}","{}"', '"Run","Volt"\n', mark=","), "Volt"),
    "sep line": (lines("{n}|{}", "sep=|\nRun|Volt\n"), None),
    "settings above": (
        lines("2026-01-0{n} 10:00,{}", "Logger\nSerial,12345\nVolt,5\n\nTime,Volt\n"),
        "Volt",
    ),
    "settings above, no column": (lines("10:00:0{n},{}", "Serial,12345\nTime,Volt\n"), None),
    "comments": (lines("{}", "# made by a logger, 2 s apart\n", "# end\n"), None),
    "header as a comment": (lines("{n} {} 5.5", "# run volt temp\n"), "volt"),
    "full-width signs": (
        lines("{n},{}", "Run,Volt（µV）\n", scale=1000).replace("2", "２"),
        "Volt",
    ),
    "row of units": (lines("{n},{}", "Run,Volt\n,µV\n", scale=1000), "Volt"),
    "unit in the header": (lines("{n},{}", "Run,Volt [uV]\n", scale=1000), "Volt"),
    "unit after a slash": (lines("{}", "U / µV\n", scale=1000), None),
    "unit in the cells": (lines("{} µV", mark=",", scale=1000), None),
    "unit in the next column": (lines("{},µV", "Value,Unit\n", scale=1000), "Value"),
    "empty rows": (lines("{n},{}\n,\n", "\n\nRun,Volt\n"), None),
    "case and spaces": (lines("{n}, {} ", "Run,  VOLT  DC \n"), "volt dc"),
    "unicode minus": (lines("{}").replace("-", "−"), None),
    "one line": (", ".join(map(str, VALUES)), None),
    "one line of decimal commas": ("; ".join(map(str, VALUES)).replace(".", ","), None),
    "one column of decimal commas": (lines("{}", "Volt\n", mark=","), None),
    "signs in their own column": (
        "".join(f"N {'+-'[x < 0]}   {abs(x):.2f} mV\n" for x in VALUES),
        None,
    ),
    "a meter's own units": (",".join(f"{x / 1000:+.6E}VDC" for x in VALUES), None),
    "a summary beside the readings": (
        "Volt,,\n26.13,Mean,13.06\n-26.11,SD,26.1\n26.12,,\n26.10,,",
        "Volt",
    ),
    "column by number": (lines("5.5,{}"), "2"),
}


@pytest.mark.parametrize("name", SAME)
def test_text_files_give_the_clean_result(write, name):
    content, column = SAME[name]
    path = write(content.encode() if isinstance(content, str) else content, "run.csv")
    result = evaluate(reading(path, **({"column": column} if column else {})))
    found = result.inputs["x"].readings
    assert (found.n, found.value) == (4, approx(statistics.mean(VALUES)))
    assert found.origin.startswith("run.csv")


AMBIGUOUS = {
    "1,234": ("1,234\n1,236\n1,231", "`decimal: comma`", {"decimal": "comma"}, 1.233667),
    "grouped thousands": (
        "a;b\n1.234;0,5\n1.236;0,7",
        "`decimal: comma`",
        {"decimal": "comma", "column": "a"},
        1235,
    ),
    "count or decimal": ("1,26\n2,27\n3,29", "`decimal: comma`", {"delimiter": "comma"}, 27.33333),
    "two columns": ("a,b\n1.5,2.5\n1.7,2.1", "with `column`", {"column": "b"}, 2.3),
    "mean row": ("Run,V\n1,2.0\n2,4.0\nMean,3.0", "`rows: 2-3`", {"rows": "2-3"}, 3),
    "mean row in Italian": ("Run,V\n1,2.0\n2,4.0\nValore,3.0", "`rows: 2-3`", {"rows": "2-3"}, 3),
    "mean set apart": ("2.0\n4.0\n6.0\n\n4.0", "`rows: 1-3`", {"rows": "1-3"}, 4),
    "mean with no count": ("Run,V\n1,2\n2,4\n3,9\n,5", "`rows: 2-4`", {"rows": "2-4"}, 5),
    "mean with more decimals": ("2.1\n4.2\n6.1\n4.133", "`rows: 1-3`", {"rows": "1-3"}, 4.133333),
    "mean and sd": ("101\n103\n105\n103\n2", "`rows: 1-3`", {"rows": "1-3"}, 103),
    "two signed columns": ("-1.5,2.5\n-1.7,2.1", "with `column`", {"column": "1"}, -1.6),
    "sign or dash": ("N - 1.5\nN - 1.7", "`sign: B`", {"column": "3"}, 1.6),
    "threes or columns": ("5 101\n5 103", "`delimiter: space`", {"delimiter": "none"}, 5102),
    "two names": ("Time, Value\n10,21\n20,23", "two numbers", {"column": "Value"}, 22),
    "a range in the title": ("Range 10 µV\n1.5\n1.7", "may mean", {"unit": "mV"}, 1.6),
    "a letter or a unit": ("Voltage V\n1.5\n1.7", "may mean", {"unit": "V"}, 1600),
    "a unit in the wrong case": ("U (uv)\n1.5\n1.7", "may mean", {"unit": "µV"}, 0.0016),
    "only a count": ("Run,V\n1,\n2,\n3,", "just count the rows", {"column": "Run"}, 2),
    "overload": ("1.5\n1.7\n+9.9E+37", "overload", {"rows": "1-2"}, 1.6),
    "#N/A first": ("#N/A\n1.5\n1.7", "'#N/A'", {"rows": "2-"}, 1.6),
    "text among readings": ("V\n1.5\noops\n1.7\n1.9", "run.csv:3", {"rows": "4-5"}, 1.8),
    "shifted cells": ("Run,V\n1,26,13\n2,26,11", "semicolons", None, None),
    "pairs on one line": ("26,13,26,11,26,12", "decimal commas", None, None),
    "wrong unit": ("V (kg)\n1.5\n1.7", "cannot be converted", {"unit": "mV"}, 1.6),
}


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_what_is_ambiguous_names_the_key_that_settles_it(write, name):
    content, message, keys, value = AMBIGUOUS[name]
    path = write(content, "run.csv")
    assert message in refusal(
        reading(path, **({"column": "a"} if name == "grouped thousands" else {}))
    )
    if keys:
        assert evaluate(reading(path, **keys)).outputs["y"].value == approx(value)


def test_an_empty_cell_is_a_warning_alone_and_an_error_among_simultaneous_readings(write):
    path = write("a,b\n1.0,2.0\n,2.1\n1.2,\n1.1,2.3", "run.csv")
    inputs = {name: {"readings": {"file": str(path), "column": name}} for name in "ab"}
    assert "empty-cells" in codes(evaluate(budget("a + b", inputs)))
    assert "row 3" in refusal(budget("a + b", inputs, correlations=[{"simultaneous": ["a", "b"]}]))


def save_workbook(path, sheets):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    elif path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.row(r).set_cell_error(c, 0x2A) if cell == "#N/A" else sheet.write(
                        r, c, cell
                    )
    else:
        book = opendocument.OpenDocumentSpreadsheet()
        for name, rows in sheets.items():
            book.spreadsheet.addElement(sheet := table.Table(name=name))
            for row in rows:
                sheet.addElement(line := table.TableRow())
                for cell in row:
                    kind = (
                        {"valuetype": "string"}
                        if isinstance(cell, str)
                        else {"valuetype": "float", "value": cell}
                    )
                    line.addElement(element := table.TableCell(**kind))
                    element.addElement(text.P(text=str(cell)))
    book.save(str(path))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks(tmp_path, suffix):
    rows = [["Protocol"], ["Run", "Volt"], [1, 26.13], [2, "−26,11"], [3, " 26.12"], [4, 26.1]]
    save_workbook(
        path := tmp_path / f"run.{suffix}",
        {"Run 1": [["V"], [1.5], [1.7], ["#N/A"]], "Run 2": rows},
    )
    assert evaluate(reading(path, sheet="run 2")).outputs["y"].value == approx(
        statistics.mean(VALUES)
    )
    assert "with `sheet`" in refusal(reading(path))
    assert "'#N/A' is not a reading" in refusal(reading(path, sheet="Run 1"))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_cell_formatted_as_a_percentage_is_read_as_shown(tmp_path, suffix):
    path, shares = tmp_path / f"run.{suffix}", (0.451, 0.455)
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        for row, (value, code) in enumerate([(0.451, "0.0%"), (45.5, '0.0"%"')], start=1):
            book.active.cell(row, 1, value).number_format = code
    elif suffix == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("Run")
        for row, value in enumerate(shares):
            sheet.write(row, 0, value, xlwt.easyxf(num_format_str="0%"))
    else:
        book = opendocument.OpenDocumentSpreadsheet()
        book.spreadsheet.addElement(sheet := table.Table(name="Run"))
        for value in shares:
            sheet.addElement(line := table.TableRow())
            line.addElement(table.TableCell(valuetype="percentage", value=value))
    book.save(str(path))
    given = budget("x", {"x": {"unit": "%RH", "readings": {"file": str(path)}}})
    assert evaluate(given).outputs["y"].value == approx(45.3)


@pytest.mark.parametrize(
    ("content", "mean"),
    [
        ("1 101.5\n2 102.5\n3 103.5", 102.5),
        ("1 001,5\n1 002,5", 1002),
        ("V\n1 101\n1 103", 1102),
        ("1   101.5\n2   103.5", 102.5),
        ("1,101.5\n2,103.5", 102.5),
    ],
)
def test_what_may_group_thousands(write, content, mean):
    assert evaluate(reading(write(content, "run.txt"))).outputs["y"].value == approx(mean)


@pytest.mark.parametrize("readings", [["100 101 103"], ["1.5 2.5", "3"], ["1", "5; 2", "5"]])
def test_readings_that_run_together_in_a_list(readings):
    given = budget("x", {"x": {"readings": readings, "pooled": {"sd": 1}}})
    assert "separate them with commas" in refusal(given)


def test_unquoted_thousands_are_not_cut_at_the_comma(write):
    assert "2 cells" in refusal(reading(write("V\n1,234.5\n2,236.5", "run.csv"), column="V"))


def test_a_last_reading_may_equal_the_mean_of_the_others(write):
    found = evaluate(reading(write("1.1\n1.3\n1.4\n1.0\n1.2", "run.csv"))).inputs["x"].readings
    assert found.n == 5


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell(tmp_path):
    save_workbook(path := tmp_path / "run.xlsx", {"Run": [[1.5], [1.7], ["=A1+A2"]]})
    assert "no stored value" in refusal(reading(path))


def test_a_damaged_workbook(write):
    assert "damaged" in refusal(reading(write(b"PK\x03\x04 cut short", "run.xlsx")))
