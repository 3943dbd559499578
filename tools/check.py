"""Run the quick checks: style, types, imports, and whether the generated files are up to date.

`python tools/check.py` runs all of them, and exits with 1 if any fails. It runs no tests.
"""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parent.parent
CHECKS = [
    ["ruff", "check"],
    ["ruff", "format", "--check"],
    ["mypy"],
    ["lint-imports"],
    ["python", "tools/generate.py", "--check"],
]


def find_program(name: str) -> str:
    """Return the path of a program in the environment of the Python that runs this script."""
    if name == "python":
        return sys.executable
    path = shutil.which(name, path=sysconfig.get_path("scripts"))
    if path is None:
        sys.exit(f"{name} is not installed. Run: pip install -r requirements.lock -e .")
    return path


def passes(check: list[str]) -> bool:
    """Run one check. Its output is printed only if it fails."""
    command = [find_program(check[0]), *check[1:]]
    finished = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    passed = finished.returncode == 0
    print("passed:" if passed else "FAILED:", *check, flush=True)
    if not passed:
        sys.stdout.buffer.write(finished.stdout)
    return passed


if __name__ == "__main__":
    outcomes = [passes(check) for check in CHECKS]
    sys.exit(0 if all(outcomes) else 1)
