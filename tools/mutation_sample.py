"""Measure how many random changes to the code the tests catch. It is too slow for CI.

    pip install -e ".[dev,mutation]"
    python tools/mutation_sample.py --seed 1

It draws a sample from the changes that mutmut would make to the code that decides, guards or states
a result. It makes each change in turn, and runs the tests that reach the changed line. It edits the
source while it runs, so use a checkout with nothing uncommitted.

Changes to the wording of a message are left out, since the tests are not meant to fix every word.
"""

import argparse
import difflib
import os
import random
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import coverage
import libcst
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.file_mutation import create_mutations, deep_replace

ROOT = Path(__file__).parent.parent
COVERAGE_FILE = ROOT / ".coverage"
TARGETS = [
    "documents/pages/certificate",
    "documents/wording",
    "issuing",
    "loading/merge",
    "loading/outputs",
    "montecarlo/findings.py",
    "montecarlo/verdict.py",
    "observations/guards",
    "observations/rules",
    "propagation",
    "records",
    "rounding.py",
    "service/guard.py",
]
# These run the engine in other processes, where coverage does not see it.
TESTS_OF_OTHER_PROCESSES = {
    "service/guard.py": ["tests/service/test_guard.py", "tests/service/test_api.py"]
}
SECONDS_PER_CHANGE = 600


@dataclass
class Change:
    """One change to one file."""

    path: Path
    lines: range
    module: libcst.Module
    mutation: Any

    def changed_text(self) -> str:
        old = self.mutation.original_node
        new = self.mutation.mutated_node
        changed: Any = deep_replace(self.module, old, new)
        return str(changed.code)


def changes_in(path: Path) -> Iterator[Change]:
    """Yield the changes that mutmut would make to a file, except those to sentences."""
    module, mutations, _, _ = create_mutations(str(path), path.read_text("utf-8"))
    positions = MetadataWrapper(module, unsafe_skip_copy=True).resolve(PositionProvider)
    for mutation in mutations:
        node = mutation.original_node
        if isinstance(node, libcst.SimpleString) and len(node.value.split()) > 2:
            continue
        position = positions[node]
        yield Change(path, range(position.start.line, position.end.line + 1), module, mutation)


def all_changes() -> list[Change]:
    changes: list[Change] = []
    for target in TARGETS:
        path = ROOT / "budget_engine" / target
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            changes += changes_in(file)
    return changes


def record_coverage() -> None:
    """Run the tests once, and record which of them reach each line."""
    options = ["--cov=budget_engine", "--cov-context=test", "--cov-report="]
    skipped = ["--ignore=tests/project", "--ignore=tests/queue", "--ignore=tests/service"]
    subprocess.run([sys.executable, "-m", "pytest", "-q", *options, *skipped], cwd=ROOT, check=True)


def tests_that_reach(change: Change) -> list[str]:
    """Return the test functions that run a changed line. Those of its own folder come first."""
    target = change.path.relative_to(ROOT / "budget_engine").as_posix()
    if target in TESTS_OF_OTHER_PROCESSES:
        return TESTS_OF_OTHER_PROCESSES[target]
    data = coverage.CoverageData(str(COVERAGE_FILE))
    data.read()
    contexts = data.contexts_by_lineno(str(change.path))
    reaching = {context for line in change.lines for context in contexts.get(line, [])}
    if reaching == {""}:  # The line runs on import, so any test of the file may depend on it.
        reaching = {context for of_line in contexts.values() for context in of_line}
    functions = {context.split("|")[0].split("[")[0] for context in reaching if context}
    folder = target.split("/")[0]
    return sorted(functions, key=lambda name: (not name.startswith(f"tests/{folder}/"), name))


def is_caught(change: Change) -> bool:
    """Make the change, run the tests that reach it, and put the file back."""
    tests = tests_that_reach(change)
    if not tests:
        return False
    original = change.path.read_bytes()
    command = [sys.executable, "-m", "pytest", "-x", "-n0", "-p", "no:cacheprovider", *tests]
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    try:
        change.path.write_bytes(change.changed_text().encode())
        finished = subprocess.run(
            command, cwd=ROOT, env=environment, capture_output=True, timeout=SECONDS_PER_CHANGE
        )
    except subprocess.TimeoutExpired:
        return True  # The change made an endless loop.
    finally:
        change.path.write_bytes(original)
    return finished.returncode != 0


def describe(change: Change) -> str:
    """Return the place of a change, and its lines before and after."""
    before = change.module.code.splitlines()
    after = change.changed_text().splitlines()
    lines = [line for line in difflib.ndiff(before, after) if line[0] in "+-"]
    return "\n".join([f"{change.path.relative_to(ROOT)}:{change.lines.start}", *lines])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, required=True, help="Chooses the sample.")
    parser.add_argument("--size", type=int, default=100, help="How many changes to try.")
    parser.add_argument("--reuse-coverage", action="store_true", help="Keep the last coverage.")
    arguments = parser.parse_args()
    if not arguments.reuse_coverage:
        record_coverage()
    changes = all_changes()
    caught = 0
    for number, change in enumerate(random.Random(arguments.seed).sample(changes, arguments.size)):
        if is_caught(change):
            caught += 1
        else:
            print(f"Change {number + 1} was missed: {describe(change)}", flush=True)
    print(f"The tests caught {caught} of {arguments.size} changes, drawn from {len(changes):,}.")


if __name__ == "__main__":
    main()
