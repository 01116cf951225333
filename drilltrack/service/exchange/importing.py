"""Taking in a drill log."""

from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import Literal

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.claims import claims_of
from drilltrack.core.exchange.matching import KnownDrills
from drilltrack.core.exchange.merge import said_by, sheet_revision
from drilltrack.core.exchange.retention import has_expired, purged
from drilltrack.core.exchange.revisions import History, Stamp
from drilltrack.core.exchange.sheet_changes import Change
from drilltrack.core.facts import Drill, Entry, names_on
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.staff import Staff
from drilltrack.core.text import count, some
from drilltrack.database.connection import at_one_moment, spare_memory
from drilltrack.database.imports import Imports
from drilltrack.readers.drill_log import read_log
from drilltrack.readers.drill_log.context import KnownData
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.formats.tables import Progress
from drilltrack.readers.table.reading import Reading
from drilltrack.service.drills.consequences import follow_office_drills
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.exchange.sheet_changes import EarlierCopies, SheetChanged
from drilltrack.service.exercise.partners import find_partner
from drilltrack.service.session import Session, writes

_KEPT = "kept"
_HUGE = 100_000
#: What to do where a sheet has changed since its last import.
OnChange = Literal["ask", "apply", "keep"]


@dataclass
class LogImport:
    reading: Reading
    skipped: list[str]
    #: None after a dry run, or if there was nothing to add.
    id: int | None = None
    added: list[Entry[Drill]] = field(default_factory=list)
    extended: list[Entry[Drill]] = field(default_factory=list)
    known: int = 0
    changes: list[Change] = field(default_factory=list)


@writes
def import_log(
    session: Session,
    upload: Upload,
    office: str | None,
    options: TableOptions,
    *,
    dry_run: bool = False,
    skip_bad: bool = False,
    on_change: OnChange = "ask",
    may_write: Callable[[str], bool] = lambda office: True,
    progress: Progress | None = None,
) -> LogImport:
    saved_answers = SavedAnswers(session, office, "log", options.answers)
    context = _context(session, office, may_write)
    with session.released():
        drills, table, ruled_out = read_log(
            upload, options, saved_answers.reading, context, session.warn, progress
        )
    # A doubt about a row can be skipped with the row. One about a column cannot.
    if not skip_bad or any(not question.place for question in saved_answers.reading.questions):
        table.finish(retry_with("Mend the rows, or choose to leave out bad rows", "--skip-bad"))
    if not drills:
        session.warn(f"{upload.name} holds no drills.")
    if sum(map(len, drills.values())) > _HUGE:
        spare_memory(session.db)
    result = LogImport(saved_answers.reading, table.fatal_problems)

    copies, imports = EarlierCopies(session, upload.name), Imports(session.db)
    number = imports.begin("sheet", upload.name, session.timestamp, session.caller.actor)
    session.journal.import_id = number
    listed: dict[str, tuple[int, Drill]] = {}
    for profile in session.profiles(list(drills)):
        each = profile.office.id
        listed |= _take_in(
            session, profile, context.staff(each), drills[each], copies.active, result
        )
    _warn_of_combining(session, result.added)
    imports.repeat(number, listed.keys() & copies.active.keys())
    settled = {} if options.answers.forget else saved_answers.book.get(_KEPT)
    if not (options.sheet or table.fatal_problems):
        changes = copies.changes(drills, listed, result.added, ruled_out, settled)
        result.changes = [change for change in changes if may_write(change.entry.office)]
    if on_change == "apply":
        copies.follow(result.changes, number)
    elif on_change == "keep":
        settled |= {uid: "" for change in result.changes for uid in change.sheet_revisions}
    elif not dry_run and any(change.alters_credit for change in result.changes):
        raise SheetChanged(upload.name, result.changes, result.added)

    # A sheet that adds nothing still vouches for its drills, unless it did so already.
    is_news = (
        result.added or not copies.has_all(listed) or (result.changes and on_change == "apply")
    )
    if dry_run or not is_news:
        session.discard()
    else:
        result.id = number
    saved_answers.keep()
    saved_answers.book.put(_KEPT, settled)
    if dry_run:
        session.discard()
    return result


def _context(session: Session, default: str | None, may_write: Callable[[str], bool]) -> KnownData:
    def find_office(name: str) -> str:
        found = session.office(name or default).id
        if not may_write(found):
            raise UserError(f"You may not log drills for {found}.")
        return found

    def any_office(name: str) -> str | None:
        with suppress(UserError):
            return (
                session.directory.office(name, session.tracked).id
                if session.directory.knows(name)
                else None
            )
        return None

    def staff(office: str) -> Staff:
        with at_one_moment(session.db):
            return session.staff(office)

    if default:
        find_office(default)
    return KnownData(
        session.rulebook,
        find_office,
        cache(any_office),
        lambda name, own: find_partner(session, name, own),
        cache(staff),
        cache(session.today),
        session.now.year,
    )


