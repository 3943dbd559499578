"""Python runs this first in any process that a test starts with this folder on PYTHONPATH.

The seed of a job chooses what befalls its chunk 3. Every other chunk is computed as usual.
"""

import os
import signal
import time
from pathlib import Path

from budget_engine import version
from budget_engine.montecarlo.validation import Validation

HELD, KILLS, RAISES = 101, 102, 103
version.VERSION = os.environ.get("TEST_VERSION", version.VERSION)
folder, compute = Path(os.environ["TEST_FOLDER"]), Validation.compute

if "TEST_LEASE" in os.environ:
    from budget_engine.queue import job, worker_registry

    job.LEASE_SECONDS = float(os.environ["TEST_LEASE"])
    worker_registry.HEARTBEAT_SECONDS = job.LEASE_SECONDS / 5


def faulty(self, task):
    with (folder / "computed").open("a") as file:
        file.write(f"{self.seed} {task.number} {os.getpid()}\n")
    if task.number == 3 and not task.audit:
        if self.seed == KILLS:
            os.kill(os.getpid(), signal.SIGKILL)
        if self.seed == RAISES:
            raise ZeroDivisionError("no luck")
        while self.seed == HELD and not (folder / "release").exists():
            time.sleep(0.02)
    return compute(self, task)


Validation.compute = faulty
