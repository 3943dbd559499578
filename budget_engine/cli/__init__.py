"""The `budget` command, which reads arguments, calls an operation and prints the result.

Start-up is most of a run's time, so each command imports what it needs inside its function.
"""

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
    """Set up the garbage collector and the BLAS library for a short, fast run."""
    # With its default thresholds, the garbage collector scans a long table many times while the
    # table is being read. It also scans every imported module at start-up, and again at exit.
    gc.set_threshold(400_000, 20, 100)
    atexit.register(gc.freeze)
    # Our matrices are small, and idle BLAS threads would use cores that Monte Carlo needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    """Run the command line, and turn any error into a message and an exit status."""
    _tune_interpreter()
    from budget_engine.cli.app import app

    console.configure_streams()
    try:
        with files.noting_reads():
            app(prog_name="budget")
    except BudgetError as error:
        console.print_error(error)
        sys.exit(console.BAD_INPUT)
    except QueueError as error:
        console.print_error(error)
        sys.exit(console.QUEUE_FAILED)
    except Exception as error:
        # Python would exit with status 1, which for this command means "the answer is no".
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            console.redirect_to_null(sys.stdout)
            console.print_note(f"error: cannot write ({error.strerror}); free some space")
            sys.exit(console.BAD_INPUT)
        traceback.print_exc()
        console.print_note(
            "This is a fault in Budget Engine itself; please report it with your file."
        )
        sys.exit(console.INTERNAL_ERROR)
