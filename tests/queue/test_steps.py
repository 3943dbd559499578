"""The state machine on both stores, a step at a time."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from builders import ROOT, TEN

from budget_engine import BudgetError
from budget_engine.montecarlo import validation
from budget_engine.queue import QueueError, finished_job, job, scheduling, steps, worker_registry
from budget_engine.queue.stores.protocol import Change
from budget_engine.queue.turns import StepRunner

EVERYTHING = """
    title: "Ω \\e[31m"
    fits: [{intercept: p, slope: q, x: [1, 2, 3, 4, 5], y: [1.1, 1.9, 3.2, 3.9, 5.1]}]
    outputs:
      y: {model: up + p + 2 * q + same, tolerance: {low: 12, high: 15}}
      partly_undefined: {model: sqrt(z)}
    inputs:
      up: {from: upstream.yaml}
      same: {readings: [1, 1, 1, 1], resolution: 0.1}
      z: {value: 1, standard: 0.4}
    monte_carlo: {max_trials: 3e6, digits: 3}
    points: [{name: low}, {name: high, inputs: {z: {value: 2}}}]
"""


def claim(queue, job_id):
    return steps.claim_step(queue.store, job_id, worker_registry.versions())


def work_off(queue):
    turns = StepRunner(queue.store)
    while job_id := scheduling.next_job(queue.store):
        turns.take_turn(job_id)


def blobs_of(queue, job_id):
    if queue.address:
        return set(queue.store._redis.hkeys(f"budget:blobs:{job_id}"))
    return {key for (key,) in queue.store._query("SELECT key FROM blobs WHERE name = ?", job_id)}


def test_points_chains_fits_and_audits_need_no_files_and_equal_validate(queue, command, write):
    upstream = write(
        f"outputs: {{r: {{model: x}}}}\ninputs: {{x: {{readings: {TEN}}}}}", "upstream.yaml"
    )
    file = write(EVERYTHING)
    direct = command("validate", file, "--seed", 5, "--format", "json")
    job_id = command("submit", file, "--seed", 5).out.strip()
    file.unlink(), upstream.unlink()
    work_off(queue)
    assert command("result", job_id, "--format", "json") == direct
    point = json.loads(direct.out)["points"][0]
    assert point["inputs"]["same"]["readings"]["audit"] and point["upstream"] and point["fits"]
    assert blobs_of(queue, job_id) == {"budget", "result"}


def test_result_has_the_text_plot_and_exit_status_of_validate(queue, command, tmp_path):
    file, settings = ROOT / "examples" / "caliper.yaml", ("--trials", 2e4, "--seed", 2**64 - 1)
    direct = command("validate", file, *settings, "--rules", "gum", "--points")
    job_id = command("submit", file, *settings, "--rules", "gum").out.strip()
    work_off(queue)
    plot = tmp_path / "plot.svg"
    assert command("result", job_id, "--points", "--wait", "--plot", plot) == direct
    assert direct.status == 1 and "<svg" in plot.read_text()


def test_steps_that_come_twice_or_rounds_late_change_nothing(queue, lab, monkeypatch):
    monkeypatch.setattr(validation, "_MAX_CHUNKS_PER_ROUND", 5)
    job_id, turns, taken, shares = lab.submit(), StepRunner(queue.store), [], []
    while one := claim(queue, job_id):
        taken.append(one)
        for again in (one, one, taken[len(taken) // 2]):
            turns.run_step(again)
        shares.append(queue.snapshot(job_id).progress)
    for late in taken:
        turns.run_step(late)
    assert taken[-1].snapshot.job.round > 2 and lab.agrees(job_id)
    assert shares == sorted(shares) and shares[0] == 0 and shares[-2] < shares[-1] == 1
    assert blobs_of(queue, job_id) == {"budget", "result"}


def test_no_step_is_leased_twice_at_once(queue, lab, monkeypatch):
    monkeypatch.setattr(job, "LEASE_SECONDS", 600)
    job_id = lab.submit()
    StepRunner(queue.store).run_step(claim(queue, job_id))
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda _: claim(queue, job_id), range(40)))
    assert sorted(c.step for c in claims if c) == sorted(queue.snapshot(job_id).job.task_steps)
    assert scheduling.next_job(queue.store) is None


def test_a_lease_lasts_while_it_is_renewed_and_no_longer(queue, lab, monkeypatch):
    monkeypatch.setattr(job, "LEASE_SECONDS", 1.5)
    job_id = lab.submit()
    with steps.LeaseRenewer().renewing(claim(queue, job_id)):
        time.sleep(2)
        assert claim(queue, job_id) is None and lab.status(job_id)["state"] == "running"
    time.sleep(2)
    assert lab.status(job_id)["state"] == "queued"
    work_off(queue)
    assert lab.agrees(job_id)


def test_a_clock_set_back_does_not_stall_a_lease():
    assert job.is_recent(1000, 1001) and not job.is_recent(1000 + 3600, 1001)


def test_new_jobs_go_first_and_then_all_take_turns(queue, lab):
    a, b = lab.submit(), lab.submit()
    order = [scheduling.next_job(queue.store) for _ in range(3)]
    c = lab.submit()
    assert order + [scheduling.next_job(queue.store) for _ in range(4)] == [a, b, a, c, b, a, c]


def test_a_job_stays_until_it_is_removed(queue, lab, command):
    job_id, other = lab.submit(), lab.submit()
    turns = StepRunner(queue.store)
    turns.run_step(claim(queue, job_id))
    turns.run_step(claim(queue, job_id))
    under_way = claim(queue, job_id)
    early, refused = command("result", job_id), command("remove", job_id)
    assert early.status == 3 and "--wait" in early.err and not early.out
    assert refused.status == 2 and "budget cancel" in refused.err
    assert command("cancel", job_id, "f" * 16).status == 2 and not queue.snapshot(job_id).job.ended
    assert command("cancel", job_id).status == 0
    turns.run_step(under_way)
    assert lab.status(job_id)["state"] == "cancelled" and blobs_of(queue, job_id) == {"budget"}
    assert command("result", job_id, "--wait").status == 3
    work_off(queue)
    assert "already ended (done)" in command("cancel", other).err and lab.agrees(other)
    assert command("remove", job_id).status == 0
    turns.run_step(under_way)
    assert [entry["id"] for entry in lab.status()] == [other] and not blobs_of(queue, job_id)


@pytest.mark.parametrize("verb", ["status", "result", "cancel", "remove"])
def test_an_unknown_id_is_an_error(queue, command, verb):
    for job_id in ("0123456789abcdef", "workers", "", "\x1b[2J\udcff"):
        outcome = command(verb, job_id)
        assert outcome.status == 2 and "no job" in outcome.err and "\x1b" not in outcome.err


def test_finished_job_gives_the_budget_and_result_or_says_why_not(queue, lab, mode):
    broker = lab.servers[0].url if mode == "redis" else None
    job_id = lab.submit()
    with pytest.raises(QueueError, match="queued"):
        finished_job(job_id, broker)
    with pytest.raises(BudgetError, match="no job"):
        finished_job("0" * 16, broker)
    work_off(queue)
    budget, result = finished_job(job_id, broker)
    assert result.hash == budget.hash() and result.outputs["y"].monte_carlo.trials == 10**6


def test_one_bad_file_keeps_all_from_being_submitted(queue, lab, command, write):
    bad = write("outputs: {y: {model: nothing}}\ninputs: {x: {value: 1}}", "bad.yaml")
    outcome = command("submit", lab.file, bad)
    assert (outcome.status, outcome.out) == (2, "") and "bad.yaml:1" in outcome.err
    assert command("submit", lab.file, "--trials", 5).status == 2
    assert lab.status() == []


def test_many_files_give_ids_in_their_order_and_names_stay_text(queue, lab, command, write):
    odd = write(lab.file.read_text(), "\x1b[31m{0} Ω.yaml")
    ids = command("submit", odd, lab.file, odd).out.split()
    listed = [(entry["id"], entry["file"]) for entry in lab.status()]
    assert listed == list(zip(ids, map(str, (odd, lab.file, odd)), strict=True))
    assert "\\x1b[31m{0} Ω.yaml" in command("status").out


def test_damage_to_the_store_gives_an_error_and_never_a_figure(queue, lab, command):
    ids = {part: lab.submit() for part in ("budget", "result", "record", "newer", "none")}

    def damage(part):
        text = queue.store.read_blobs(ids[part], [part])[0]
        queue.store.apply(ids[part], Change(blobs={part: text.replace("0.01", "0.02")}))

    damage("budget")
    queue.store.apply(ids["record"], Change(cells={"job": "{"}))
    queue.store.apply(ids["newer"], Change(cells={"job": '{"format": 2}'}))
    work_off(queue)
    damage("result")
    for part in ("budget", "result", "record", "newer"):
        outcome = command("result", ids[part])
        assert (outcome.status, outcome.out) == (3, "")
        assert ("upgrade" if part == "newer" else "damaged") in outcome.err
    assert lab.agrees(ids["none"]) and len(lab.status()) == 3
    assert command("remove", *ids.values()).status == 0 and not queue.store.job_ids()
