"""Write one output's budget on a worksheet, as formulas that lead from the sources to U.

From top to bottom, a budget has:

- a title and a header;
- the terms: a row for each source, each correlated group and the second-order terms;
- the totals, from the combined variance to U, each with its figure in column B;
- a matrix of correlation coefficients for each correlated group;
- a row for each category.
"""

import math
from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name

from budget_engine.documents.dossier import Point, StatedResult
from budget_engine.documents.formats.sheet import INFINITE, Cell, Formula, Sheet
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import english
from budget_engine.model import results, sealed
from budget_engine.rounding import Style

# The title of each column, and its width in characters. The formulas use the columns' letters.
COLUMNS = {
    "Quantity": 38,  # A
    "Source": 24,  # B
    "Estimate": 17,  # C
    "Unit": 10,  # D
    "Amount as stated": 16,  # E
    "Divisor": 16,  # F
    "Standard uncertainty u": 16,  # G
    "Distribution": 15,  # H
    "Degrees of freedom ν": 16,  # I
    "Sensitivity c": 17,  # J
    "Contribution |c|·u": 16,  # K
    "Part of the variance": 15,  # L
    "Share": 10,  # M
    "Share² / ν": 15,  # N
    "Category": 20,  # O
}
# `write_totals` writes this many rows, including the blank one with which it begins.
_ROWS_OF_TOTALS = 11
# From this many degrees of freedom on, the normal distribution with one term of a series gives
# Student's distribution to 1e-9.
_NEARLY_NORMAL_DOF = 100000
# A category with this many rows gets numbers, since Excel limits the length of a formula.
_TOO_MANY_ROWS_FOR_FORMULA = 300


@dataclass(frozen=True)
class Links:
    """Formulas with which another sheet can show the figures of this budget."""

    u: Formula
    dof: Formula
    k: Formula
    probability: Formula
    U: Formula


def write_budget(sheet: Sheet, point: Point, stated: StatedResult, truncate_dof: bool) -> Links:
    """Write the budget of one output at one point, and return links to its figures.

    With `truncate_dof`, the effective degrees of freedom are rounded down.
    """
    sheet.add_row(stated.label, style="title")
    sheet.add_row(*COLUMNS, style="header")
    writer = _BudgetWriter(sheet, stated)
    writer.write_sources(_stated_amounts(point.case, stated.output))
    writer.write_correlated_groups()
    writer.write_second_order_terms()
    links = writer.write_totals(truncate_dof)
    writer.write_correlation_matrices()
    writer.write_categories()
    sheet.add_blank_row()
    return links


def _stated_amounts(case: sealed.Case, output: results.Output) -> dict[int, float]:
    """Return the amount that each Type B source states, by the source's index in the budget."""
    indices_by_input: dict[str, list[int]] = {}
    for index, source in enumerate(output.budget):
        indices_by_input.setdefault(source.input, []).append(index)

    amounts = {}
    for name, indices in indices_by_input.items():
        # An input's Type B components are the last of its rows, so pair them from the end.
        components = case.inputs[name].components
        for index, component in zip(reversed(indices), reversed(components), strict=False):
            amounts[index] = component.amount.at(output.budget[index].value)
    return amounts


