"""How soon the page shows an edit to GUM H.1, and whether 20 clients at once get right answers.

`python benchmarks/service.py` needs Chromium. It exits with 1 if an answer is wrong, or the median
edit takes over 150 ms.
"""

import math
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import chain
from pathlib import Path

import measuring
from running_service import Service, chromium

GAUGE = (measuring.ROOT / "examples/published/gum-h1.yaml").read_text("utf-8")
CLIENTS = 20
ROUNDS = 15
EDIT = """async ([text, shown]) => {
  const [area, view] = ["text", "result-view"].map((id) => document.getElementById(id));
  const start = performance.now();
  area.value = text;
  area.dispatchEvent(new Event("input"));
  while (!view.textContent.includes(shown)) await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


def with_length(nanometres: int) -> str:
    """Return GUM H.1 with this length of the standard. Its result is 215 nm longer."""
    assert "50.000623" in GAUGE
    return GAUGE.replace("50.000623", f"{nanometres / 1e6:.6f}")


def edits(service: Service) -> list[float]:
    """Return the milliseconds from each edit until its result is on the screen."""
    (service.folder / "gauge.yaml").write_text(GAUGE, "utf-8")
    with chromium() as browser:
        page = browser.new_page()
        page.goto(service.link)
        page.select_option("#files", "gauge.yaml")
        page.wait_for_selector(".statement")
        lengths = range(50_001_000, 50_001_050)
        return [page.evaluate(EDIT, [with_length(n), f"({n + 215} ±"]) for n in lengths]


def client(service: Service, number: int) -> list[tuple[bool, float]]:
    """Send budgets that no other client sends. Return each answer's rightness and its time."""
    outcomes = []
    first = 50_002_000 + number * ROUNDS
    for length in range(first, first + ROUNDS):
        start = time.perf_counter()
        answer = service.ask("POST", "/api/evaluate", with_length(length))
        value = answer.json["outputs"]["l"]["value"] if answer.status == 200 else math.nan
        outcomes.append((abs(value - length - 215) < 1e-3, 1000 * (time.perf_counter() - start)))
    return outcomes


def main(folder: Path) -> bool:
    """Print the table, and return whether the answers were right and fast enough."""
    measuring.compile_bytecode()
    folder.mkdir()
    work = {
        "run": partial(measuring.budget, "run", measuring.ROOT / "examples/published/gum-h1.yaml")
    }
    command = 1000 * measuring.fastest(work)["run"]
    with closing(Service(folder)) as service, ThreadPoolExecutor(CLIENTS) as pool:
        typed = edits(service)
        job = service.ask("POST", "/api/jobs?trials=1e11", GAUGE).json["id"]
        while not service.ask("GET", f"/api/jobs/{job}").json["progress"]:
            time.sleep(0.2)
        answers = list(chain.from_iterable(pool.map(partial(client, service), range(CLIENTS))))
        running = service.ask("GET", f"/api/jobs/{job}").json["state"] == "running"
    rows = {
        "An edit, until it is on the screen": typed,
        f"`/api/evaluate`, {CLIENTS} clients and a validation at once": [t for _, t in answers],
    }
    measuring.table(
        ["GUM H.1", "Median", "Slowest", "Median ÷ `budget run`"],
        (
            [
                name,
                f"{statistics.median(times):.0f} ms",
                f"{max(times):.0f} ms",
                f"{statistics.median(times) / command:.2f}",
            ]
            for name, times in rows.items()
        ),
    )
    right = sum(is_right for is_right, _ in answers)
    print(f"\n{right} of {len(answers)} answers were right; the validation still ran: {running}.")
    return running and right == len(answers) and statistics.median(typed) <= 150


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch, "lab")))
