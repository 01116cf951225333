"""Saving a sheet's rows as new drills, or adding them to the drills that they match."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.exchange.claims import claims_of
from drilltrack.core.exchange.matching import KnownDrills
from drilltrack.core.exchange.merge import sheet_revision, source_version
from drilltrack.core.exchange.retention import has_expired, purged
from drilltrack.core.exchange.revisions import History, Stamp
from drilltrack.core.facts import Action, Drill, Entry, names_on
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.staff import Staff
from drilltrack.core.text import count, some
from drilltrack.database.connection import use_small_cache
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.exchange.handover import hand_over_rows
from drilltrack.service.exchange.sheet_changes import MatchedRow
from drilltrack.service.session import Session

_HUGE_IMPORT_ROWS = 100_000


class RowSource(NamedTuple):
    """What every row of one import shares."""

    stamp: Stamp
    is_export: bool
    purged_before: date
    #: The uids of the sheet revisions that a row may repeat.
    active_uids: Container[str]


@dataclass
class SavedRows:
    """What a sheet's rows turned out to be."""

    added: list[Entry[Drill]] = field(default_factory=list)
    #: The stored drills that gained names or details.
    extended: list[Entry[Drill]] = field(default_factory=list)
    #: How many rows had nothing new.
    known: int = 0
    follow_ups: list[Entry[Action]] = field(default_factory=list)
    #: The rows that matched a stored drill, by the uid of their sheet revision.
    matched: dict[str, MatchedRow] = field(default_factory=dict)


def add_rows(
    session: Session,
    drills: dict[str, list[Drill]],
    staff_of: Callable[[str], Staff],
    source: RowSource,
) -> SavedRows:
    """Save every office's rows."""
    if sum(map(len, drills.values())) > _HUGE_IMPORT_ROWS:
        use_small_cache(session.db)
    result = SavedRows()
    for profile in session.profiles(list(drills)):
        office = profile.office.id
        session.check_own_elements(office, {e for row in drills[office] for e in row.elements})
        _add_office_rows(session, profile, staff_of(office), drills[office], source, result)
    if source.is_export:
        # An old export may list drills that the office's bundle has since taken back.
        changed = hand_over_rows(session, drills)
        result.added = [entry for entry in result.added if changed.get(entry.key, entry).fact.live]
        follow_ups = (session.journal.get(Action, each.key) for each in result.follow_ups)
        result.follow_ups = [each for each in follow_ups if each.fact.live]
    _warn_of_combining(session, result.added)
    return result


def _add_office_rows(
    session: Session,
    profile: Profile,
    staff: Staff,
    rows: list[Drill],
    source: RowSource,
    result: SavedRows,
) -> None:
    journal, office, purged_before = session.journal, staff.office, source.purged_before
    known = KnownDrills(journal.histories(office, Drill), staff, source.stamp)
    by_date = sorted(rows, key=attrgetter("date"))
    # An old sheet must not bring back names that have been purged.
    by_date = [purged(row) if has_expired(row, purged_before) else row for row in by_date]
    if known.is_empty:
        matches = _Matches(new=by_date)
    else:
        matches = _match_rows(session, known, by_date, source, result)
    added = journal.add_all(
        office, matches.new, source.stamp, listed=True, from_export=source.is_export
    )
    changed = matches.changed
    result.added += added
    guests = (person for row in rows for person in row.people if not person.person)
    for text in staff.guest_warnings(guests):
        session.warn(text)
    consequences = after_drills_change(session, [*added, *changed], in_bulk=True)
    result.follow_ups += consequences.new_follow_ups
    _warn_of_new_drills(session, profile, added)


@dataclass
class _Matches:
    """The result of matching one office's rows to its stored drills."""

    #: The rows, or shares of rows, that are new drills. They have not been saved yet.
    new: list[Drill] = field(default_factory=list)
    #: The stored drills that the rows changed.
    changed: list[Entry[Drill]] = field(default_factory=list)


