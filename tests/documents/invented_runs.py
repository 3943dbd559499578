"""Monte Carlo figures that are made up, so that a test can choose each of them."""

from budget_engine.model import results


def validation(**changes):
    """A run that validates y = 10 with u = 1."""
    figures = {
        "trials": 1_000_000,
        "seed": 7,
        "mean": 10.004,
        "u": 1.016,
        "interval": [8.011, 11.982],
        "shortest": [8.033, 11.974],
        "tolerance": 0.05,
        "d_low": 0.03,
        "d_high": 0.02,
        "validated": changes.get("verdict", "validated") == "validated",
        "verdict": "validated",
        "explanation": "",
        "adaptive": False,
        "stable": True,
        "undefined": 0,
        "errors": {"mean": 0.00101, "u": 0.002, "interval": [0.003, 0.004], "shortest": [0.5, 0.6]},
        "histogram": {"low": 6, "high": 14, "density": [0.05, 0.2, 0.2, 0.05]},
        "attained": 0.95,
        "width": "right",
    }
    return results.MonteCarlo.model_validate(figures | changes)


def simulation(kind="symmetric"):
    """The trials of a result that is taken from Monte Carlo."""
    return results.Simulation(
        trials=20_000,
        undefined=0,
        interval=[8.5, 12.5],
        kind=kind,
        below=0.025,
        errors=[0.01, 0.01],
        linear_value=10,
        linear_u=0.9,
    )
