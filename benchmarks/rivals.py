"""One model, stated to Budget Engine, MetroloPy, Suncal and plain NumPy.

Each runner gives the standard deviation and computes the symmetric 95 % interval.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

import budget_engine
from budget_engine.arrays import Floats

THREADS = 2


@dataclass(frozen=True)
class Quantity:
    """`size` is a scale for normal and t, else a half-width; `shape` is ν, or the inexactness."""

    value: float
    law: str
    size: float
    shape: float = 0


@dataclass(frozen=True)
class Model:
    """A formula and its inputs, in a form from which each runner can state it."""

    formula: str
    inputs: dict[str, Quantity]

    def of(self, values: dict[str, Any]) -> Any:
        return eval(self.formula, {}, values)  # the benchmark's own text, never a user's

    def as_budget(self) -> dict[str, Any]:
        """Return the model as a budget for Budget Engine."""

        def keys(x: Quantity) -> dict[str, Any]:
            if x.law in ("normal", "t"):
                return {"standard": x.size} | ({"dof": x.shape} if x.shape else {})
            inexact = {"inexactness": x.shape} if x.shape else {}
            return {"half_width": x.size, "distribution": x.law, **inexact}

        inputs = {name: {"value": x.value, **keys(x)} for name, x in self.inputs.items()}
        return {"outputs": {"y": {"model": self.formula}}, "inputs": inputs}


def budget_engine_run(model: Model, trials: int) -> float:
    result = budget_engine.validate(model.as_budget(), trials=trials, seed=1, threads=THREADS)
    figures = result.outputs["y"].monte_carlo
    assert figures and figures.u
    return figures.u


def metrolopy_run(model: Model, trials: int) -> float:
    """Simulate the model with MetroloPy, and return its standard uncertainty."""
    import metrolopy as uc

    laws: dict[str, Callable[[Quantity], Any]] = {
        "normal": lambda x: uc.NormalDist(x.value, x.size),
        "t": lambda x: uc.TDist(x.value, x.size, x.shape),
        "rectangular": lambda x: uc.UniformDist(center=x.value, half_width=x.size),
        "arcsine": lambda x: uc.ArcSinDist(center=x.value, half_width=x.size),
        "curvilinear": lambda x: uc.CurvlinearTrapDist(x.value, x.size, x.shape),
    }
    y = model.of({name: uc.gummy(laws[x.law](x)) for name, x in model.inputs.items()})
    y.p = 0.95
    y.cimethod = "symmetric"
    y.sim(trials)
    assert y.cisim
    return float(y.usim)


def suncal_run(model: Model, trials: int) -> float:
    """Simulate the model with Suncal, and return its standard uncertainty."""
    import suncal

    suncal_model = suncal.Model(f"y = {model.formula}")
    for name, x in model.inputs.items():
        keys = {
            "normal": {"dist": "normal", "std": x.size},
            "t": {"dist": "t", "scale": x.size, "df": x.shape},
            "rectangular": {"dist": "uniform", "a": x.size},
            "arcsine": {"dist": "arcsine", "a": x.size},
            "curvilinear": {"dist": "curvtrap", "a": x.size, "d": x.shape},
        }
        suncal_model.var(name).measure(x.value).typeb(**keys[x.law])
    result = suncal_model.monte_carlo(trials)
    result.expand("y", conf=0.95)
    return float(result.uncertainty["y"])


def numpy_run(model: Model, trials: int) -> float:
    """Whole arrays and the default generator, as a metrologist's own script would have it."""
    rng = np.random.default_rng(1)
    laws: dict[str, Callable[[Quantity], Floats]] = {
        "normal": lambda x: rng.normal(x.value, x.size, trials),
        "t": lambda x: x.value + x.size * rng.standard_t(x.shape, trials),
        "rectangular": lambda x: rng.uniform(x.value - x.size, x.value + x.size, trials),
        "arcsine": lambda x: x.value + x.size * np.cos(rng.uniform(0, math.pi, trials)),
        "curvilinear": lambda x: (
            x.value + rng.uniform(-1, 1, trials) * (x.size + x.shape * rng.uniform(-1, 1, trials))
        ),
    }
    y = model.of({name: laws[x.law](x) for name, x in model.inputs.items()})
    np.quantile(y, [0.025, 0.975])
    return float(y.std())


def drawing_alone(model: Model, trials: int) -> float:
    """NumPy's fastest generator filling one reused block, once for each input; no arithmetic."""

    def draw_on_one_thread(seed: int) -> None:
        rng = np.random.Generator(np.random.SFC64(seed))
        block = np.empty(2**16)
        for _ in range(round(trials / THREADS / len(block))):
            for x in model.inputs.values():
                if x.law == "t":
                    rng.standard_t(x.shape, len(block))
                elif x.law == "normal":
                    rng.standard_normal(out=block)
                else:
                    for _ in range(2 if x.law == "curvilinear" else 1):
                        rng.random(out=block)

    with ThreadPoolExecutor(THREADS) as pool:
        list(pool.map(draw_on_one_thread, range(THREADS)))
    return math.nan
