"""Records: writing, verifying, reporting from them, and joining a job's validation."""

import json

import pytest
import yaml
from builders import ROOT
from readers import EXAMPLES, pages, record_of

from budget_engine import queue, records, verify
from budget_engine.records.digests import with_digests

BASIC = EXAMPLES / "basic.yaml"
FORMAT_1 = ROOT / "tests/format1/record.json"


@pytest.fixture
def edited(write):
    """Write a record with one value changed; with `resealed`, its digests are made to match."""

    def edit(record, path, value, resealed=False):
        data = place = json.loads(records.stored(record))
        *keys, last = (int(key) if key.isdigit() else key for key in path.split("."))
        for key in keys:
            place = place[key]
        place[last] = value(place[last]) if callable(value) else value
        return write(json.dumps(with_digests(data) if resealed else data), "record.json")

    return edit


def test_a_record_needs_no_other_file(command, write, tmp_path):
    write("x\n1.0\n1.2\n1.1\n", "run.csv")
    write("format: 1\nname: acme\nextends: gum\n", "acme.yaml")
    file = write(
        "rules: acme.yaml\noutputs: {y: {model: x}}\ninputs: {x: {readings: {file: run.csv}}}"
    )
    command("run", file, "--record", record := tmp_path / "kept.json")
    for name in ("run.csv", "acme.yaml", "budget.yaml"):
        (tmp_path / name).unlink()
    done = command("verify", record, "--format", "json")
    assert json.loads(done.out) == {"format": 1, "verified": True, "differences": []}
    assert command("report", record, "-o", tmp_path / "r.md").status == done.status == 0
    assert "Rule pack: acme, with rules from gum" in (tmp_path / "r.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("path", "value", "named"),
    [
        ("budget.cases.0.inputs.indication.readings.values.0", 26.2, "inputs.indication was"),
        ("budget.cases.0.inputs.reference.value", 25.4, "outputs.error.value: recorded 0.8"),
        ("budget.cases.0.outputs.error.formula", "nothing", "cannot be computed again"),
        ("budget.title", "Another", "budget.title was changed"),
        ("budget.packs.0.readings.0.use", "mean", "budget.packs[calibrated] was changed"),
        ("result.outputs.error.U", 0.5, "result.outputs.error.U: recorded 0.5, recomputed 0.81"),
        ("result.outputs", "none", "result.outputs was"),
        ("created", "2020-01-01T00:00:00Z", "created was changed"),
        ("hash", "0", "hash does not match"),
    ],
)
def test_a_change_is_named_and_bars_a_report(command, edited, tmp_path, path, value, named):
    file = edited(record_of(BASIC), path, value)
    done = command("verify", file)
    assert done.status == 1
    assert named in done.out
    assert command("report", file, "-o", tmp_path / "r.md").status == 2
    assert not (tmp_path / "r.md").exists()


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("result.outputs.error.U", lambda x: x * 1.0001),
        ("result.outputs.error.statement", lambda text: text.replace("± 0.82", "± 0.28")),
        ("result.inputs.indication.readings.method", "median"),
        ("result.hash", "0"),
        ("plan.n", 7),
    ],
)
def test_a_result_with_new_digests_still_differs_when_recomputed(command, edited, path, value):
    done = command("verify", edited(record_of(BASIC), path, value, resealed=True))
    assert done.status == 1
    assert path in done.out


def test_the_last_bits_of_another_platform_are_no_difference(command, edited):
    file = edited(record_of(BASIC), "result.outputs.error.u", lambda x: x * (1 + 1e-12), True)
    assert command("verify", file).status == 0


def test_a_validation_is_kept_with_its_drawn_seed_and_replayed(command, edited, tmp_path):
    file = tmp_path / "kept.json"
    assert command("report", BASIC, "-o", file, "--validate", "--trials", 5000).status == 0
    record = records.load(file)
    assert record.monte_carlo.seed == record.result.outputs["error"].monte_carlo.seed
    assert command("verify", file).status == 0
    done = command("verify", edited(record, "monte_carlo.seed", lambda s: s + 1, resealed=True))
    assert done.status == 1
    assert "monte_carlo.interval" in done.out


def test_another_release_may_draw_other_numbers_but_not_another_interval(command, edited):
    record = record_of(EXAMPLES / "published/gum-h1.yaml", 50_000)
    record.versions["budget-engine"] = "0.0.1"
    done = command("verify", edited(record, "monte_carlo.seed", 2, resealed=True))
    assert done.status == 0
    assert "five standard errors" in done.err
    for path in ("monte_carlo.interval.1", "monte_carlo.mean", "monte_carlo.u", "U"):
        file = edited(record, f"result.outputs.l.{path}", lambda x: x + 20, resealed=True)
        assert command("verify", file).status == 1


@pytest.mark.parametrize("seed", [1, 2], ids=["same draws", "other draws"])
def test_what_a_later_release_adds_or_rewords_is_no_difference(write, seed):
    data = json.loads((ROOT / "tests/format1/record-points.json").read_bytes())
    data["monte_carlo"]["seed"] = seed
    point = data["result"]["points"][1]
    del point["outputs"]["error"]["cmc"]
    point["warnings"].append({"code": "gone", "message": "a warning of that release"})
    point["inputs"]["indication"]["readings"] |= {"trace": ["Other words."], "because": "So."}
    point["outputs"]["error"]["budget"][0]["component"] = "other words"
    assert verify(write(json.dumps(with_digests(data)), "old.json")).differences == []
    point["outputs"]["error"]["monte_carlo"]["u"] *= 1.05
    (difference,) = verify(write(json.dumps(with_digests(data)), "old.json")).differences
    assert "points[5 V].outputs.error.monte_carlo.u" in difference


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a whole record"),
        (b"[1]", "is not a record"),
        (FORMAT_1.read_bytes()[:900], "not a whole record"),
        (b'{"kind": "budget-record", "format": 2}', "upgrade Budget Engine"),
        (b'{"kind": "budget-record", "format": 1, "format": 1}', "a key is repeated"),
    ],
    ids=["empty", "list", "cut", "newer", "repeated"],
)
def test_what_is_no_record_is_bad_input(command, write, content, message):
    done = command("verify", write(content, "record.json"))
    assert done.status == 2
    assert message in done.err


