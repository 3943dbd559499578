"""The methods of Type A evaluation.

Each module in this folder defines one `METHOD`. It needs no other registration.
"""

import pkgutil
from importlib import import_module

from budget_engine.observations.estimate import Method


def _discover_methods() -> dict[str, Method]:
    """Import every module in this folder, and return their methods by name."""
    methods = {}
    for module in pkgutil.iter_modules(__path__):
        method = import_module(f"{__name__}.{module.name}").METHOD
        methods[method.name] = method
    return methods


METHODS = _discover_methods()
