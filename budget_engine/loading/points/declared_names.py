"""Collects and checks the names that a budget declares."""

from collections.abc import Collection, Mapping
from typing import Any

from budget_engine import limits
from budget_engine.errors import Problems, quoted
from budget_engine.expression.parser import NAME
from budget_engine.model import sealed

_MAX_NAME_LENGTH = 200


class DeclaredNames:
    """The names in a file as written, including those whose entries have a mistake.

    `inputs` and `all` are dicts that serve as ordered sets.
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._by_section: dict[str, list[str]] = {}
        for section in ("inputs", "let", "outputs"):
            entries = data.get(section)
            self._by_section[section] = list(entries) if isinstance(entries, Mapping) else []
        self._by_section["fits"] = []
        if isinstance(data.get("fits"), list):
            for fit in data["fits"]:
                self._add_names_of_fit(fit)

        self.inputs = dict.fromkeys(self._by_section["inputs"])
        self.helpers = self._by_section["let"]
        self.outputs = self._by_section["outputs"]
        self.all = dict.fromkeys(name for names in self._by_section.values() for name in names)

    def _add_names_of_fit(self, fit: Any) -> None:
        """Add the name of a fit. Its intercept and its slope count as inputs."""
        if not isinstance(fit, Mapping):
            return
        if "name" in fit:
            self._by_section["fits"].append(str(fit["name"]))
        for key in ("intercept", "slope"):
            if key in fit:
                self._by_section["inputs"].append(str(fit[key]))

    def section_of(self, name: str) -> str:
        """Return the top-level key under which a name is declared."""
        return next(section for section, names in self._by_section.items() if name in names)

    def check(self, generated: Collection[str], problems: Problems) -> None:
        """Refuse too many names, and add each invalid or repeated name to `problems`.

        `generated` are the helpers that were added for complex values. They do not count.
        """
        remedy = "split the budget"
        limits.within(len(self._by_section["inputs"]), limits.INPUTS, "inputs", remedy)
        limits.within(len(self.outputs), limits.OUTPUTS, "outputs", remedy)
        limits.within(len(set(self.helpers) - set(generated)), limits.HELPERS, "helpers", remedy)
        seen: set[str] = set()
        for section, names in self._by_section.items():
            for name in names:
                if not _is_valid(name):
                    rule = "a name is a letter followed by letters, digits and _, as in d_theta"
                    problems.add(f"{quoted(name)} cannot be used in a model; {rule}", section, name)
                elif name in seen:
                    problems.add(f"the name {quoted(name)} is taken; choose another", section, name)
                seen.add(name)


def _is_valid(name: str) -> bool:
    if not NAME.fullmatch(str(name)):
        return False
    return not name.startswith(sealed.UPSTREAM) and len(name) <= _MAX_NAME_LENGTH
