"""What a lab should look at before it signs, beyond the evaluation's own warnings."""

from collections.abc import Iterator

from budget_engine.documents import columns
from budget_engine.documents.dossier import Dossier
from budget_engine.errors import listed
from budget_engine.loading.certificate.columns import role_of
from budget_engine.model.sealed import Notice


def doubts(dossier: Dossier) -> Iterator[Notice]:
    if not (document := dossier.document) or dossier.part == "report":
        return
    cases = [point.case for point in dossier.points]
    for name in (name for name, found in columns.conventions(dossier).items() if found.contrary):
        message = (
            f"{name} is the reference value less the indication, as `columns` has them; swap the "
            "columns, which run from reference to indication, or rename the output"
        )
        yield Notice(code="column-order", message=message)
    roles = {column.role: column.name for column in document.columns if column.role}
    if len(roles) == 2 and all(role_of(n) not in (None, role) for role, n in roles.items()):
        message = (
            f"{roles['reference']} is headed as the reference value, and {roles['indication']} as "
            "the indication; swap the `columns`, or rename them if that is meant"
        )
        yield Notice(code="column-order", message=message)
    if (document.accreditation or document.mark) and not any(case.accredited for case in cases):
        message = "no point is accredited; remove `accreditation` and `mark` from this certificate"
        yield Notice(code="not-accredited", message=message)
    left = {(case.section, case.name) for case in cases if case.stage == "as left"}
    failed = [
        one.point
        for one in dossier.stated
        if one.case.stage == "as found"
        and (one.case.section, one.case.name) not in left
        and one.output.conformity
        and one.output.conformity.decision != "pass"
    ]
    if left and failed:
        message = f"{listed(failed)} did not pass, and has no result as left; add that point"
        yield Notice(code="no-as-left", message=message)