def test_a_record_of_format_1_still_verifies_and_reports(command, tmp_path):
    """Never write that file again: it stands for the records that laboratories keep."""
    assert command("verify", FORMAT_1).status == 0
    for suffix in ("pdf", "html", "md", "xlsx", "xml"):
        assert command("report", FORMAT_1, "-o", tmp_path / f"r.{suffix}").status == 0
    text = " ".join(pages((tmp_path / "r.pdf").read_bytes()))
    assert json.loads(FORMAT_1.read_bytes())["result"]["hash"] in text


@pytest.mark.parametrize("suffix", ["pdf", "html", "xlsx", "xml"])
def test_the_same_record_gives_the_same_bytes(command, tmp_path, suffix):
    first, second = (tmp_path / f"{name}.{suffix}" for name in "ab")
    for file in (first, second):
        command("report", FORMAT_1, "-o", file)
    assert first.read_bytes() == second.read_bytes()


def test_the_date_in_the_pdf_is_the_records(command, edited, tmp_path):
    file = edited(record_of(BASIC), "created", "2020-02-03T04:05:06Z", resealed=True)
    command("report", file, "-o", tmp_path / "r.pdf")
    assert b"D:20200203040506" in (tmp_path / "r.pdf").read_bytes()


def test_a_failed_write_leaves_the_earlier_file_whole(command, write, monkeypatch):
    earlier = write(b"earlier", "r.html")

    def no_room(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", no_room)
    done = command("report", BASIC, "-o", earlier)
    assert done.status == 2
    assert "No space left" in done.err
    assert [file.read_bytes() for file in earlier.parent.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([BASIC, "-o", "r.odt"], "end its name in .pdf, .html"),
        ([BASIC, "-o", "r.md", "--seed", 0], "add --validate"),
        ([BASIC, "-o", "r.md", "--validate", "--job", "a"], "either --job or --validate"),
        ([BASIC, "-o", "r.md", "--validate", "--trials", 5], "trials must be"),
        ([FORMAT_1, "-o", "r.md", "--rules", "gum"], "leave out --rules"),
        (["record.json", "-o", "record.json"], "is an input of this command"),
        (["none.yaml", "-o", "r.md"], "there is no file"),
    ],
)
def test_misuse_of_report_is_explained(command, write, monkeypatch, arguments, message):
    monkeypatch.chdir(write(FORMAT_1.read_bytes(), "record.json").parent)
    done = command("report", *arguments)
    assert done.status == 2
    assert message in done.err


def test_a_job_outlives_a_change_of_wording_but_not_of_a_number(
    command, write, monkeypatch, tmp_path
):
    file, kept = EXAMPLES / "caliper.yaml", tmp_path / "kept.json"
    reworded = {"title": "Old", "monte_carlo": {"digits": 1}, "rounding": {"digits": 1}}
    job = record_of(yaml.safe_load(file.read_bytes()) | reworded, 3000)
    monkeypatch.setattr(queue, "finished_job", lambda *_: (job.budget, job.result))
    monkeypatch.setattr(queue, "versions_of", lambda *_: {})
    assert command("report", file, "-o", kept, "--job", "a").status == 0
    ours, alone = records.load(kept).result, record_of(file).result
    assert (ours.title, ours.hash) == (alone.title, alone.hash)
    error, unvalidated, theirs = (r.points[0].outputs["error"] for r in (ours, alone, job.result))
    assert error.statement == unvalidated.statement != theirs.statement
    assert error.monte_carlo == theirs.monte_carlo
    assert command("verify", kept).status == 0
    other = write(file.read_bytes().replace(b"0.05 ", b"0.02 "))
    done = command("report", other, "-o", tmp_path / "r.md", "--job", "a")
    assert done.status == 2
    assert "belongs to another budget" in done.err


def test_a_job_from_the_local_queue_is_reported(command, monkeypatch, tmp_path):
    monkeypatch.setenv("BUDGET_HOME", str(tmp_path))
    monkeypatch.delenv("BUDGET_BROKER", raising=False)
    job = command("submit", BASIC, "--trials", 4000, "--seed", 77).out.strip()
    command("result", job, "--wait")
    assert command("report", BASIC, "-o", tmp_path / "r.md", "--job", job).status == 0
    assert "4 000 trials, seed 77" in (tmp_path / "r.md").read_text("utf-8")
    assert command("report", BASIC, "-o", tmp_path / "r.md", "--job", "0" * len(job)).status == 2


def test_a_job_without_a_result_is_a_failure_of_the_queue(command, monkeypatch, tmp_path):
    def unfinished(*_):
        raise queue.QueueError("the job is still running")

    monkeypatch.setattr(queue, "finished_job", unfinished)
    done = command("report", BASIC, "-o", tmp_path / "r.md", "--job", "a")
    assert (done.status, done.err) == (3, "error: the job is still running\n")
