"""What a lab should look at before it signs, beyond the evaluation's own warnings."""

from collections.abc import Iterator

from budget_engine.documents import columns
from budget_engine.documents.dossier import Dossier
from budget_engine.errors import listed
from budget_engine.loading.certificate.columns import role_of
from budget_engine.model.sealed import Document, Notice


def doubts(dossier: Dossier) -> Iterator[Notice]:
    """Yield the warnings about a certificate. A dossier without a certificate has none."""
    document = dossier.document
    if not document or dossier.part == "report":
        return
    yield from _check_sign_of_errors(dossier)
    yield from _check_column_names(document)
    yield from _check_accreditation(dossier, document)
    yield from _check_as_left_results(dossier)


def _check_sign_of_errors(dossier: Dossier) -> Iterator[Notice]:
    """Warn of each output that is called an error, but has the sign of a correction."""
    for name, convention in columns.conventions(dossier).items():
        if convention.is_reversed_error:
            message = (
                f"{name} is the reference value less the indication, as `columns` has them; swap "
                "the columns, which run from reference to indication, or rename the output"
            )
            yield Notice(code="column-order", message=message)


def _check_column_names(document: Document) -> Iterator[Notice]:
    """Warn if the names of the reference and the indication each suggest the other role."""
    name_by_role = {column.role: column.name for column in document.columns if column.role}
    if len(name_by_role) != 2:
        return
    for role, name in name_by_role.items():
        suggested_role = role_of(name)
        if suggested_role is None or suggested_role == role:
            return
    message = (
        f"{name_by_role['reference']} is headed as the reference value, and "
        f"{name_by_role['indication']} as the indication; swap the `columns`, or rename them if "
        "that is meant"
    )
    yield Notice(code="column-order", message=message)


def _check_accreditation(dossier: Dossier, document: Document) -> Iterator[Notice]:
    """Warn if the certificate claims an accreditation that covers none of its points."""
    claims_accreditation = document.accreditation or document.mark
    if claims_accreditation and not any(point.case.accredited for point in dossier.points):
        message = "no point is accredited; remove `accreditation` and `mark` from this certificate"
        yield Notice(code="not-accredited", message=message)


def _check_as_left_results(dossier: Dossier) -> Iterator[Notice]:
    """Warn of points that did not pass as found and, unlike others, have no result as left."""
    cases = [point.case for point in dossier.points]
    as_left_points = {(case.section, case.name) for case in cases if case.stage == "as left"}
    if not as_left_points:
        return
    failed_points = []
    for result in dossier.stated:
        case = result.case
        if case.stage != "as found" or (case.section, case.name) in as_left_points:
            continue
        conformity = result.output.conformity
        if conformity and conformity.decision != "pass":
            failed_points.append(result.point)
    if failed_points:
        message = f"{listed(failed_points)} did not pass, and has no result as left; add that point"
        yield Notice(code="no-as-left", message=message)
