"""What every web page needs to know about the database."""

from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Person
from drilltrack.core.offices import Office, Region
from drilltrack.rulebook import loader
from drilltrack.service.session import Session, reads


class Site(NamedTuple):
    offices: list[Office]
    regions: list[Region]
    is_demo: bool
    rulebook: Rulebook
    #: The ids of the offices that have a staff list.
    staffed: set[str]

    def tracks_people(self, office: Office) -> bool:
        """Return whether the office's pages are about people. A center's need not be."""
        return not office.is_center or office.id in self.staffed


@reads
def site(session: Session) -> Site:
    offices = [session.directory.offices[office] for office in session.tracked]
    in_use = {office.region for office in offices}
    regions = [region for region in session.directory.regions.values() if region.id in in_use]
    staffed = session.journal.offices_with(Person)
    return Site(offices, regions, session.is_demo, session.rulebook, staffed)


@reads
def backup_aids(session: Session, office: Office) -> set[str]:
    """Return which of "readiness" and "messages" the rule packs have for an office."""
    procedures, today = session.procedures, session.today(office.id)
    found = {
        "readiness": procedures.readiness(office, today),
        "messages": procedures.message_format(office, today),
    }
    return {name for name, aid in found.items() if aid}


def empty_site() -> Site:
    return Site([], [], False, loader.rulebook({}), set())
