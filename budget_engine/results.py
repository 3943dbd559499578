"""The classes of the results that the Python API returns.

Programs import them from here for type annotations, and pickled results name this module.
"""

from budget_engine.model.results import *  # noqa: F403
