"""The caller of a service function, and the session that it runs in."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from functools import cached_property, partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar
from zoneinfo import ZoneInfo

from drilltrack.core.checks import check
from drilltrack.core.compliance.profile import Profile, profile_from
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.errors import NotFound, Notice, UserError, in_field
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.exchange.retention import has_expired
from drilltrack.core.exchange.revisions import Stamp, timestamp
from drilltrack.core.facts import (
    Drill,
    Duties,
    Entry,
    Excusal,
    Exemption,
    F,
    Fact,
    Person,
    Plan,
    Setting,
    Tracking,
)
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import ParticipationLookup
from drilltrack.core.people.staff import Staff
from drilltrack.core.text import one_line
from drilltrack.database.connection import Connection, Mode, released, start_over, transaction
from drilltrack.database.journal import Journal
from drilltrack.database.meta import UPGRADE_NOTICE, LogLine, Meta
from drilltrack.readers.values.dates import read_day
from drilltrack.rulebook import loader
from drilltrack.service.past_watch import PastWatch

if TYPE_CHECKING:
    from drilltrack.core.exercise.procedures import Procedures

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)

_RECORD_ID = re.compile(r"(?:([A-Z]+)-)?([A-Z]?)(\d{1,9})")
_LIST_TASKS = {"drill": Task.LIST_DRILLS, "plan": Task.LIST_PLANS, "action": Task.LIST_ACTIONS}


class Caller(NamedTuple):
    """Who is making a request, and which database it is for."""

    database: Path
    #: The name that the audit trail records.
    actor: str
    #: Called with each warning, after the transaction that caused it is committed.
    warn: Callable[[Notice], None]
    default_office: str | None = None


class Selection(NamedTuple):
    """The offices and the date that a report is for. The default is all offices, as of today."""

    offices: Sequence[str] = ()
    regions: Sequence[str] = ()
    as_of: str | None = None


class Session:
    """One transaction, with the lookups and checked writes that every service needs."""

    def __init__(self, caller: Caller, db: Connection) -> None:
        self.caller = caller
        self.db = db
        self.past = PastWatch(self.today, self._evaluator_if_set_up)
        self.journal = Journal(db, self._before_record_change)
        self.meta = Meta(db, self._before_pack_change)
        self.directory = loader.directory()
        self.now = datetime.now(UTC)
        self.timestamp = timestamp(self.now)
        #: The ids of the offices in this database.
        self.tracked = self.journal.offices()
        #: A dict keeps the warnings in order and drops duplicates.
        self.warnings: dict[Notice, None] = {}

    @cached_property
    def rulebook(self) -> Rulebook:
        # An element that is no longer tracked still needs its name, for the drills that have it.
        trackings = self.journal.entries(Tracking, self.tracked, only_live=False)
        return loader.rulebook(self.meta.packs(), trackings)

    @cached_property
    def procedures(self) -> "Procedures":
        return loader.procedures(self.meta.packs())

    @property
    def is_demo(self) -> bool:
        return self.meta.get("demo") is not None

    @property
    def purged_before(self) -> date:
        """Return the date before which names and text were purged, or `date.min` if never."""
        return date.fromisoformat(self.meta.get("purged_before") or date.min.isoformat())

    def warn(self, text: str, *next_steps: NextStep) -> None:
        self.warnings[Notice(text, next_steps)] = None

    def confirm(self, text: str, *next_steps: NextStep) -> None:
        """Give a warning that a page must show before it saves."""
        self.warnings[Notice(text, next_steps, needs_confirmation=True)] = None

    def review_past(self) -> None:
        """Warn of what the writes so far have changed in ended periods. These warnings go first."""
        self.warnings = dict.fromkeys([*self.past.notices(), *self.warnings])

    def _before_record_change(self, office: str, kind: str, day: date | None) -> None:
        self.past.before_change(office, kind, day)
        if kind == Tracking.kind:
            self._forget_rules()

    def _before_pack_change(self) -> None:
        for office in self.tracked:
            self.past.before_change(office)
        self._forget_rules()

    def _forget_rules(self) -> None:
        for cached in ("rulebook", "procedures"):
            vars(self).pop(cached, None)

    def _evaluator_if_set_up(self, office: str) -> Evaluator | None:
        profile = self.profile(office)
        return self.evaluator_for(profile) if "since" in profile.settings else None

    def stamp(self, reason: str = "") -> Stamp:
        """Return the who, when and why to save with a new revision."""
        database_id = self.meta.database_id()
        return Stamp(self.timestamp, self.caller.actor, reason, database_id, len(self.tracked))

    def note(self, what: str) -> None:
        """Add a line to the audit log of changes that don't belong to any one office."""
        self.meta.write_log(LogLine(self.timestamp, self.caller.actor, one_line(what)))

    def discard(self) -> None:
        """Roll back everything written so far, but keep the warnings. This ends a dry run."""
        self.review_past()
        start_over(self.db)
        self._forget_rules()

    @contextmanager
    def released(self) -> Iterator[None]:
        """Release the write lock inside the block, so that other writers don't have to wait.

        Use this while parsing a file, and only before anything has been written.
        """
        with released(self.db):
            yield
        self.tracked = self.journal.offices()

    def today(self, office: str) -> date:
        return self.now.astimezone(self.zone(office)).date()

    def zone(self, office: str) -> ZoneInfo:
        return ZoneInfo(self.directory.offices[office].timezone)

    def day(self, office: str, text: str | None, field: str | None = None) -> date:
        """Read the date that was typed in `field`. None means today, in the office's time zone."""
        with in_field(field):
            return read_day(text, self.today(office))

    def start_tracking(self, office: str) -> None:
        self.past.ignore(office)
        self.journal.add_office(office)
        self.tracked = self.journal.offices()

    def office(self, name: str | None) -> Office:
        """Return a tracked office by any of its names.

        If there is no name, use the caller's default office, or else the only one in the database.
        """
        name = name or self.caller.default_office
        if not name:
            if len(self.tracked) != 1:
                raise UserError(
                    f"This database has {len(self.tracked)} offices.",
                    retry_with("Choose one", "--office", "DRILLTRACK_OFFICE"),
                )
            name = self.tracked[0]
        office = self.directory.office(name, self.tracked)
        if office.id not in self.tracked:
            raise NotFound(
                f"{office.label} is not in this database.",
                NextStep("Add it", Task.ADD_OFFICE, office=office.id),
            )
        return office

    def select(self, selection: Selection) -> list[str]:
        """Return the ids of the selected offices, sorted by region and then by id."""
        offices = self.directory.offices
        chosen = {self.office(name).id for name in selection.offices}
        for region in map(self.directory.region, selection.regions):
            members = {office for office in self.tracked if offices[office].region == region.id}
            if not members:
                raise NotFound(
                    f"This database has no offices in the {region.name}.",
                    NextStep("Add them", Task.ADD_REGION, region=region.id),
                )
            chosen |= members
        if not chosen:
            chosen = {self.office(None).id} if self.caller.default_office else set(self.tracked)
        regions = list(self.directory.regions)
        return sorted(chosen, key=lambda office: (regions.index(offices[office].region), office))

    def profiles(self, offices: Sequence[str]) -> list[Profile]:
        facts: dict[str, list[Fact]] = {office: [] for office in offices}
        for kind in (Setting, Exemption, Tracking):
            for entry in self.journal.entries(kind, offices):
                facts[entry.office].append(entry.fact)
        return [profile_from(self.directory.offices[office], facts[office]) for office in offices]

    def profile(self, office: str) -> Profile:
        return self.profiles([office])[0]

    def staff(self, office: str) -> Staff:
        journal = self.journal
        if not (tenures := journal.entries(Person, [office])):
            return Staff(office, ())
        duties = [entry.fact for entry in journal.entries(Duties, [office])]
        excusals = journal.entries(Excusal, [office])
        return Staff(office, tenures, journal.aliases(Person, [office]), excusals, duties)

    def evaluator(self, office: str, as_of: str | None = None) -> Evaluator:
        return self.evaluator_for(self.profile(office), as_of)

    def evaluator_for(self, profile: Profile, as_of: str | None = None) -> Evaluator:
        """Return an office's evaluator. It caches what it reads, so get a new one after a write."""
        office, index, rulebook = profile.office.id, self.journal.index, self.rulebook

        def people() -> ParticipationLookup:
            staff = self.staff(office)
            return ParticipationLookup(staff, index.who_drilled(staff), rulebook)

        day = self.day(office, as_of)
        return Evaluator(profile, rulebook, day, partial(index.last_drill, office), people)

    def find(self, kind: type[F], record_id: str) -> Entry[F]:
        """Return a record by its short id. The office is optional if there is a default one."""
        entry = None
        if match := _RECORD_ID.fullmatch(record_id.strip().upper()):
            office, letter, number = match.groups()
            is_bare_number = not (office or letter)
            if letter == kind.id_letter or is_bare_number:
                with suppress(UserError):
                    entry = self.journal.numbered(kind, self.office(office).id, int(number))
        if entry is None or entry.fact.is_hidden:
            task = _LIST_TASKS.get(kind.kind)
            next_steps = [NextStep("List them", task)] if task else []
            message = f'There is no {kind.kind} "{record_id}".'
            if not (match and match[2] == kind.id_letter):
                example_office = self.tracked[0] if self.tracked else "DMX"
                message += f" Each {kind.kind} has an id like {example_office}-{kind.id_letter}1."
            raise NotFound(message, *next_steps)
        return entry

    def revise(self, entry: Entry[F], fact: F, reason: str = "") -> Entry[F]:
        """Check and save a new version of a record. Do nothing if the fact hasn't changed."""
        if fact == entry.fact:
            return entry
        check(fact, entry.office, self.today(entry.office), [entry.fact])
        self.check_own_elements(entry.office, _elements_of(fact) - _elements_of(entry.fact))
        return self.journal.revise(entry, fact, self.stamp(reason))

    def add(
        self, office: str, fact: F, parent: Entry[Fact] | None = None, reason: str = ""
    ) -> Entry[F]:
        return self.add_all(office, [fact], parent, reason)[0]

    def add_all(
        self, office: str, facts: Sequence[F], parent: Entry[Fact] | None = None, reason: str = ""
    ) -> list[Entry[F]]:
        """Check and save new records. The facts must all be of the same kind."""
        if not facts:
            return []
        for fact in facts:
            check(fact, office, self.today(office))
            self.check_own_elements(office, _elements_of(fact))
        return self.journal.add_all(
            office, facts, self.stamp(reason), parent.key if parent else None
        )

    def check_own_elements(self, office: str, elements: Iterable[str]) -> None:
        """Raise if an element is only another office's, since this one's bundle would lack it."""
        for element in sorted(elements):
            if self.rulebook.is_own(element) and element not in self.rulebook.own_elements(office):
                raise UserError(
                    f'"{self.rulebook.element(element).name}" is another office\'s own element. '
                    f"To use it at {office}, first add it to {office}'s optional elements.",
                    field="element",
                )

    def check_not_purged(self, entry: Entry[Fact]) -> None:
        """Raise if the record is from before the purge date and can't take names, text or files."""
        if has_expired(entry.fact, self.purged_before):
            raise UserError(
                f"{entry.id} is from before {self.purged_before}, and this database keeps no "
                "names, text or files from that far back. Leave them out, or check the date."
            )


