"""The package as users get it, run far from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from builders import ROOT

LEFT_OUT = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "venv")


def run(*command, **keys):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **keys)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pip(*arguments):
    offline = ("--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir")
    return run(sys.executable, "-m", "pip", *arguments, *offline)


@pytest.fixture
def source(tmp_path):
    return shutil.copytree(ROOT, tmp_path / "source", ignore=LEFT_OUT)


def try_out(package, folder):
    site = folder / "site"
    pip("install", package, "--target", site)
    shutil.rmtree(folder / "source")
    # Without `site`, the checkout's editable install cannot stand in for a missing file.
    libraries = [entry for entry in sys.path if entry.endswith("site-packages")]
    keys = {
        "cwd": folder,
        "env": os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])},
    }
    budget = (sys.executable, "-S", "-m", "budget_engine")
    run(*budget, "init", "certificate", "-o", "my.yaml", **keys)
    printed = run(*budget, "run", "my.yaml", "--rules", "published", "--format", "json", **keys)
    assert json.loads(printed)["rules"] == "published"
    return budget, keys


def test_a_wheel_holds_all_that_it_needs(source, tmp_path):
    modules = {path.relative_to(source).as_posix() for path in source.glob("budget_engine/**/*.*")}
    pip("wheel", source, "--wheel-dir", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    names = set(zipfile.ZipFile(wheel).namelist())
    assert modules | {"budget_schemas/budget-1.json"} <= names
    assert all(name.startswith("budget_") for name in names)
    budget, keys = try_out(wheel, tmp_path)
    run(*budget, "report", "my.yaml", "-o", "my.pdf", **keys)
    assert (tmp_path / "my.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_it_installs_from_a_git_url(source, tmp_path):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "test"]):
        run("git", *step, cwd=source)
    try_out(f"git+{source.as_uri()}", tmp_path)
    assert list((tmp_path / "site").glob("*/budget*"))
