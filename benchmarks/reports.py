"""How long a report takes beyond start-up: `python benchmarks/reports.py [FOLDER]`.

With a folder, the budgets and their documents are left there, to be looked at.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from measuring import ROOT, budget, compile_bytecode, fastest, table

FORMATS = ("pdf", "html", "md", "xlsx")


def thirty_points(step: int = 10) -> dict[str, Any]:
    """The certificate template, from −40 °C to 250 °C."""
    content: dict[str, Any] = yaml.safe_load((ROOT / "examples/certificate.yaml").read_bytes())
    rng = np.random.default_rng(1)
    content["title"] = "Digital thermometer, −40 °C to 250 °C"
    content["points"] = []
    for t in range(-40, 260, step):
        readings = (t + 0.0006 * t + rng.normal(0, 0.012, 10)).round(2).tolist()
        inputs = {"reference": {"value": t}, "indication": {"readings": readings}}
        content["points"].append({"name": f"{t} °C".replace("-", "−"), "inputs": inputs})
    return content


def sixty_inputs() -> dict[str, Any]:
    """Return a budget that sums 60 inputs with long names."""
    laws = ("normal", "rectangular", "triangular", "arcsine")
    inputs = {
        f"correction_for_the_thermal_gradient_along_segment_{n}": {
            "description": f"temperature gradient along segment {n} of the measuring bench",
            "value": f"{(-1.7) ** (n % 9):.3f} nm",
            "standard": round(0.02 * 1.17 ** (n * 7 % 60), 3),
            "distribution": laws[n % 4],
        }
        for n in range(1, 61)
    }
    output = {"model": " + ".join(inputs), "unit": "µm"}
    return {"title": "A budget of 60 inputs", "outputs": {"length": output}, "inputs": inputs}


def main(folder: Path) -> None:
    """Time each format for four budgets, and print the tables."""
    compile_bytecode()
    files = {
        "GUM H.1": ROOT / "examples/published/gum-h1.yaml",
        "Hygrometer": ROOT / "examples/basic.yaml",
    }
    for name, content in (("30 points", thirty_points()), ("60 inputs", sixty_inputs())):
        files[name] = folder / f"{name.replace(' ', '-')}.yaml"
        files[name].write_bytes(yaml.safe_dump(content, sort_keys=False, encoding="utf-8"))
    rows = []
    for name, file in files.items():
        record = folder / f"{file.stem}.json"
        budget("report", file, "-o", record, "--validate", "--trials", "1e6", "--seed", 1)
        work = {"run": partial(budget, "run", file)}
        for kind in FORMATS:
            work[kind] = partial(budget, "report", record, "-o", record.with_suffix(f".{kind}"))
        rows.append([name, *(f"{seconds:.2f} s" for seconds in fastest(work, 3).values())])
    print("Whole commands, start-up included; each report is from a record with its validation.")
    table(["Budget", "`budget run`", *(f".{kind}" for kind in FORMATS)], rows)
    many_points(folder)


def many_points(folder: Path) -> None:
    """Time the PDF documents of a calibration at 300 points."""
    file = folder / "300-points.yaml"
    file.write_bytes(yaml.safe_dump(thirty_points(1), sort_keys=False, encoding="utf-8"))
    work = {"`budget run`": partial(budget, "run", file)}
    for part in ("certificate", "both"):
        output = folder / f"300-{part}.pdf"
        work[f"`--part {part}`"] = partial(budget, "report", file, "-o", output, "--part", part)
    times = fastest(work, 3)
    table(
        ["300 points, as PDF", "Time", "÷ `budget run`", "Peak memory"],
        (
            [name, f"{took:.1f} s", f"{took / times['`budget run`']:.2f}", f"{work[name]():.0f} MB"]
            for name, took in times.items()
        ),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