class _BudgetWriter:
    """Writes the parts of one budget. Call its `write_` methods in the order of their definition.

    The positions of the parts are worked out first, since the terms refer to cells further down:
    to the combined variance and to the matrices. A `row` is a row number on the sheet, and an
    `index` is a position in `output.budget`.
    """

    def __init__(self, sheet: Sheet, stated: StatedResult) -> None:
        output = stated.output
        self.sheet = sheet
        self.stated = stated
        self.output = output
        linear_u = output.simulation.linear_u if output.simulation else output.u
        self.variance = linear_u**2
        # This is Σ share²/ν over the terms written so far. In the end it is 1/ν_eff, by the
        # Welch-Satterthwaite formula.
        self.inverse_dof = 0.0

        term_count = len(output.budget) + len(output.groups)
        if output.second_order:
            term_count += 1
        self.first_term_row = sheet.next_row
        self.last_term_row = self.first_term_row + term_count - 1
        self.variance_cell = f"$B${self.last_term_row + 2}"
        self.correlated_sums = self._correlated_sum_formulas()

    def _correlated_sum_formulas(self) -> dict[int, str]:
        """Return the formula for Σ r·c·u over its group, for the index of each correlated source.

        The rows are those that `write_correlation_matrices` will fill.
        """
        formulas = {}
        row_above = self.last_term_row + _ROWS_OF_TOTALS
        for group in self.output.groups:
            last_column = xl_col_to_name(len(group.rows))
            contributions_row = row_above + 3  # It follows a blank row and a header.
            contributions = f"B{contributions_row}:{last_column}{contributions_row}"
            for row, index in enumerate(group.rows, start=contributions_row + 1):
                formulas[index] = f"SUMPRODUCT(B{row}:{last_column}{row},{contributions})"
            row_above = contributions_row + len(group.rows)
        return formulas

    def write_sources(self, amounts: dict[int, float]) -> None:
        """Write a row for each source. `amounts` has the stated amounts, by index."""
        for index, source in enumerate(self.output.budget):
            self._write_source(index, source, amounts.get(index))

    def _write_source(self, index: int, source: results.Row, amount: float | None) -> None:
        """Write one source. If it has a stated amount, its u is that amount over a divisor."""
        row = self._row_of(index)
        amount_divisor_and_u: list[Cell] = [None, None, source.u]
        if amount and source.u:
            u_formula = Formula(f"=E{row}/F{row}", source.u)
            amount_divisor_and_u = [amount, amount / source.u, u_formula]

        if index in self.correlated_sums:
            variance_formula = f"=J{row}*G{row}*{self.correlated_sums[index]}"
            dof_term = None  # Its group counts as one term, in a row of its own.
        else:
            variance_formula = f"=K{row}^2"
            dof_term = self._add_dof_term(row, source.share, source.dof)

        self.sheet.add_row(
            source.input,
            source.component,
            source.value,
            source.unit,
            *amount_divisor_and_u,
            source.distribution,
            source.dof or INFINITE,
            source.sensitivity,
            Formula(f"=ABS(J{row})*G{row}", source.contribution),
            Formula(variance_formula, source.share * self.variance),
            self._fraction_of_variance(f"L{row}", source.share),
            dof_term,
            source.category,
        )

    def write_correlated_groups(self) -> None:
        """Write a row for each correlated group, which is one term in Welch-Satterthwaite."""
        for number, group in enumerate(self.output.groups, start=1):
            self._write_other_term(
                name=f"correlated group {number}",
                description="its rows as one term",
                dof=group.dof,
                variance=None,  # The rows of its sources already hold it.
                variance_cells=self._sum_of_variances(group.rows),
                fraction=sum(self.output.budget[index].share for index in group.rows),
            )

    def write_second_order_terms(self) -> None:
        """Write a row for the second-order terms, which are one term in Welch-Satterthwaite."""
        if second_order := self.output.second_order:
            self._write_other_term(
                name="second-order terms",
                description="GUM 5.1.2, note",
                dof=second_order.dof,
                variance=second_order.variance,
                variance_cells=f"L{self.sheet.next_row}",
                fraction=second_order.variance / self.variance,
            )

    def _write_other_term(
        self,
        name: str,
        description: str,
        dof: float | None,
        variance: float | None,
        variance_cells: str,
        fraction: float,
    ) -> None:
        """Write a term that is not a single source.

        `variance_cells` is the formula for its part of the variance, and `fraction` is that part
        divided by the combined variance.
        """
        row = self.sheet.next_row
        columns_c_to_h = [None] * 6
        columns_j_and_k = [None] * 2
        self.sheet.add_row(
            name,
            description,
            *columns_c_to_h,
            dof or INFINITE,
            *columns_j_and_k,
            variance,
            self._fraction_of_variance(variance_cells, fraction),
            self._add_dof_term(row, fraction, dof),
        )

    def write_totals(self, truncate_dof: bool) -> Links:
        """Write the rows from the combined variance to U, and return links to the main figures."""
        output = self.output
        sheet = self.sheet
        sheet.add_blank_row()
        # These are the cells of the next seven rows, in order.
        rows = range(sheet.next_row, sheet.next_row + 7)
        variance_cell, u_cell, dof_cell, p_cell, k_cell, ku_cell, cmc_cell = (f"B{n}" for n in rows)

        label = "Variance of the linear terms" if output.simulation else "Combined variance"
        sheet.add_row(label, Formula(f"={self._sum_of_terms('L')}", self.variance))

        u: float | Formula = output.u
        if not output.simulation:
            u = Formula(f"=SQRT(MAX({variance_cell},0))", output.u)
        u_link = self._write_total("Combined standard uncertainty u_c", u, output.unit)

        label = "Effective degrees of freedom"
        if truncate_dof:
            label += ", rounded down"
        dof_link = self._write_total(label, self._effective_dof(truncate_dof))

        probability: float | Formula = output.probability
        if self.stated.factor == "fixed":
            probability = Formula(_probability_formula(k_cell, dof_cell), output.probability)
        probability_link = self._write_total("Coverage probability p", probability)

        k: float | Formula = output.k
        if self.stated.factor == "student":
            k = Formula(_student_factor_formula(p_cell, dof_cell), output.k)
        k_link = self._write_total("Coverage factor k", k)

        sheet.add_row("k·u_c", Formula(f"={k_cell}*{u_cell}", output.U_computed), output.unit)
        if output.cmc:
            sheet.add_row("CMC", output.cmc, output.unit)
        else:
            sheet.add_row("CMC", "none")
        expanded = Formula(f"=MAX({ku_cell}:{cmc_cell})", output.U)
        expanded_link = self._write_total("Expanded uncertainty U", expanded, output.unit)

        sheet.add_row("Estimate", output.value, output.unit)
        source_of_k = declarations.source_of_k(self.stated, english(Style()))
        sheet.add_row(f"k is {source_of_k}.", style="note")
        return Links(u_link, dof_link, k_link, probability_link, expanded_link)

    def _write_total(self, label: str, cell: float | str | Formula, unit: str = "") -> Formula:
        """Write one of the totals, and return a formula that points at it from another sheet."""
        row = self.sheet.add_row(label, cell, unit)
        value = cell.value if isinstance(cell, Formula) else cell
        return Formula(f"={self.sheet.name}!B{row}", value)

    def _effective_dof(self, truncate: bool) -> float | str | Formula:
        """Return the Welch-Satterthwaite formula over the budget's terms.

        Where the rows do not show every term that the engine counted, that formula would give
        another figure. The engine's figure is then returned as a plain number.
        """
        inverse_formula = self._sum_of_terms("N")
        formula = f"1/{inverse_formula}"
        # The constants 1e-15 and 1e-9 allow for rounding errors, here and in the formula alike.
        dof_from_rows = 1 / self.inverse_dof if self.inverse_dof > 1e-15 else math.inf
        if truncate:
            formula = f"IF({formula}<1,{formula},INT({formula}+1E-9))"
            if 1 <= dof_from_rows < math.inf:
                dof_from_rows = math.floor(dof_from_rows + 1e-9)

        dof = self.output.dof
        if not math.isclose(dof_from_rows, dof or math.inf, rel_tol=1e-7):
            return dof or INFINITE
        return Formula(f'=IF({inverse_formula}>1E-15,{formula},"{INFINITE}")', dof or INFINITE)

    def write_correlation_matrices(self) -> None:
        """Write each correlated group's signed contributions c·u, and its matrix of r."""
        for number, group in enumerate(self.output.groups, start=1):
            names = []
            contributions = []
            for index in group.rows:
                source = self.output.budget[index]
                row = self._row_of(index)
                names.append(", ".join(filter(None, (source.input, source.component))))
                contributions.append(Formula(f"=J{row}*G{row}", source.sensitivity * source.u))

            title = f"Correlation coefficients of group {number}"
            self.sheet.add_blank_row()
            self.sheet.add_row(title, *names, style="header")
            self.sheet.add_row("c·u", *contributions)
            for name, coefficients in zip(names, group.r, strict=True):
                self.sheet.add_row(name, *coefficients)

    def write_categories(self) -> None:
        """Write the standard uncertainty of each category, and its fraction of the variance.

        With correlated sources a category's u is more than a sum of squares, so it gets numbers
        and no formulas.
        """
        if not self.output.categories:
            return
        self.sheet.add_blank_row()
        self.sheet.add_row("Category", "Standard uncertainty", "Share", style="header")
        sources = self.output.budget
        for name, category in self.output.categories.items():
            indices = [index for index, source in enumerate(sources) if source.category == name]
            correlated = [index for index in indices if index in self.correlated_sums]
            if len(correlated) > 1 or len(indices) >= _TOO_MANY_ROWS_FOR_FORMULA:
                self.sheet.add_row(name, category.u, category.share)
                continue
            squares = "+".join(f"K{self._row_of(index)}^2" for index in indices)
            u = Formula(f"=SQRT({squares})", category.u)
            fraction = self._fraction_of_variance(self._sum_of_variances(indices), category.share)
            self.sheet.add_row(name, u, fraction)

    def _row_of(self, index: int) -> int:
        """Return the row on the sheet that holds the source `output.budget[index]`."""
        return self.first_term_row + index

    def _sum_of_terms(self, column: str) -> str:
        """Return the formula for the sum of a column over all terms. There may be no term."""
        last_row = max(self.last_term_row, self.first_term_row)
        return f"SUM({column}{self.first_term_row}:{column}{last_row})"

    def _sum_of_variances(self, indices: list[int]) -> str:
        """Return the formula for the part of the variance that these sources have together."""
        return "+".join(f"L{self._row_of(index)}" for index in indices)

    def _fraction_of_variance(self, variance_cells: str, fraction: float) -> Formula:
        """Return the formula that divides a part of the variance by the combined variance."""
        total = self.variance_cell
        return Formula(f"=IF({total}>0,({variance_cells})/{total},0)", fraction, as_percentage=True)

    def _add_dof_term(self, row: int, fraction: float, dof: float | None) -> Formula:
        """Add a row's term, fraction² / ν, to `inverse_dof`, and return the formula for it."""
        term = fraction**2 / dof if dof else 0.0
        self.inverse_dof += term
        return Formula(f"=IF(ISNUMBER(I{row}),M{row}^2/I{row},0)", term)


