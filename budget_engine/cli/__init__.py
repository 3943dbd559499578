"""The `budget` command: arguments in, rendering out. Each command imports what it needs late."""

import atexit
import errno
import gc
import os
import sys
import traceback

from budget_engine import files
from budget_engine.cli import console
from budget_engine.errors import BudgetError, QueueError


def _tune_interpreter() -> None:
    # By default the collector walks a long table again and again while it is being read, and
    # walks every imported module while starting and once more on leaving.
    gc.set_threshold(400_000, 20, 100)
    atexit.register(gc.freeze)
    # Our matrices are small, and idle BLAS threads spin on the cores that Monte Carlo needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    _tune_interpreter()
    from budget_engine.cli.app import app

    console.prepare()
    try:
        with files.noting_reads():
            app(prog_name="budget")
    except BudgetError as error:
        console.fail(error)
        sys.exit(console.BAD_INPUT)
    except QueueError as error:
        console.fail(error)
        sys.exit(console.QUEUE_FAILED)
    except Exception as error:  # Python's own status, 1, would read as "the answer is no"
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            console.silence(sys.stdout)
            console.note(f"error: cannot write ({error.strerror}); free some space")
            sys.exit(console.BAD_INPUT)
        traceback.print_exc()
        console.note("This is a fault in Budget Engine itself; please report it with your file.")
        sys.exit(console.FAULT)
