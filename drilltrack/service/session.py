"""Who is asking, and the open store that a service function works in."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar
from zoneinfo import ZoneInfo

from drilltrack.core.errors import NotFound, Refusal
from drilltrack.core.facts import Entry, Exemption, F, Fact, Person, Setting, Tracking
from drilltrack.core.offices import Office
from drilltrack.core.profile import Profile
from drilltrack.core.revisions import Stamp
from drilltrack.core.roster import Roster
from drilltrack.core.rules import Rulebook
from drilltrack.core.text import one_line
from drilltrack.readers.dates import read_day
from drilltrack.rulebook import loader
from drilltrack.store.connection import Connection, Mode, start_over, transaction
from drilltrack.store.housekeeping import Housekeeping, LogLine
from drilltrack.store.journal import Journal

if TYPE_CHECKING:
    from drilltrack.core.procedures import Procedures

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)

_RECORD_ID = re.compile(r"(?:([A-Z]+)-)?([A-Z]?)(\d{1,9})")
_WHERE_LISTED = {"drill": "history --all", "plan": "plan list --all", "action": "action list --all"}


class Caller(NamedTuple):
    store: Path
    #: The name that the audit trail records.
    actor: str
    #: Takes each warning, once the work that raised it has been committed.
    warn: Callable[[str], None]
    default_office: str | None = None


class Selection(NamedTuple):
    """The offices and the date that a report is for. Empty means all of them, today."""

    offices: Sequence[str] = ()
    regions: Sequence[str] = ()
    as_of: str | None = None


class Session:
    def __init__(self, caller: Caller, db: Connection) -> None:
        self.caller = caller
        self.db = db
        self.journal = Journal(db)
        self.housekeeping = Housekeeping(db)
        self.directory = loader.directory()
        self.now = datetime.now(UTC)
        self.timestamp = timestamp(self.now)
        self.tracked = self.journal.offices()
        self.warnings: dict[str, None] = {}

    @cached_property
    def rulebook(self) -> Rulebook:
        return loader.rulebook(self.housekeeping.packs())

    @cached_property
    def procedures(self) -> "Procedures":
        return loader.procedures(self.housekeeping.packs())

    @property
    def is_demo(self) -> bool:
        return self.housekeeping.get("demo") is not None

    @property
    def purged_before(self) -> date:
        return date.fromisoformat(self.housekeeping.get("purged_before") or date.min.isoformat())

    def warn(self, *messages: str) -> None:
        self.warnings.update(dict.fromkeys(messages))

    def stamp(self, reason: str = "") -> Stamp:
        store = self.housekeeping.get("store")
        if store is None:
            self.housekeeping.set("store", store := os.urandom(16).hex())
        return Stamp(self.timestamp, self.caller.actor, reason, store, len(self.tracked))

    def note(self, what: str) -> None:
        """Add a line to the log of changes that belong to no office."""
        self.housekeeping.write_log(LogLine(self.timestamp, self.caller.actor, one_line(what)))

    def discard(self) -> None:
        """Drop everything written so far, and keep the warnings: the end of a dry run."""
        start_over(self.db)

    def today(self, office: str) -> date:
        return self.now.astimezone(self.zone(office)).date()

    def zone(self, office: str) -> ZoneInfo:
        return ZoneInfo(self.directory.offices[office].timezone)

    def day(self, office: str, text: str | None) -> date:
        """A typed date, or the office's today."""
        return read_day(text, self.today(office))

    def start_tracking(self, office: str) -> None:
        self.journal.add_office(office)
        self.tracked = self.journal.offices()

    def office(self, name: str | None) -> Office:
        """A tracked office by any of its names, or the obvious one if none is named."""
        name = name or self.caller.default_office
        if not name:
            if len(self.tracked) != 1:
                raise Refusal(
                    f"This store has {len(self.tracked)} offices. Choose one (on the command line, "
                    "with --office or DRILLTRACK_OFFICE)."
                )
            name = self.tracked[0]
        office = self.directory.office(name, self.tracked)
        if office.id not in self.tracked:
            raise NotFound(
                f"{office.label} is not in this store. `drilltrack init --office {office.id}` "
                "adds it."
            )
        return office

    def select(self, selection: Selection) -> list[str]:
        """The ids of the selected offices, by region and then by id."""
        chosen = {self.office(name).id for name in selection.offices}
        for region in map(self.directory.region, selection.regions):
            members = {o for o in self.tracked if self.directory.offices[o].region == region.id}
            if not members:
                raise NotFound(
                    f"This store has no office of the {region.name}. "
                    f"`drilltrack init --region {region.id}` adds them."
                )
            chosen |= members
        if not chosen:
            chosen = {self.office(None).id} if self.caller.default_office else set(self.tracked)
        regions = list(self.directory.regions)
        return sorted(chosen, key=lambda o: (regions.index(self.directory.offices[o].region), o))

    def profiles(self, offices: Sequence[str]) -> list[Profile]:
        def by_office(kind: type[F]) -> dict[str, list[F]]:
            facts: dict[str, list[F]] = {office: [] for office in offices}
            for entry in self.journal.entries(kind, offices):
                facts[entry.office].append(entry.fact)
            return facts

        settings, exemptions, trackings = (
            by_office(Setting),
            by_office(Exemption),
            by_office(Tracking),
        )
        return [
            Profile(
                self.directory.offices[office],
                {setting.name: setting.value or "" for setting in settings[office]},
                tuple(exemptions[office]),
                tuple(trackings[office]),
            )
            for office in offices
        ]

    def profile(self, office: str) -> Profile:
        return self.profiles([office])[0]

    def people(self, office: str) -> list[Person]:
        people = (entry.fact for entry in self.journal.entries(Person, [office]))
        return sorted(people, key=lambda person: (person.name.casefold(), person.joined))

    def roster(self, office: str) -> Roster:
        return Roster(self.people(office))

    def find(self, kind: type[F], record_id: str) -> Entry[F]:
        """A record by its short id. The office may be left off where it is obvious."""
        entry = None
        if match := _RECORD_ID.fullmatch(record_id.strip().upper()):
            office, letter, number = match.groups()
            with suppress(Refusal):
                if letter == kind.id_letter or not (office or letter):
                    entry = self.journal.numbered(kind, self.office(office).id, int(number))
        if entry is None:
            listing = _WHERE_LISTED.get(kind.kind)
            remedy = f"`drilltrack {listing}` lists them; an" if listing else "An"
            example = f"{(self.tracked or ['DMX'])[0]}-{kind.id_letter}1"
            raise NotFound(
                f'There is no {kind.kind} "{record_id}". {remedy} id looks like {example}.'
            )
        return entry

    def revise(self, entry: Entry[F], fact: F, reason: str = "") -> Entry[F]:
        return entry if fact == entry.fact else self.journal.revise(entry, fact, self.stamp(reason))

    def add(
        self, office: str, fact: F, parent: Entry[Fact] | None = None, reason: str = ""
    ) -> Entry[F]:
        return self.journal.add(office, fact, self.stamp(reason), parent.key if parent else None)


class Service(Protocol[P, R_co]):
    """Called with a `Caller` it runs in its own transaction; with a `Session`, in that one's."""

    def __call__(self, who: Caller | Session, /, *args: P.args, **kwargs: P.kwargs) -> R_co: ...


@contextmanager
def opened(caller: Caller, mode: Mode) -> Iterator[Session]:
    with transaction(caller.store, mode) as db:
        session = Session(caller, db)
        yield session
    for warning in session.warnings:
        caller.warn(warning)


def reads(function: Callable[Concatenate[Session, P], R]) -> Service[P, R]:
    return _in_transaction(function, "read")


def writes(function: Callable[Concatenate[Session, P], R]) -> Service[P, R]:
    return _in_transaction(function, "write")


def timestamp(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


def _in_transaction(function: Callable[Concatenate[Session, P], R], mode: Mode) -> Service[P, R]:
    @wraps(function)
    def service(who: Caller | Session, /, *args: P.args, **kwargs: P.kwargs) -> R:
        if isinstance(who, Session):
            return function(who, *args, **kwargs)
        with opened(who, mode) as session:
            return function(session, *args, **kwargs)

    return service