def _take_in(
    session: Session,
    profile: Profile,
    staff: Staff,
    rows: list[Drill],
    active: Container[str],
    result: LogImport,
) -> dict[str, tuple[int, Drill]]:
    """Add what is new. Gives each listing of a drill that the store had, with its key and row."""
    journal, office, purged_before = session.journal, staff.office, session.purged_before
    stamp = session.stamp(f"Import {journal.import_id}")
    known = KnownDrills(journal.histories(office, Drill), staff, stamp)
    by_date = sorted(rows, key=attrgetter("date"))
    kept = [purged(row) if has_expired(row, purged_before) else row for row in by_date]
    new = kept if known.is_empty else []
    sheet_revisions: dict[str, tuple[int, Drill]] = {}
    changed: list[Entry[Drill]] = []
    for row in () if known.is_empty else kept:
        before = len(new) + len(changed)
        for history, said in known.shares_of(row):
            if history is None:
                new.append(said)
                continue
            was = history.entry
            uid, entry = _list(session, history, said, active, stamp)
            sheet_revisions[uid] = entry.key, said
            if entry.fact != was.fact:
                changed.append(entry)
                (result.added if was.fact.void else result.extended).append(entry)
        result.known += before == len(new) + len(changed)
    added = journal.add_all(office, new, stamp, listed=True)
    result.added += added
    for text in staff.about_guests(p for row in rows for p in row.people if not p.person):
        session.warn(text)
    follow_office_drills(session, profile, [*added, *changed])
    _warn_of_new(session, profile, added)
    return sheet_revisions


def _list(
    session: Session, history: History[Drill], said: Drill, active: Container[str], stamp: Stamp
) -> tuple[str, Entry[Drill]]:
    """Have a row vouch for a stored drill. Gives the listing's uid, and the drill as it now is."""
    entry, revisions = history
    if entry.fact.purged:
        said = purged(said)
    if same := next((r for r in revisions if r.listed == said and r.uid in active), None):
        return same.uid, entry
    # Two rows may be one drill, under its date before and after a correction.
    revisions = session.journal.revisions(entry.key)
    step = sheet_revision(revisions, said, next(session.journal.new_uids), stamp)
    session.journal.absorb(entry.key, [step])
    entry = session.journal.get(Drill, entry.key)
    is_news = claims_of(said).keys() - {c for r in revisions for c in claims_of(said_by(r))}
    if is_news and (entry.fact.void or entry.fact.identity != said.identity):
        session.warn(_about_corrected(entry, said))
    elif entry.fact.void and entry.fact.part and not entry.fact.undone:
        session.warn(
            f"The part of {some(names_on(said))} on {said.date} was taken back ({entry.id}), so is "
            "left out. If they did drill, record it again."
        )
    return step.uid, entry


def _about_corrected(entry: Entry[Drill], row: Drill) -> str:
    what = f"The {', '.join(row.elements)} drill of {row.date} has new names or details"
    if entry.fact.void:
        return f"{what}, but is the void {entry.id}, so they are left out. If it was held, log it."
    return f"{what}. They go to {entry.id}, which is that drill as amended ({entry.fact.date})."


def _warn_of_combining(session: Session, added: list[Entry[Drill]]) -> None:
    """Once, however many offices the sheet has."""
    combined = (e for e in added if len(e.fact.elements) > 1 and is_exercise(e.fact))
    doubt_about, offices = session.rulebook.doubt_about_combining, session.directory.offices
    doubts = (doubt_about(offices[e.office], e.fact.elements) for e in combined)
    if doubt := next(filter(None, doubts), None):
        session.warn(f"{doubt} Such drills still count for each.")


def _warn_of_new(session: Session, profile: Profile, added: list[Entry[Drill]]) -> None:
    office, since = profile.office.id, profile.since
    if early := [entry.fact.date for entry in added if entry.fact.date < since]:
        session.warn(
            f"{office} is tracked from {since}, after {count(len(early), 'new drill')}.",
            NextStep(
                "To judge those too, move the start", Task.SET_START, office=office, day=min(early)
            ),
        )
    if nameless := sum(not (entry.fact.people or entry.fact.purged) for entry in added):
        session.warn(
            f"{office} has {count(nameless, 'new drill')} without names. Such drills count."
        )
