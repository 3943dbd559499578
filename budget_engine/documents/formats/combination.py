"""One output's budget on a worksheet, as formulas that lead from the sources to U."""

import math
from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name

from budget_engine.documents.dossier import Point, Stated
from budget_engine.documents.formats.sheet import INFINITE, Cell, Formula, Sheet
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import english
from budget_engine.model import results, sealed
from budget_engine.rounding import Style

WIDTHS = [38, 24, 17, 10, 16, 16, 16, 15, 16, 17, 16, 15, 10, 15, 20]
_HEADS = [
    *("Quantity", "Source", "Estimate", "Unit", "Amount as stated", "Divisor"),  # A to F
    *("Standard uncertainty u", "Distribution", "Degrees of freedom ν", "Sensitivity c"),  # to J
    *("Contribution |c|·u", "Part of the variance", "Share", "Share² / ν"),  # K to N
    "Category",
]
_NEARLY_NORMAL = 100000  # degrees of freedom; beyond, one term of a series is exact to 1e-9


@dataclass(frozen=True)
class Links:
    """For another sheet: formulas that point at this output's figures."""

    u: Formula
    dof: Formula
    k: Formula
    probability: Formula
    U: Formula


def write(sheet: Sheet, point: Point, stated: Stated, truncated: bool) -> Links:
    """The layout is fixed first, since shares refer down to the variance and rows to matrices."""
    output = stated.output
    sheet.row(stated.label, look="title")
    sheet.row(*_HEADS, look="head")
    block = _Block(sheet, output, sheet.next)
    amounts = _amounts(point.case, output)
    for index, row in enumerate(output.budget):
        block.source(index, row, amounts.get(index))
    block.terms()
    links = block.totals(stated, truncated)
    block.matrices()
    block.categories()
    sheet.row()
    return links


def _amounts(case: sealed.Case, output: results.Output) -> dict[int, float]:
    """By row: a Type B source's amount. An input's components are the last of its rows."""
    places: dict[str, list[int]] = {}
    for index, row in enumerate(output.budget):
        places.setdefault(row.input, []).append(index)
    return {
        index: part.amount.at(output.budget[index].value)
        for name, rows in places.items()
        for index, part in zip(rows[::-1], case.inputs[name].components[::-1], strict=False)
    }


