"""Helpers for tests that lay a job over a procedure, or a point over a budget."""

import re
import textwrap
from pathlib import Path

import pytest
from pytest import approx

import budget_engine

_OUTPUT_FIGURES = {"value", "unit", "u", "dof", "U", "cmc", "conformity", "comparison", "detection"}


def write_job(write, procedure, job):
    """Write a procedure and a job that extends it, and return the job's path."""
    write(procedure, "procedure.yaml")
    return write("extends: procedure.yaml\n" + textwrap.dedent(job), "job.yaml")


def evaluate_job(write, procedure, job):
    return budget_engine.evaluate(write_job(write, procedure, job))


def _flat(node, path=()):
    if not isinstance(node, dict):
        return {path: node}
    leaves = {}
    for key, value in node.items():
        leaves |= _flat(value, (*path, key))
    return leaves


def figures(result):
    """Return the figures of a result, or of its last point, as a flat dict."""
    _, evaluation = result.evaluations()[-1]
    tree = {}
    for name, output in evaluation.outputs.items():
        tree[name] = output.model_dump(include=_OUTPUT_FIGURES)
        tree[name]["distributions"] = " ".join(sorted(row.distribution for row in output.budget))
    return _flat(tree)


def assert_same_figures(result, expected_path):
    """Compare a result with that of a budget in which everything is written out by hand."""
    expected = figures(budget_engine.evaluate(expected_path))
    assert figures(result) == approx(expected)


def messages(result, code):
    """Return the messages of the warnings with this code, including those of the points."""
    notices = list(result.warnings)
    for point in result.points:
        notices += point.warnings
    return list(dict.fromkeys(notice.message for notice in notices if notice.code == code))


def assert_quotes(message, quoted):
    """Assert that a message holds each name or figure, and not just as part of a longer one."""
    for text in quoted:
        assert re.search(rf"(?<![\w.]){re.escape(text)}(?!\w|\.\d)", message), (text, message)
    assert "None" not in message


def assert_warns(result, code, quoted):
    """Assert one warning with this code that quotes these texts, or none if `quoted` is None."""
    found = messages(result, code)
    if quoted is None:
        assert found == []
    else:
        assert len(found) == 1, found
        assert_quotes(found[0], quoted)


def assert_job_refused(job, keys, quoted):
    """Assert one mistake in the job's file, at this path of keys."""
    with pytest.raises(budget_engine.BudgetError) as caught:
        budget_engine.evaluate(job)
    (problem,) = caught.value.problems
    assert (problem.file, problem.keys) == (str(job), keys)
    assert_quotes(problem.message, quoted)


def assert_refused(path, quoted, action=budget_engine.evaluate):
    """Assert one mistake, at a line that is marked `# here`, and return it."""
    with pytest.raises(budget_engine.BudgetError) as caught:
        action(path)
    (problem,) = caught.value.problems
    lines = Path(problem.file).read_text("utf-8").splitlines()
    assert lines[problem.line - 1].endswith("# here"), str(problem)
    assert_quotes(problem.message, quoted)
    return problem
