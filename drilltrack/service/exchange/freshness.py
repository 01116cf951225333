"""How recent this database's data about an office is. Passing a bundle on makes it no newer."""

from drilltrack.core.facts import Drill, Fact, Setting
from drilltrack.database.imports import Imports, Origins
from drilltrack.service.session import Session


def is_own_database(session: Session, office: str) -> bool:
    """Return whether this is the office's own database, so that no bundle could be more recent.

    As in a merge, that is taken to be the one that tracks the fewest offices.
    """
    settings = _origins(session, Setting, office)
    # This is the usual case in a region, and it saves reading all the drills.
    if settings.elsewhere == 1 and settings.here != 1:
        return False
    drills = _origins(session, Drill, office)
    other_sizes = [size for size in (settings.elsewhere, drills.elsewhere) if size is not None]
    if drills.here is None:
        return len(session.tracked) == 1 and 1 not in other_sizes
    # An office that has moved to a new database has drills from two of the same size.
    return drills.here == 1 or all(drills.here < size for size in other_sizes)


def data_as_of(session: Session, offices: list[str]) -> dict[str, str | None]:
    """Return the time up to which each office's data is complete, or None if there is no data."""
    received = Imports(session.db).freshness()

    def as_of(office: str) -> str | None:
        if office in received and not is_own_database(session, office):
            return received[office]
        drills = _origins(session, Drill, office)
        if len(session.tracked) == 1 or drills.here == 1 or drills.is_typed_here:
            return session.timestamp
        # A region has only the office's sheets, which say nothing about the time since then.
        return session.journal.last_entered(Drill, office)

    return {office: as_of(office) for office in offices}


def _origins(session: Session, kind: type[Fact], office: str) -> Origins:
    return Imports(session.db).origins(kind.kind, office, session.meta.database_id())