def _elements_of(fact: Fact) -> set[str]:
    if isinstance(fact, Drill | Plan | Excusal | Duties):
        return set(fact.elements or ())
    return set()


class Service(Protocol[P, R_co]):
    """A function decorated with `@reads` or `@writes`.

    Given a `Caller`, it runs in a new transaction. Given a `Session`, it joins that session's.
    """

    def __call__(self, who: Caller | Session, /, *args: P.args, **kwargs: P.kwargs) -> R_co: ...


@contextmanager
def opened(caller: Caller, mode: Mode) -> Iterator[Session]:
    """Open a session in a new transaction, and report its warnings after the commit."""
    with transaction(caller.database, mode) as db:
        session = Session(caller, db)
        if notice := session.meta.take(UPGRADE_NOTICE):
            session.warn(notice)
        yield session
        session.review_past()
    for warning in session.warnings:
        caller.warn(warning)


def dry_run(caller: Caller, act: Callable[[Session], R]) -> R:
    """Run `act` and return its result, with the usual warnings, but save nothing."""
    with opened(caller, "write") as session:
        result = act(session)
        session.discard()
    return result


def reads(function: Callable[Concatenate[Session, P], R]) -> Service[P, R]:
    """Make a function into a service that runs in a read transaction."""
    return _in_transaction(function, "read")


def writes(function: Callable[Concatenate[Session, P], R]) -> Service[P, R]:
    """Make a function into a service that runs in a write transaction."""
    return _in_transaction(function, "write")


def _in_transaction(function: Callable[Concatenate[Session, P], R], mode: Mode) -> Service[P, R]:
    @wraps(function)
    def service(who: Caller | Session, /, *args: P.args, **kwargs: P.kwargs) -> R:
        if isinstance(who, Session):
            return function(who, *args, **kwargs)
        with opened(who, mode) as session:
            return function(session, *args, **kwargs)

    return service
