"""Taking in a drill log."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from functools import cache

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.merging import with_news
from drilltrack.core.periods import add_months
from drilltrack.core.retention import has_expired, purged
from drilltrack.core.text import count, some
from drilltrack.readers.drill_log import LogContext, read_log
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import TableOptions
from drilltrack.readers.tables import BadRows, Progress
from drilltrack.service.actions import sync_follow_ups
from drilltrack.service.fulfilment import sync_plan
from drilltrack.service.partners import find_partner
from drilltrack.service.session import Session, writes
from drilltrack.store.imports import Imports


@dataclass
class LogImport:
    sheets: list[str]
    layouts: list[str]
    understood: list[str]
    not_understood: list[str]
    skipped: list[str]
    #: None after a dry run, or if there was nothing to add.
    id: int | None = None
    added: list[Entry[Drill]] = field(default_factory=list)
    extended: list[Entry[Drill]] = field(default_factory=list)
    known: int = 0


@writes
def import_log(
    session: Session,
    upload: Upload,
    office: str | None,
    options: TableOptions,
    *,
    dry_run: bool = False,
    skip_bad: bool = False,
    may_write: Callable[[str], bool] = lambda office: True,
    progress: Progress | None = None,
) -> LogImport:
    def find_office(name: str) -> str:
        found = session.office(name or office).id
        if not may_write(found):
            raise Refusal(f"You may not log drills for {found}.")
        return found

    if office:
        find_office(office)
    context = LogContext(
        session.rulebook,
        find_office,
        session.directory.knows,
        lambda name, own: find_partner(session, name, own),
        cache(session.roster),
        cache(session.today),
    )
    log = read_log(upload, options, context, session.warn, progress)
    if log.problems and not skip_bad:
        raise BadRows(
            log.problems,
            "Mend the rows, or choose to leave out bad rows (on the command line, --skip-bad).",
        )
    if not log.drills:
        session.warn(f"{upload.name} holds no drills.")

    result = LogImport(log.sheets, log.layouts, log.understood, log.not_understood, log.problems)
    imports = Imports(session.db)
    session.journal.import_id = imports.begin(
        "sheet", upload.name, session.timestamp, session.caller.actor
    )
    undone, earlier = imports.undone_revisions(), imports.first_entered_from(upload.name)
    matched: set[int] = set()
    for each, drills in log.drills.items():
        matched |= _take_in(session, each, drills, undone, result)
    imports.list_again(session.journal.import_id, matched)
    if not (options.sheet or log.problems):
        _warn_of_dropped(session, earlier - matched, log.drills)
    if dry_run or not (result.added or result.extended):
        session.discard()
    else:
        result.id = session.journal.import_id
    return result


def _take_in(
    session: Session, office: str, drills: list[Drill], undone: set[str], result: LogImport
) -> set[int]:
    """Add what is new. Gives the keys of the drills that the store already had."""
    roster, purged_before = session.roster(office), session.purged_before
    reason = f"Import {session.journal.import_id}"
    known = _known_drills(session, office, undone)
    new: list[Drill] = []
    latest: dict[int, Entry[Drill]] = {}
    for drill in sorted(drills, key=lambda drill: drill.date):
        if has_expired(drill, purged_before):
            drill = purged(drill)
        matches = known.get(drill.identity)
        if not matches:
            new.append(drill)
            continue
        # Double entries are one drill to a sheet, so what any of them said is already known.
        entry = min((entry for entry, _ in matches), key=lambda e: (e.fact.void, e.number))
        entry = latest.setdefault(entry.key, entry)
        versions = [entry.fact, *(version for _, said in matches for version in said)]
        grown = with_news(entry.fact, drill, versions, roster.spell)
        if grown != entry.fact and (entry.fact.void or entry.fact.identity != drill.identity):
            session.warn(_about_corrected(entry, drill))
        if grown == entry.fact or entry.fact.void or entry.fact.purged:
            result.known += 1
        else:
            latest[entry.key] = session.revise(entry, grown, reason)
            result.extended.append(latest[entry.key])
    added = session.journal.add_all(office, new, session.stamp(reason))
    result.added += added
    session.warn(*roster.about_guests(office, (name for drill in drills for name in drill.people)))
    _follow_through(session, office, added)
    return set(latest)


def _about_corrected(entry: Entry[Drill], row: Drill) -> str:
    what = f"The {', '.join(row.elements)} drill of {row.date} has new names or details"
    if entry.fact.void:
        return f"{what}, but is the void {entry.id}, so they are left out. If it was held, log it."
    return f"{what}. They go to {entry.id}, which is that drill as amended ({entry.fact.date})."


def _warn_of_dropped(session: Session, keys: set[int], offices: Container[str]) -> None:
    """A row that was corrected in the sheet comes in as a new drill, and leaves the old one."""
    entries = (entry for key in sorted(keys) for entry in session.journal.keyed(Drill, key))
    if dropped := [entry.id for entry in entries if entry.fact.live and entry.office in offices]:
        session.warn(
            f"An earlier file of this name listed drills that this one does not: {some(dropped)}. "
            "They still count. Void any that the sheet has corrected."
        )


def _known_drills(
    session: Session, office: str, undone: set[str]
) -> dict[object, list[tuple[Entry[Drill], list[Drill]]]]:
    """The office's drills with all their versions, under every identity that they have had."""
    known: dict[object, list[tuple[Entry[Drill], list[Drill]]]] = {}
    for entry, revisions in session.journal.histories(office, Drill):
        if not entry.fact.undone:
            # A first version stays known if its drill was kept when its import was undone.
            kept = (r for r in revisions if r.uid not in undone or not r.parents)
            versions = [r.fact for r in kept if isinstance(r.fact, Drill)]
            for identity in {version.identity for version in (entry.fact, *versions)}:
                known.setdefault(identity, []).append((entry, versions))
    return known


def _follow_through(session: Session, office: str, added: list[Entry[Drill]]) -> None:
    profile = session.profile(office)
    # Follow-ups for years of old drills would bury the live ones.
    cutoff = add_months(session.today(office), -12)
    watched = {
        e
        for rule, _ in session.rulebook.rules
        if rule.follow_ups and rule.binds(profile.office)
        for e in rule.elements
    }
    planned = {e for plan in session.journal.entries(Plan, [office]) for e in plan.fact.elements}
    for entry in added:
        if entry.fact.date >= cutoff:
            if watched.intersection(entry.fact.elements):
                sync_follow_ups(session, profile, entry)
            if planned.intersection(entry.fact.elements):
                sync_plan(session, profile, entry)
    if early := [entry.fact.date for entry in added if entry.fact.date < profile.since]:
        session.warn(
            f"{office} is tracked from {profile.since}, after {count(len(early), 'new drill')}. "
            f"To judge those too: `drilltrack office set {office} --since {min(early)}`."
        )
    if nameless := sum(not (entry.fact.people or entry.fact.purged) for entry in added):
        session.warn(
            f"{office} gained {count(nameless, 'drill')} without names. Such drills count."
        )
