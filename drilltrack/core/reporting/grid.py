"""Where one person stands on an element, as a cell of a grid or a sheet."""

from collections.abc import Mapping

from drilltrack.core.people.participation import Participation
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Member


def cell_of(member: Member, element: str, participation: Participation) -> PersonProgress | None:
    """Return where one person stands on an element, or None if it is not asked of them."""
    uid = member.uid
    reason, drilled = participation.not_counted.get(uid), participation.drilled.latest.get(uid)
    if reason == "left" and drilled:
        return PersonProgress(member.participant, "left", drilled)
    if not (state := participation.state_of(uid)):
        return None
    return PersonProgress(
        member.participant,
        state,
        participation.done.get(uid),
        missing=(element,) if state == "owed" else (),
        is_outstanding=uid in participation.outstanding,
        is_not_applicable=reason == "not-applicable",
    )


def cells_of(
    member: Member, participations: Mapping[str, Participation]
) -> dict[str, PersonProgress]:
    """Return one person's row, by element."""
    cells = {element: cell_of(member, element, each) for element, each in participations.items()}
    return {element: cell for element, cell in cells.items() if cell}
