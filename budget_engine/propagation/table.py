"""An output's budget table: its rows, its groups of correlated rows, and its categories."""

import math
from itertools import combinations

from budget_engine.distributions import Student
from budget_engine.errors import listed
from budget_engine.model import results, sealed
from budget_engine.propagation.linear import terms
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.sources import Source, label
from budget_engine.propagation.linear.terms import Term

_DECIMALS_OF_CORRELATION = 15  # this drops the rounding error of a matrix product


class BudgetTable:
    """The table of one output. Creating it works out `rows`, `groups` and `categories`.

    Each source of uncertainty has a row. A "link" is an input that is a formula of upstream
    inputs, such as an upstream budget's output. All its upstream sources are combined into one
    row, unless another link uses the same budget. Then each of those sources has its own row.

    The rows' shares are fractions of `variance`.
    """

    def __init__(
        self, linear: Linearisation, output_name: str, first_order: list[Term], variance: float
    ) -> None:
        self._linear = linear
        self._case = linear.case
        self._variance = variance
        self._sensitivities = linear.slopes(output_name)
        # Sources are looked up by identity, because two of them can be equal.
        self._variance_of_source = {
            id(part.source): part.variance for term in first_order for part in term.parts
        }
        self._row_of_source: dict[int, int] = {}

        input_names = [name for name in self._sensitivities if not name.startswith(sealed.UPSTREAM)]
        links = [name for name in input_names if self._case.inputs[name].formula]
        self._inputs_of_link = {link: list(self._upstream_sensitivities(link)) for link in links}
        self._budgets_of_link = {
            link: {self._case.inputs[name].origin for name in names}
            for link, names in self._inputs_of_link.items()
        }

        self.rows: list[results.Row] = []
        for name in input_names:
            if name in self._inputs_of_link:
                self._add_upstream_rows(name)
            for source in linear.inputs.sources[name]:
                self._add_row(name, source, self._variance_of_source[id(source)])
        self.groups = [self._group(term) for term in first_order if self._is_group(term)]
        self.categories = _categories(self.rows, self.groups)

    def _upstream_sensitivities(self, link: str) -> dict[str, float]:
        """Return a link's sensitivity to each input that its formula uses."""
        sensitivities = self._linear.slopes(link)
        return {name: sensitivity for name, sensitivity in sensitivities.items() if name != link}

    def _add_upstream_rows(self, link: str) -> None:
        """Add the row or the rows for the uncertainty that a link brings from upstream."""
        upstream_sources = []
        for name in self._inputs_of_link[link]:
            upstream_sources += self._linear.inputs.sources[name]
        if self._shares_a_budget(link):
            for source in upstream_sources:
                if id(source) not in self._row_of_source:
                    self._add_row_of_upstream_source(link, source)
        elif upstream_sources:
            self._add_combined_row(link, upstream_sources)

    def _shares_a_budget(self, link: str) -> bool:
        """Return whether another link uses one of the upstream budgets that this link uses."""
        budgets = self._budgets_of_link[link]
        return any(
            other_link != link and other_budgets & budgets
            for other_link, other_budgets in self._budgets_of_link.items()
        )

    def _add_row_of_upstream_source(self, link: str, source: Source) -> None:
        """Add an upstream source under the first link that uses it, and name the other links."""
        row = self._add_row(link, source, self._variance_of_source[id(source)])
        other_links = [
            other_link
            for other_link, names in self._inputs_of_link.items()
            if other_link != link and source.input in names
        ]
        if other_links:
            row.component += f", shared with {listed(other_links)}"

    def _add_combined_row(self, link: str, upstream_sources: list[Source]) -> None:
        """Add one row that stands for all the upstream sources of a link."""
        upstream_terms = terms.first_order(self._linear.inputs, self._upstream_sensitivities(link))
        upstream = terms.total(upstream_terms)
        combined_source = Source(
            input=link,
            component=f"from {self._case.inputs[link].origin}",
            u=math.sqrt(upstream.variance),
            dof=upstream.dof,
            distribution=Student(),
            type="A, B",
        )
        variance = sum(self._variance_of_source[id(source)] for source in upstream_sources)
        row = self._add_row(link, combined_source, variance)
        row.distribution = "combined"

    def _add_row(self, input_name: str, source: Source, variance: float) -> results.Row:
        """Add a source's row under `input_name`. `variance` is its part of the output's."""
        category = self._case.inputs[input_name].category
        if source.input == input_name:
            component = source.component
            category = source.category or category
        else:
            component = label(source.input, self._case)
            if source.component:
                component += f", {source.component}"

        sensitivity = self._sensitivities[source.input]
        row = results.Row(
            input=input_name,
            component=component,
            value=float(self._linear.jets[source.input].value),
            unit=self._case.inputs[source.input].unit,
            u=source.u,
            type=source.type,
            distribution=_distribution_name(source),
            dof=results.finite(source.dof),
            sensitivity=sensitivity + 0.0,  # this turns −0.0 into 0.0
            contribution=abs(sensitivity) * source.u,
            share=variance / self._variance if self._variance > 0 else 0,
            description=source.description,
            category=category,
        )
        self._row_of_source[id(source)] = len(self.rows)
        self.rows.append(row)
        return row

    def _is_group(self, term: Term) -> bool:
        """Return whether a term is a correlated block whose sources have rows of their own."""
        return term.block is not None and id(term.parts[0].source) in self._row_of_source

    def _group(self, term: Term) -> results.Group:
        """Return the rows of a correlated block, with the correlation of each pair of rows.

        The r between two inputs is spread over their sources, by each source's fraction of its
        input's u. Two sources of one input are independent.
        """
        block = term.block
        assert block
        sources = [part.source for part in term.parts]
        positions = [block.names.index(source.input) for source in sources]
        input_u = self._linear.inputs.member_u(block)[positions].tolist()
        fractions = [source.u / u if u else 0 for source, u in zip(sources, input_u, strict=True)]
        factor = (block.factor[positions].T * fractions).T
        correlations = (factor @ factor.T).round(_DECIMALS_OF_CORRELATION).tolist()
        for i, row in enumerate(correlations):
            for j in range(len(row)):
                if positions[i] == positions[j]:
                    row[j] = 1.0 if i == j else 0.0

        rows = [self._row_of_source[id(source)] for source in sources]
        return results.Group(rows=rows, r=correlations, dof=results.finite(term.dof))


