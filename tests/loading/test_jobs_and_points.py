"""A job over a procedure that has points of its own."""

import pytest
import yaml
from builders import budget, refusal, said
from pytest import approx

from budget_engine import evaluate

INPUTS = {"ind": {"unit": "mm"}, "ref": {"unit": "mm", "value": 50, "expanded": 0.02, "k": 2}}
POINTS = [
    {"name": "short"},
    {
        "name": "long",
        "inputs": {"ref": {"value": 150, "expanded": 0.06}},
        "outputs": {"y": {"tolerance": {"within": 0.3}}},
    },
]
READ = {"ind": {"value": 150.2}}


@pytest.fixture
def job(write):
    def of(listed=POINTS, given=INPUTS, **keys):
        output = {"tolerance": {"within": 0.1}}
        procedure = budget("ind - ref", given, "mm", output, **{"points": listed} if listed else {})
        write(yaml.safe_dump(procedure), "procedure.yaml")
        return write(yaml.safe_dump({"extends": "procedure.yaml", **keys}), "job.yaml")

    return of


def test_a_job_s_key_that_a_point_overrides(job):
    tighter = {"y": {"tolerance": {"within": 0.15}}}
    asked = evaluate(job(inputs=READ, outputs=tighter))
    assert "the job's `tolerance` does not hold at long" in said(asked)
    result = evaluate(
        job(inputs=READ, outputs=tighter, points=[{"name": "long", "outputs": tighter}])
    )
    assert result.points[1].outputs["y"].conformity.decision == "fail" and not said(result)


def test_other_keys_of_a_job_reach_every_point_in_silence(job):
    assert not said(evaluate(job(inputs=READ, outputs={"y": {"tolerance": {"rule": "guarded"}}})))


def test_a_table_that_replaces_the_procedure_s_points(job, write):
    write("Point,Ref,Ind\nshort,50,50.1\nlong,150,150.2\n", "job.csv")
    columns = {"ref": {"value": {"column": "Ref"}}, "ind": {"value": {"column": "Ind"}}}
    result = evaluate(job(points={"file": "job.csv", "name": "Point", "inputs": columns}))
    assert "their `expanded` of ref, `tolerance` of y is not used" in said(result)


def test_a_point_stands_for_each_of_its_stages(job):
    points = [
        {"name": name, "stage": stage, "inputs": {"ind": {"value": length + error}}}
        for stage, error in (("as found", 0.2), ("as left", 0.05))
        for name, length in (("short", 50), ("long", 150))
    ]
    found = [point.outputs["y"] for point in evaluate(job(points=points)).points]
    assert [y.value for y in found] == approx([0.2, 0.05, 0.2, 0.05])
    assert [y.u for y in found] == approx([0.01, 0.01, 0.03, 0.03])


def test_a_point_that_the_job_misses_is_named(job):
    points = [{"name": name, "inputs": READ} for name in ("short", "Long")]
    assert "at point long: there is no estimate" in refusal(job(points=points))


@pytest.mark.parametrize("at_a_point", [False, True])
def test_a_chain_in_place_of_a_certified_value(job, write, at_a_point):
    up = budget("x", {"x": {"value": "150 mm", "standard": 0.001}})
    link = {"from": str(write(yaml.safe_dump(up), "up.yaml"))}

    def result(ref):
        inputs = READ | {"ref": ref}
        return evaluate(
            job(None, **{"points": [{"inputs": inputs}]} if at_a_point else {"inputs": inputs})
        )

    assert "the `expanded` of the value that it replaces still counts" in said(result(link))
    remedied = result(link | {"standard": 0})
    assert remedied.evaluations()[0][1].outputs["y"].u == approx(0.001) and not said(remedied)


def test_a_certificate_beside_the_procedure_s(job):
    part = {"name": "cert", "expanded": 0.02, "k": 2}
    given = INPUTS | {"ref": {"value": "150 mm", "components": [part]}}
    result = evaluate(job(None, given, inputs=READ | {"ref": {"expanded": 0.01, "k": 2}}))
    assert "counts beside the procedure's component cert" in said(result)


@pytest.mark.parametrize("at_a_point", [False, True])
@pytest.mark.parametrize(
    ("general", "override", "dof"),
    [({"reliability": "25 %"}, {"dof": 30}, 30), ({"dof": 30}, {"reliability": "25 %"}, 8)],
)
def test_dof_and_reliability_replace_each_other(job, general, override, dof, at_a_point):
    """A reliability of 25 % stands for 8 degrees of freedom (GUM G.4.2)."""
    inputs = {"ind": {"value": "1 mm"}, "ref": {"value": "1 mm", "standard": 0.1} | general}
    changes = {"inputs": {"ref": override}}
    keys = {"points": [{"name": "A"} | changes]} if at_a_point else changes
    ((_, evaluation),) = evaluate(job(listed=None, given=inputs, **keys)).evaluations()
    assert evaluation.outputs["y"].dof == approx(dof)


def test_a_job_s_rounding_keeps_the_procedure_s_other_keys(write):
    inputs = {"x": {"value": 10, "standard": 0.106}}
    procedure = budget("x", inputs, coverage={"k": 2}, rounding={"digits": 1})
    write(yaml.safe_dump(procedure), "procedure.yaml")
    job = write("extends: procedure.yaml\nrounding: {up: true}\n", "job.yaml")
    assert "10.0 ± 0.3" in evaluate(job).outputs["y"].statement