class _Block:
    def __init__(self, sheet: Sheet, output: results.Output, first: int) -> None:
        self.sheet, self.output, self.first = sheet, output, first
        self.variance = (output.simulation.linear_u if output.simulation else output.u) ** 2
        self.weights = 0.0  # Σ share²/ν
        self.last = first + len(output.budget) + len(output.groups) + bool(output.second_order) - 1
        self.total = f"$B${self.last + 2}"
        self.tied: dict[int, str] = {}  # by row: Σ r·c·u over its group
        top = self.last + 13
        for group in output.groups:
            end = xl_col_to_name(len(group.rows))
            for line, index in enumerate(group.rows, start=top + 2):
                self.tied[index] = f"SUMPRODUCT(B{line}:{end}{line},B{top + 1}:{end}{top + 1})"
            top += len(group.rows) + 3

    def source(self, index: int, row: results.Row, amount: float | None) -> None:
        n, tied = self.first + index, self.tied.get(index)
        sizes: list[Cell] = [None, None, row.u]
        if amount and row.u:
            sizes = [amount, amount / row.u, Formula(f"=E{n}/F{n}", row.u)]
        self.sheet.row(
            *(row.input, row.component, row.value, row.unit, *sizes, row.distribution),
            row.dof or INFINITE,
            row.sensitivity,
            Formula(f"=ABS(J{n})*G{n}", row.contribution),
            Formula(f"=J{n}*G{n}*{tied}" if tied else f"=K{n}^2", row.share * self.variance),
            self._share(f"L{n}", row.share),
            None if tied else self._weight(n, row.share, row.dof),
            row.category,
        )

    def _share(self, part: str, share: float) -> Formula:
        return Formula(f"=IF({self.total}>0,({part})/{self.total},0)", share, share=True)

    def _weight(self, n: int, share: float, dof: float | None) -> Formula:
        self.weights += (weight := share**2 / dof if dof else 0.0)
        return Formula(f"=IF(ISNUMBER(I{n}),M{n}^2/I{n},0)", weight)

    def terms(self) -> None:
        """What counts as one term in Welch-Satterthwaite without being one source."""
        for number, group in enumerate(self.output.groups, start=1):
            n, share = self.sheet.next, sum(self.output.budget[i].share for i in group.rows)
            parts = "+".join(f"L{self.first + index}" for index in group.rows)
            self.sheet.row(
                *(f"correlated group {number}", "its rows as one term", *[None] * 6),
                *(group.dof or INFINITE, None, None, None),
                self._share(parts, share),
                self._weight(n, share, group.dof),
            )
        if extra := self.output.second_order:
            n, share = self.sheet.next, extra.variance / self.variance
            self.sheet.row(
                *("second-order terms", "GUM 5.1.2, note", *[None] * 6),
                *(extra.dof or INFINITE, None, None, extra.variance),
                self._share(f"L{n}", share),
                self._weight(n, share, extra.dof),
            )

    def totals(self, stated: Stated, truncated: bool) -> Links:
        output, sheet = self.output, self.sheet

        def line(name: str, cell: Cell, value: float | str, unit: str = "") -> Formula:
            return Formula(f"={sheet.name}!B{sheet.row(name, cell, unit)}", value)

        sheet.row()
        top = sheet.next
        parts, weights = (f"SUM({c}{self.first}:{c}{max(self.last, self.first)})" for c in "LN")
        heading = "Variance of the linear terms" if output.simulation else "Combined variance"
        sheet.row(heading, Formula(f"={parts}", self.variance))
        u = output.u if output.simulation else Formula(f"=SQRT(MAX(B{top},0))", output.u)
        u_link = line("Combined standard uncertainty u_c", u, output.u, output.unit)
        dof = output.dof or INFINITE
        name = "Effective degrees of freedom" + ", rounded down" * truncated
        dof_link = line(name, self._dof(weights, truncated), dof)
        nu, p, k = (f"B{top + offset}" for offset in (2, 3, 4))
        chance: Cell = output.probability
        if stated.factor == "fixed":
            chance = Formula(_probability(k, nu), output.probability)
        p_link = line("Coverage probability p", chance, output.probability)
        factor = Formula(_student(p, nu), output.k) if stated.factor == "student" else output.k
        k_link = line("Coverage factor k", factor, output.k)
        sheet.row("k·u_c", Formula(f"={k}*B{top + 1}", output.U_computed), output.unit)
        sheet.row("CMC", *([output.cmc, output.unit] if output.cmc else ["none"]))
        expanded = Formula(f"=MAX(B{top + 5}:B{top + 6})", output.U)
        link = line("Expanded uncertainty U", expanded, output.U, output.unit)
        sheet.row("Estimate", output.value, output.unit)
        sheet.row(f"k is {declarations.source_of_k(stated, english(Style()))}.", look="note")
        return Links(u_link, dof_link, k_link, p_link, link)

    def _dof(self, weights: str, truncated: bool) -> Cell:
        """A number, where the rows do not show every term that the engine counted."""
        own, text = 1 / self.weights if self.weights > 1e-15 else math.inf, f"1/{weights}"
        if truncated:
            own = math.floor(own + 1e-9) if 1 <= own < math.inf else own
            text = f"IF({text}<1,{text},INT({text}+1E-9))"
        dof = self.output.dof
        if not math.isclose(own, dof or math.inf, rel_tol=1e-7):
            return dof or INFINITE
        return Formula(f'=IF({weights}>1E-15,{text},"{INFINITE}")', dof or INFINITE)

    def categories(self) -> None:
        """A u is a number where correlated rows make it more than a sum of squares."""
        if self.output.categories:
            self.sheet.row()
            self.sheet.row("Category", "Standard uncertainty", "Share", look="head")
        for name, found in self.output.categories.items():
            rows = [i for i, row in enumerate(self.output.budget) if row.category == name]
            squares = "+".join(f"K{self.first + index}^2" for index in rows)
            parts = "+".join(f"L{self.first + index}" for index in rows)
            live = len(rows) < 300 and sum(index in self.tied for index in rows) < 2
            u = Formula(f"=SQRT({squares})", found.u) if live else found.u
            self.sheet.row(name, u, self._share(parts, found.share) if live else found.share)

    def matrices(self) -> None:
        for number, group in enumerate(self.output.groups, start=1):
            self.sheet.row()
            rows = [self.output.budget[index] for index in group.rows]
            names = [", ".join(filter(None, (row.input, row.component))) for row in rows]
            self.sheet.row(f"Correlation coefficients of group {number}", *names, look="head")
            signed = (
                Formula(f"=J{self.first + index}*G{self.first + index}", row.sensitivity * row.u)
                for index, row in zip(group.rows, rows, strict=True)
            )
            self.sheet.row("c·u", *signed)
            for name, coefficients in zip(names, group.r, strict=True):
                self.sheet.row(name, *coefficients)


def _student(p: str, nu: str) -> str:
    """By the inverse beta function, since TINV drops the fraction of the degrees of freedom."""
    z = f"NORMSINV((1+{p})/2)"
    exact = f"SQRT({nu}*BETAINV({p},0.5,{nu}/2)/BETAINV(1-{p},{nu}/2,0.5))"
    return f"=IF(ISNUMBER({nu}),IF({nu}<{_NEARLY_NORMAL},{exact},{z}*(1+({z}^2+1)/(4*{nu}))),{z})"


def _probability(k: str, nu: str) -> str:
    exact, normal = f"BETADIST({k}^2/({k}^2+{nu}),0.5,{nu}/2)", f"2*NORMSDIST({k}{{}})-1"
    nearly = normal.format(f"*(1-({k}^2+1)/(4*{nu}))")
    return f"=IF(ISNUMBER({nu}),IF({nu}<{_NEARLY_NORMAL},{exact},{nearly}),{normal.format('')})"