def _match_rows(
    session: Session,
    known: KnownDrills,
    rows: list[Drill],
    source: RowSource,
    result: SavedRows,
) -> _Matches:
    """Add each row to the stored drills that it matches, and set aside the rest as new."""
    matches = _Matches()
    for row in rows:
        adds_something = False
        for history, share in known.split_row(row):
            if history is None:
                matches.new.append(share)
                adds_something = True
                continue
            before = history.entry.fact
            uid, entry = _add_row_to_drill(session, history, share, source)
            result.matched[uid] = entry.key, share
            if entry.fact != before:
                matches.changed.append(entry)
                adds_something = True
                if before.void:
                    result.added.append(entry)
                else:
                    result.extended.append(entry)
        if not adds_something:
            result.known += 1
    return matches


def _add_row_to_drill(
    session: Session, history: History[Drill], row: Drill, source: RowSource
) -> tuple[str, Entry[Drill]]:
    """Record that a row lists a stored drill. Return the revision's uid and the updated drill."""
    entry, revisions = history
    # Another database's purge is no reason to leave the names out here.
    if has_expired(entry.fact, source.purged_before):
        row = purged(row)
    for revision in revisions:
        is_same = revision.listed == row and revision.from_export == source.is_export
        if is_same and revision.uid in source.active_uids:
            return revision.uid, entry
    # Read the revisions again, because an earlier row may have added one. Two rows can be the same
    # drill, under its dates from before and after a correction.
    revisions = session.journal.revisions(entry.key)
    uid = next(session.journal.new_uids)
    revision = sheet_revision(revisions, row, uid, source.stamp, source.is_export)
    session.journal.absorb(entry.key, [revision])
    entry = session.journal.get(Drill, entry.key)

    earlier_claims = {
        claim for earlier in revisions for claim in claims_of(source_version(earlier))
    }
    has_new_claims = not earlier_claims.issuperset(claims_of(row))
    if has_new_claims and (entry.fact.void or entry.fact.identity != row.identity):
        session.warn(_corrected_drill_warning(entry, row))
    elif entry.fact.void and entry.fact.part and not entry.fact.undone:
        session.warn(
            f"The completion for {some(names_on(row))} on {row.date} was withdrawn ({entry.id}), "
            "so it was left out. If they did the drill, record it again."
        )
    return revision.uid, entry


def _corrected_drill_warning(entry: Entry[Drill], row: Drill) -> str:
    what = f"The {', '.join(row.elements)} drill on {row.date} has new names or details"
    if entry.fact.void:
        return (
            f"{what}, but they were left out because {entry.id} was voided. "
            "If the drill was held, log it again."
        )
    return (
        f"{what}. They go on {entry.id} ({entry.fact.date}), "
        "which is the same drill after it was amended."
    )


def _warn_of_combining(session: Session, added: list[Entry[Drill]]) -> None:
    """Warn about the first drill that combines dissimilar elements. One warning is enough."""
    rulebook, offices = session.rulebook, session.directory.offices
    for entry in added:
        drill = entry.fact
        if len(drill.elements) > 1 and is_exercise(drill):
            warning = rulebook.combining_warning(offices[entry.office], drill.elements)
            if warning:
                session.warn(f"{warning} These drills still count for each element.")
                return


def _warn_of_new_drills(session: Session, profile: Profile, added: list[Entry[Drill]]) -> None:
    office, since = profile.office.id, profile.since
    if early := [entry.fact.date for entry in added if entry.fact.date < since]:
        session.warn(
            f"{office} has {count(len(early), 'new drill')} from before its start date, {since}.",
            NextStep(
                "To track that earlier time too, move the start date",
                Task.SET_START,
                office=office,
                day=min(early),
            ),
        )
    nameless = sum(1 for entry in added if not (entry.fact.people or entry.fact.purged))
    if nameless:
        session.warn(
            f"{office} has {count(nameless, 'new drill')} without names. "
            "A drill without names still counts for the office."
        )
