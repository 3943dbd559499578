"""A seeded slice of benchmarks/coverage_study.py."""

import coverage_study
import experiments_study
import pytest

DECLARED, UNDECLARED, SYMMETRIC, CORRELATED, ROUNDED = coverage_study.PARTS


@pytest.mark.parametrize(
    ("part", "row", "n"),
    [
        (DECLARED, "uniform", 3),
        (DECLARED, "arcsine", 21),
        (DECLARED, "laplace", 10),
        (DECLARED, "kurtosis −0.8", 200),
        (UNDECLARED, "beta(0.5, 1)", 20),
        (UNDECLARED, "normal", 60),
        (SYMMETRIC, "arcsine", 50),
        (SYMMETRIC, "uniform with spikes", 200),
        (SYMMETRIC, "two levels", 10),
        (CORRELATED, "AR(1), φ = 0.8", 100),
        (ROUNDED, "uniform, 4 steps", 50),
        (ROUNDED, "laplace, 7 steps", 200),
    ],
)
def test_the_calibrated_pack_keeps_its_promise(part, row, n):
    cell = coverage_study.measure(part, row, n, series=2000)
    assert coverage_study.misses(part, row, n, cell) == []


def test_the_study_sees_a_broken_promise():
    cell = coverage_study.measure(CORRELATED, "AR(1), φ = 0.8", 100, series=500, pack="gum")
    assert cell.coverage == pytest.approx(0.48, abs=0.07)  # 2Φ(1.96/3) − 1
    assert coverage_study.misses(CORRELATED, "AR(1), φ = 0.8", 100, cell)


@pytest.mark.parametrize(
    "study",
    [
        lambda: experiments_study.beside_type_b("normal", 2, 3000, (0.3,)),
        lambda: experiments_study.in_groups((5, 5, 5), 1200),
    ],
    ids=["two readings beside Type B", "groups"],
)
def test_a_whole_result_keeps_the_promise_where_the_classical_one_does_not(study):
    cells = study()
    assert not any(cell.misses for cell in cells)
    assert min(cell.classical for cell in cells) < 0.91