def _distribution_name(source: Source) -> str:
    """Return the name of a source's distribution. Only a Type A source is called Student t."""
    if source.type == "A" and isinstance(source.distribution, Student):
        return "Student t" if math.isfinite(source.dof) else "normal"
    return source.distribution.name


def _categories(
    rows: list[results.Row], groups: list[results.Group]
) -> dict[str, results.Category]:
    """Return the subtotal of each category that the rows name, in order of first appearance."""
    names = dict.fromkeys(row.category for row in rows if row.category)
    return {name: _subtotal(name, rows, groups) for name in names}


def _subtotal(
    category: str, rows: list[results.Row], groups: list[results.Group]
) -> results.Category:
    """Combine the rows of one category.

    Its u comes from its own rows alone. Its share also has half of each covariance with a row of
    another category.
    """
    contributions = [row.sensitivity * row.u if row.category == category else 0.0 for row in rows]
    covariances = []
    for group in groups:
        for (i, first_row), (j, second_row) in combinations(enumerate(group.rows), 2):
            r = group.r[i][j]
            covariances.append(2 * r * contributions[first_row] * contributions[second_row])
    variances = [contribution**2 for contribution in contributions]
    variance = math.fsum(variances) + math.fsum(covariances)
    share = math.fsum(row.share for row in rows if row.category == category)
    return results.Category(u=math.sqrt(max(variance, 0)), share=share)
