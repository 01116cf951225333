"""Taking in a drill log, and undoing an import."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

from drilltrack.core.errors import NotFound, Refusal
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.merging import with_news, without_news
from drilltrack.core.periods import add_months
from drilltrack.core.retention import has_expired, purged
from drilltrack.core.text import count
from drilltrack.readers.drill_log import LogContext, read_log
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import TableOptions
from drilltrack.readers.tables import BadRows, Progress
from drilltrack.service.actions import sync_follow_ups
from drilltrack.service.partners import find_partner
from drilltrack.service.plans import sync_plan
from drilltrack.service.session import Session, reads, writes
from drilltrack.store.imports import Import, Imports


@dataclass
class LogImport:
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
        lambda name, own: find_partner(session, name, own),
        cache(session.roster),
        cache(session.today),
    )
    log = read_log(upload, options, context, session.warn, progress)
    if log.problems and not skip_bad:
        raise BadRows(log.problems, "Mend the rows, or leave them out with --skip-bad.")
    if not log.drills:
        session.warn(f"{upload.name} holds no drills.")

    result = LogImport(log.layouts, log.understood, log.not_understood, log.problems)
    imports = Imports(session.db)
    session.journal.import_id = imports.begin(
        "sheet", upload.name, session.timestamp, session.caller.actor
    )
    undone = imports.undone_revisions()
    for each, drills in log.drills.items():
        _take_in(session, each, drills, undone, result)
    if dry_run or not (result.added or result.extended):
        session.discard()
    else:
        result.id = session.journal.import_id
    return result


@reads
def list_imports(session: Session) -> list[Import]:
    return Imports(session.db).all()


@writes
def undo_import(session: Session, import_id: int | None) -> tuple[Import, int]:
    """Undo an import, by default the last. Gives it, and the number of records put back."""
    from drilltrack.service.bundles import take_back

    imports = Imports(session.db)
    standing = [each for each in imports.all() if not each.undone and import_id in (None, each.id)]
    if not standing:
        raise NotFound("There is no such import to undo. `drilltrack imports` lists them.")
    chosen = standing[-1]
    undo = take_back if chosen.kind == "bundle" else _undo_sheet
    records = undo(session, chosen.id, imports.brought(chosen.id))
    imports.mark_undone(chosen.id)
    session.note(f"Undid import {chosen.id}")
    return chosen, records


def _take_in(
    session: Session, office: str, drills: list[Drill], undone: set[str], result: LogImport
) -> None:
    roster, purged_before = session.roster(office), session.purged_before
    reason = f"Import {session.journal.import_id}"
    known = _known_drills(session, office, undone)
    new: list[Drill] = []
    for drill in sorted(drills, key=lambda drill: drill.date):
        if has_expired(drill, purged_before):
            drill = purged(drill)
        matches = known.get(drill.identity)
        if not matches:
            new.append(drill)
            continue
        # Double entries are one drill to a sheet, so what any of them said is already known.
        entry = min((entry for entry, _ in matches), key=lambda e: (e.fact.void, e.number))
        entry = session.journal.get(Drill, entry.key) if result.extended else entry
        versions = [entry.fact, *(version for _, said in matches for version in said)]
        grown = with_news(entry.fact, drill, versions, roster.spell)
        if grown == entry.fact or entry.fact.void or entry.fact.purged:
            result.known += 1
        else:
            result.extended.append(session.revise(entry, grown, reason))
    added = session.journal.add_all(office, new, session.stamp(reason))
    result.added += added
    session.warn(*roster.about_guests(office, (name for drill in drills for name in drill.people)))
    _follow_through(session, office, added)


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


def _undo_sheet(session: Session, import_id: int, brought: dict[int, set[str]]) -> int:
    reason, changed = f"Import {import_id} undone", 0
    profile = cache(session.profile)
    for key, uids in brought.items():
        for entry in session.journal.keyed(Drill, key):
            revisions = session.journal.revisions(key)
            facts = {r.uid: r.fact for r in revisions if isinstance(r.fact, Drill)}
            drill = entry.fact
            for revision in reversed([r for r in revisions if r.uid in uids]):
                after = facts[revision.uid]
                if revision.parents:
                    drill = without_news(drill, facts[revision.parents[0]], after)
                elif replace(drill, void=False) == after:
                    drill = replace(drill, void=True, undone=True)
                else:
                    session.warn(
                        f"{entry.id} has changed since, so is kept. Void it if it is wrong."
                    )
            if drill != entry.fact:
                changed += 1
                entry = session.revise(entry, drill, reason)
            if drill.undone:
                sync_follow_ups(session, profile(entry.office), entry)
                sync_plan(session, profile(entry.office), entry)
    return changed