def _student_factor_formula(p: str, dof: str) -> str:
    """Return the formula for Student's k. The arguments are the addresses of cells.

    It uses the inverse beta function, since TINV drops the fraction of the degrees of freedom.
    """
    z = f"NORMSINV((1+{p})/2)"
    return _formula_by_dof(
        dof,
        student=f"SQRT({dof}*BETAINV({p},0.5,{dof}/2)/BETAINV(1-{p},{dof}/2,0.5))",
        nearly_normal=f"{z}*(1+({z}^2+1)/(4*{dof}))",
        normal=z,
    )


def _probability_formula(k: str, dof: str) -> str:
    """Return the formula for the coverage probability of a fixed k, by Student's distribution.

    The arguments are the addresses of cells.
    """
    return _formula_by_dof(
        dof,
        student=f"BETADIST({k}^2/({k}^2+{dof}),0.5,{dof}/2)",
        nearly_normal=f"2*NORMSDIST({k}*(1-({k}^2+1)/(4*{dof})))-1",
        normal=f"2*NORMSDIST({k})-1",
    )


def _formula_by_dof(dof: str, student: str, nearly_normal: str, normal: str) -> str:
    """Return a formula that chooses by the cell `dof`: few, very many or infinitely many."""
    return f"=IF(ISNUMBER({dof}),IF({dof}<{_NEARLY_NORMAL_DOF},{student},{nearly_normal}),{normal})"
