"""The limits on input. Each is far above real use, and docs/reference/limits.md lists them.

Each constant is the largest value allowed, except for `LEAST_TRIALS`.
"""

from budget_engine.errors import BudgetError

# Files
YAML_BYTES = 20_000_000
YAML_DEPTH = 30  # levels of nesting
YAML_NODES = 2_000_000  # counted with every alias expanded
TABLE_BYTES = 100_000_000  # a workbook is measured unpacked
TABLE_CELLS = 20_000_000
RECORD_BYTES = 500_000_000
CERTIFICATE_BYTES = 20_000_000  # of a digital certificate
LOGO_BYTES = 2_000_000
LETTERHEAD_BYTES = 50_000_000  # measured unpacked
CHAIN_DEPTH = 20  # files in a chain of `from` or of `extends`

# The HTTP service
REQUEST_BYTES = 20_000_000
REQUEST_SECONDS = 60
REQUESTS_AT_ONCE = 64
LISTED_FILES = 20_000  # files that the web page looks through for budgets

# Numbers and models
AMOUNT_CHARACTERS = 300
LARGEST_NUMBER = 1e60  # fourth powers must stay within floating point
MODEL_CHARACTERS = 100_000
MODEL_DEPTH = 50  # levels of brackets and functions
COMPLEX_STEPS = 5_000  # steps of complex arithmetic
SPREAD = 30  # u divided by the mean, for a lognormal or gamma input
DEGREE = 12  # of a fitted polynomial

# The size of a budget
INPUTS = 5_000  # including those of upstream budgets
CORRELATED_INPUTS = 500
OUTPUTS = 200
HELPERS = 500
POINTS = 10_000
JOINED_POINTS = 300  # points in a fit over a budget, or in a matrix of correlations
INPUTS_AT_ALL_POINTS = 200_000
READINGS = 2_000_000  # in one series
READINGS_IN_ALL = 10_000_000  # in all series together

# Monte Carlo and planning
RESULT_TRIALS = 10**9  # for a result that is computed by Monte Carlo
TRIALS = 10**11
LEAST_TRIALS = 1_000
PLANNED_READINGS = 10**9


def within(count: float, limit: float, counted: str, remedy: str) -> None:
    """Raise a `BudgetError` if `count` is over `limit`. `counted` names what is counted."""
    if count > limit:
        raise BudgetError(f"over the limit of {limit:,} {counted}; {remedy}")
