"""The stated limits on input. Each is far above real use; docs/limits.md lists them."""

from budget_engine.errors import BudgetError

YAML_BYTES = 20_000_000
YAML_DEPTH = 30
YAML_NODES = 2_000_000  # counted with every alias expanded
TABLE_BYTES = 100_000_000  # a workbook is measured unpacked
TABLE_CELLS = 20_000_000
RECORD_BYTES = 500_000_000
LOGO_BYTES = 2_000_000
LETTERHEAD_BYTES = 50_000_000  # unpacked
REQUEST_BYTES = 20_000_000
REQUEST_SECONDS = 60
REQUESTS_AT_ONCE = 64
LISTED_FILES = 20_000  # that the page looks through for budgets
AMOUNT_CHARACTERS = 300
MODEL_CHARACTERS = 100_000
MODEL_DEPTH = 50
INPUTS = 5_000  # with those of upstream budgets
CORRELATED_INPUTS = 500
OUTPUTS = 200
HELPERS = 500
COMPLEX_STEPS = 5_000
SPREAD = 30  # u over the mean, of a lognormal or gamma input
DEGREE = 12
JOINED_POINTS = 300  # in a fit over a budget, or a matrix of correlations
CERTIFICATE_BYTES = 20_000_000
POINTS = 10_000
INPUTS_AT_ALL_POINTS = 200_000
READINGS = 2_000_000  # in one series
READINGS_IN_ALL = 10_000_000
CHAIN_DEPTH = 20  # of `from` and of `extends`
RESULT_TRIALS = 10**9
TRIALS = 10**11
LEAST_TRIALS = 1_000
PLANNED_READINGS = 10**9
LARGEST_NUMBER = 1e60  # fourth powers must stay within floating point


def within(count: float, limit: float, what: str, remedy: str) -> None:
    if count > limit:
        raise BudgetError(f"over the limit of {limit:,} {what}; {remedy}")
