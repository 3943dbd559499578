import json

import generate
import jsonschema
import pytest
import yaml
from builders import ROOT

import budget_engine

EXAMPLES = sorted((ROOT / "examples").rglob("*.yaml"))


def mistakes(name, data):
    schema = json.loads((ROOT / "schemas" / f"{name}-1.json").read_text(encoding="utf-8"))
    jsonschema.Draft202012Validator.check_schema(schema)
    return [error.message for error in jsonschema.Draft202012Validator(schema).iter_errors(data)]


def as_an_editor_reads(path):
    return json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str))


def test_generated_files_are_current():
    assert generate.out_of_date() == [], "run python tools/generate.py"


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_editor_accepts_each_example(path):
    assert mistakes("budget", as_an_editor_reads(path)) == []
    if path.parent.name != "procedures":
        assert mistakes("result", budget_engine.evaluate(path).model_dump(mode="json")) == []


@pytest.mark.parametrize("pack", ["calibrated", "published", "gum"])
def test_an_editor_accepts_each_pack(pack):
    assert mistakes("pack", as_an_editor_reads(ROOT / "rules" / f"{pack}.yaml")) == []


def test_an_editor_marks_a_misspelt_key_and_accepts_an_alias():
    def given(**keys):
        return {"outputs": {"y": {"model": "x"}}, "inputs": {"x": {"value": 1, **keys}}}

    assert "halfwidth" in mistakes("budget", given(halfwidth=1))[0]
    assert mistakes("budget", given(half_width=1, distribution="u-shaped")) == []
