"""Budget files as people save them, and their mistakes."""

import pytest
from builders import codes, refusal
from pytest import approx

from budget_engine import evaluate

CLEAN = """\
title: Prüfling
outputs:
  y:
    model: a - 2 * b
    unit: "%RH"
inputs:
  a:
    value: -25.5 %RH
    components:
      - name: drift
        half_width: 0.3
        distribution: rectangular
  b: {unit: "%RH", readings: {file: "data/new.csv"}, standard: 0.25}
"""
VARIANTS = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace("  ", "\t"),
    "tabs of four": CLEAN.replace("    ", "\t"),
    "non-breaking spaces": CLEAN.replace(" ", "\u00a0"),
    "typographic quotes": CLEAN.replace('"%RH"', "“%RH”").replace(
        '"data/new.csv"', "„data/new.csv“"
    ),
    "pasted signs": CLEAN.replace("a - 2 * b", "a − 2 × b").replace("-25", "–25"),
    "decimal commas": CLEAN.replace("25.5", "25,5").replace("0.3", "0,3").replace("0.25", "0,25"),
    "letter case": CLEAN.replace("rectangular", "Rectangular"),
    "unquoted unit": CLEAN.replace('"%RH"', "%RH"),
    "backslashes": CLEAN.replace("data/", "data\\"),
    "anchor": CLEAN.replace('    unit: "%RH"', '    unit: &u "%RH"').replace(
        '{unit: "%RH"', "{<<: {unit: *u}"
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variants_give_the_clean_result(write, name):
    write("1\n3", "data/new.csv")
    content = VARIANTS[name]
    result = evaluate(write(content.encode() if isinstance(content, str) else content))
    y = result.outputs["y"]
    assert (result.title, y.value, y.u**2) == ("Prüfling", -29.5, approx(0.03 + 4 + 0.25))


def test_scalars_mean_what_a_metrologist_means(write):
    result = evaluate(
        write(
            "title: 1.10\noutputs: {y: {model: NO + on}}\ninputs: {NO: {value: 010, "
            "standard: 1e-6}, on: {value: 2}}"
        )
    )
    assert (result.title, result.outputs["y"].value, result.outputs["y"].u) == ("1.10", 12, 1e-6)


def test_all_mistakes_come_at_once_with_their_lines(write, command):
    outcome = command(
        "check",
        write("""\
        outputs:
          y: {model: a + dirft}
        inputs:
          a: {value: 1, halfwidth: 0.1}
          drift: {value: 1 V, standard: 1 g}
          c: {value: 1, expanded: 2}
          d: {readings: [1, x]}
          e: {value: 1, standard: }
          e: {value: 2}
        coverage: {probability: 95}
    """),
    )
    expected = [
        "'drift'?",
        "'half_width'?",
        "cannot be converted",
        "`k`",
        "not a number",
        "no value",
        "twice",
        "0.95",
    ]
    lines = outcome.err.splitlines()
    assert (outcome.status, outcome.out, len(lines)) == (2, "", len(expected))
    for line, number, text in zip(lines, [2, 4, 5, 6, 7, 8, 9, 10], expected, strict=True):
        assert f"budget.yaml:{number}: " in line
        assert text in line


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ("{readings: [26,13, 26,11]}", "decimal comma"),
        ("{limits: [0,5, 1,5]}", "decimal comma"),
        ("{value: '1,234'}", "1.234 or 1234"),
        ("{value: 1:10}", "unit"),
        ("{value: .nan}", "not a number"),
        ("{value: 1e999}", "not a usable number"),
        ("{value: 1, standard: -1}", "negative"),
        ("{value: 1 ± 0.1}", "`standard`"),
        ("{standard: 1}", "no estimate"),
        ("{value: 1, readings: [1, 2]}", "remove `value`"),
        ("{value: 1, standard: 1, half_width: 1}", "`components`"),
        ("{value: 1, distribution: rectangular}", "there is none"),
        ("{value: 1, half_width: 1, distribution: normal}", "no bounds"),
        ("{value: 1, components: [{name: drift}]}", "no amount"),
        ("{value: 1, law: uniform}", "`distribution`"),
        ("{readings: [1]}", "one reading"),
        ("{readings: []}", "empty"),
        ("{readings: {mean: 1, n: 3}}", "no form of readings"),
        ("{readings: {file: none.csv}}", "no file"),
        ("{readings: {mean: 1, sd: 1, n: 5}, policy: {method: median}}", "individual readings"),
        ("!!python/object/apply:os.getcwd []", "not supported"),
        ("{value: 1", "not valid YAML"),
    ],
)
def test_a_mistake_names_its_line_and_remedy(write, x, message):
    said = refusal(write(f"outputs: {{y: {{model: x}}}}\ninputs:\n  x: {x}\n"))
    assert "budget.yaml:3: " in said
    assert message in said


def test_a_newer_format_is_refused_before_anything_else(write):
    assert refusal(write("format: 2\nfuture: key")).endswith("upgrade Budget Engine")


def test_an_unused_input_is_a_warning(write):
    path = write(
        "outputs: {y: {model: x}}\ninputs: {x: {value: 1, standard: 1}, spare: {value: 1}}"
    )
    assert codes(evaluate(path)) == {"unused-input"}


def test_the_hash_does_not_depend_on_where_the_files_lie(write):
    for folder in ("one", "two"):
        write("1\n3", f"{folder}/new.csv")
    first, second = (
        evaluate(write(CLEAN.replace("data/", ""), f"{folder}/b.yaml")) for folder in ("one", "two")
    )
    assert first.hash == second.hash
