"""The credit that a person keeps when one of their cells of a shared drill is cleared.

Everyone on a drill has credit for all of its elements, so clearing one cell takes the person off
the drill. Their other elements go on a sign-off whose `kept_from` names that drill, its *source*.
The sign-off then follows its source, until someone voids it or amends it into something else.
"""

from dataclasses import replace

from drilltrack.core.compliance.credit import covers
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.facts import Drill, Entry, names_on
from drilltrack.database.drill_lookups import DrillLookups
from drilltrack.service.drills.drill_input import read_people
from drilltrack.service.session import Session


def source_of(session: Session, kept: Entry[Drill]) -> Entry[Drill] | None:
    uid = kept.fact.kept_from
    source = session.journal.with_uid(Drill, uid) if uid else None
    return source if source and source.office == kept.office else None


def kept_from(session: Session, source: Entry[Drill]) -> list[Entry[Drill]]:
    """Return the sign-offs that follow a drill and are not void."""
    pairs = _with_sources(session, source.office)
    return [kept for kept, its_source in pairs if its_source.key == source.key and kept.fact.live]


def follow_sources(session: Session, office: str) -> list[Entry[Drill]]:
    """Bring an office's kept credit into line with its sources. Return the records that changed.

    This compares the records as they stand, so it does not matter how either of them got that way.
    """
    changed = []
    for kept, source in _with_sources(session, office):
        before, after = kept.fact, _following(session, kept.fact, source)
        if after == before:
            continue
        changed.append(session.revise(kept, after, f"{source.id} changed"))
        if before.live or after.live:
            session.warn(f"{_label(kept, source)} {_what_changed(before, after)}.")
    return changed


def move_kept_credit(session: Session, source: Entry[Drill], moved: Entry[Drill]) -> None:
    """Copy the credit that was kept from a drill to the office that the drill has moved to."""
    for kept in kept_from(session, source):
        drill = replace(kept.fact, people=(), kept_from=moved.uid)
        people = read_people(session, moved.office, ";".join(names_on(kept.fact)), drill)
        drill = _following(session, replace(drill, people=people), moved)
        if drill.live:
            copy = session.add(moved.office, drill, reason=f"Moved from {kept.id}")
            session.warn(f"{_label(kept, source)} moved with the drill, and is now {copy.id}.")


def unlink_if_separate(session: Session, kept: Entry[Drill], office: str, amended: Drill) -> Drill:
    """Return an amended drill, without its link if the amendment makes it a separate record."""
    source = source_of(session, kept)
    if not source:
        return amended
    is_same_person = office == kept.office and amended.people == kept.fact.people
    if is_same_person and _following(session, amended, source) == amended:
        return amended
    session.warn(f"{_label(kept, source)} is now separate, and no longer follows that drill.")
    return replace(amended, kept_from=None)


def _with_sources(session: Session, office: str) -> list[tuple[Entry[Drill], Entry[Drill]]]:
    keys = DrillLookups(session.db).ever_kept_from_another(office)
    entries = (session.journal.get(Drill, key) for key in keys)
    return [(kept, source) for kept in entries if (source := source_of(session, kept))]


def _following(session: Session, kept: Drill, source: Entry[Drill]) -> Drill:
    """Return kept credit as its source now allows it. It never gains an element."""
    drill = source.fact
    if _is_named_again(session, kept, source):
        return replace(kept, void=True, kept_from=None)
    elements = tuple(e for e in kept.elements if covers(drill, session.rulebook.element(e)))
    if drill.void or not elements:
        # The link stays, so that the credit comes back if the drill or the element does.
        return replace(kept, void=True)
    return replace(kept, date=drill.date, elements=elements, type=drill.type, void=False)


def _is_named_again(session: Session, kept: Drill, source: Entry[Drill]) -> bool:
    """Return whether the person is back on the drill, in a version that no conflict could undo."""
    named = {each.person for each in source.fact.people if each.person}
    if not any(each.person in named for each in kept.people):
        return False
    return not resolve(session.journal.revisions(source.key)).conflicting


def _label(kept: Entry[Drill], source: Entry[Drill]) -> str:
    name = next(iter(names_on(kept.fact)), "one person")
    return f"{kept.id} (the rest of {name}'s credit from {source.id})"


def _what_changed(before: Drill, after: Drill) -> str:
    if after.void:
        return "is now void" if after.kept_from else "is now void, since that drill names them"
    changes = []
    if before.void:
        changes.append("is no longer void")
    if after.date != before.date:
        changes.append(f"is now dated {after.date}")
    if after.type != before.type:
        is_real = after.type == "real-event"
        changes.append("is now a real event" if is_real else "now has that drill's type")
    if after.elements != before.elements:
        changes.append(f"now covers only {', '.join(after.elements)}")
    return " and ".join(changes)
