"""`budget inspect`."""

import io
import json
import re

import openpyxl
import yaml
from data_files import holds, questions, read

FOUND, LEFT = [1.12, 1.15, 1.11], [1.01, 1.02, 1.04]
SHEET = """\
Meter 7
Time;U [mV];Air
As found
10:00;1,12;23,1
10:01;1,15;23,2
10:02;1,11;23,4
Mean;1,1267;23,23
As left
11:00;1,01;23,3
11:01;1,02;23,1
11:02;1,04;23,2
"""


def test_the_printed_keys_select_each_block(write, command):
    path = write(SHEET, "run.csv")
    shown = command("inspect", path)
    assert shown.status == 0
    assert "3 readings in mV (from the title)" in shown.out
    assert "'Mean' looks like a summary" in shown.out
    keys = [yaml.safe_load(text) for text in re.findall("readings: ({.*})", shown.out)]
    results = [read(path, each, "mV") for each in keys if each["column"] == "U"]
    for result, expected in zip(results, [FOUND, LEFT], strict=True):
        assert holds(result, expected)
        assert not questions(result)


def test_each_sheet_is_shown(write, command):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, values in (("Found", FOUND), ("Left", LEFT)):
        sheet = book.create_sheet(title)
        for cell in ["U", *values]:
            sheet.append([cell])
    book.save(saved)
    shown = command("inspect", write(saved.getvalue(), "run.xlsx"), "--format", "json")
    columns = [block["columns"][0] for block in json.loads(shown.out)["blocks"]]
    assert {c["keys"]["sheet"]: c["first"] for c in columns} == {"Found": FOUND, "Left": LEFT}


def test_options_go_into_the_keys(write, command):
    path = write("Ch,U\n1,1.12\n2,5.5\n1,1.15\n2,5.6\n1,1.11\n", "run.csv")
    shown = command("inspect", path, "--where", "Ch=1", "--format", "json")
    column = json.loads(shown.out)["blocks"][0]["columns"][1]
    assert column["first"] == FOUND
    assert holds(read(path, column["keys"]), FOUND)


def test_a_file_cannot_drive_the_terminal(write, command):
    shown = command("inspect", write("n,U\x1b[2J\n1,1.5\n2,1.6\n", "run.csv"))
    assert (shown.status, "\x1b" in shown.out) == (0, False)


def test_a_file_without_numbers_is_an_error(write, command):
    shown = command("inspect", write("just\nwords\n", "run.csv"))
    assert (shown.status, "no numbers were found" in shown.err) == (2, True)


def test_titles_that_are_channels_below_a_table_of_settings(write, command):
    text = "Channel,Gain\n101,1\n102,1\nStart:,now\nScan,101 (C),102 (C)\n"
    text += "".join(f"{n},23.5{n},{x}\n" for n, x in enumerate(FOUND, 1))
    shown = json.loads(command("inspect", write(text, "run.csv"), "--format", "json").out)
    assert (shown["blocks"][-1]["header"], shown["blocks"][-1]["columns"][2]["first"]) == (5, FOUND)
