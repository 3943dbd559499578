"""The rows of an output's budget table."""

import math
from itertools import combinations

from budget_engine.distributions import Student
from budget_engine.errors import listed
from budget_engine.model import results, sealed
from budget_engine.propagation.linear import terms
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.sources import Source, label
from budget_engine.propagation.linear.terms import Term


def rows_of(
    linear: Linearisation, name: str, found: list[Term], variance: float
) -> tuple[list[results.Row], list[results.Group]]:
    """An upstream budget is one row, unless another input shares it: then its sources are rows."""
    case, slopes = linear.case, linear.slopes(name)
    shares = {id(source): part for term in found for source, part in term.parts}
    links = [n for n in slopes if case.inputs[n].formula and not n.startswith(sealed.UPSTREAM)]
    behind = {link: [n for n in linear.slopes(link) if n != link] for link in links}
    budgets = {link: {case.inputs[n].origin for n in names} for link, names in behind.items()}
    rows: list[results.Row] = []
    places: dict[int, int] = {}

    def add(source: Source, under: str, share: float, law: str | None = None) -> None:
        places[id(source)], own = len(rows), source.input == under
        component = source.component
        if not own:
            component = label(source.input, case) + (f", {component}" if component else "")
        rows.append(
            results.Row(
                input=under,
                component=component,
                value=float(linear.jets[source.input].value),
                unit=case.inputs[source.input].unit,
                u=source.u,
                type=source.type,
                distribution=law or _law(source),
                dof=results.finite(source.dof),
                sensitivity=slopes[source.input] + 0.0,
                contribution=abs(slopes[source.input]) * source.u,
                share=share / variance if variance > 0 else 0,
                description=source.description,
                category=(own and source.category) or case.inputs[under].category,
            )
        )

    for under in (n for n in slopes if not n.startswith(sealed.UPSTREAM)):
        hidden = [s for n in behind.get(under, ()) for s in linear.inputs.sources[n]]
        if any(other != under and budgets[other] & budgets.get(under, set()) for other in links):
            for source in (s for s in hidden if id(s) not in places):
                add(source, under, shares[id(source)])
                if also := [n for n in links if n != under and source.input in behind[n]]:
                    rows[-1].component += f", shared with {listed(also)}"
        elif hidden:
            own = {n: slope for n, slope in linear.slopes(under).items() if n != under}
            there, dof = terms.total(terms.of(linear.inputs, own))
            whole = Source(
                under, f"from {case.inputs[under].origin}", math.sqrt(there), dof, Student(), "A, B"
            )
            add(whole, under, sum(shares[id(source)] for source in hidden), "combined")
        for source in linear.inputs.sources[under]:
            add(source, under, shares[id(source)])
    shown = [term for term in found if term.block and id(term.parts[0][0]) in places]
    return rows, [_group(linear, term, places) for term in shown]


def _law(source: Source) -> str:
    if source.type == "A" and isinstance(source.distribution, Student):
        return "Student t" if math.isfinite(source.dof) else "normal"
    return source.distribution.name


def _group(linear: Linearisation, term: Term, places: dict[int, int]) -> results.Group:
    """An r between two inputs is spread over their components by each one's part of u."""
    block = term.block
    assert block
    members = [source for source, _ in term.parts]
    at = [block.names.index(source.input) for source in members]
    sizes = linear.inputs.member_u(block)[at].tolist()
    weights = [source.u / size if size else 0 for source, size in zip(members, sizes, strict=True)]
    scaled = (block.factor[at].T * weights).T
    matrix = (scaled @ scaled.T).round(15).tolist()
    for i, row in enumerate(matrix):
        row[:] = [float(i == j) if at[i] == at[j] else r for j, r in enumerate(row)]
    rows = [places[id(source)] for source in members]
    return results.Group(rows=rows, r=matrix, dof=results.finite(term.dof))


def categories(rows: list[results.Row], groups: list[results.Group]) -> dict[str, results.Category]:
    """A category's u is that of its own rows alone; its share has half of each covariance."""
    found = {}
    for name in dict.fromkeys(row.category for row in rows if row.category):
        sizes = [row.sensitivity * row.u * (row.category == name) for row in rows]
        variance = math.fsum(size**2 for size in sizes) + math.fsum(
            2 * group.r[i][j] * sizes[a] * sizes[b]
            for group in groups
            for (i, a), (j, b) in combinations(enumerate(group.rows), 2)
        )
        share = math.fsum(row.share for row in rows if row.category == name)
        found[name] = results.Category(u=math.sqrt(max(variance, 0)), share=share)
    return found
