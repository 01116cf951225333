"""Upgrading records from format 1, in the same way for a database and for a bundle.

Format 1 did not mark which revisions came from a sheet or undid one, or which entries on a staff
list were the same person. This module infers those things and records them.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

from drilltrack.core.exchange.claims import Claim, claims_of, with_only
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import Revision, best_version
from drilltrack.core.facts import Drill, Person

_IMPORT_REASON = re.compile(r"Import (\d+)(?: undone)?")


def upgrade_drill(revisions: Sequence[Revision], import_ids: Mapping[str, int]) -> list[Revision]:
    """Return a drill's revisions with the sheet revisions and undo revisions marked.

    Parents must come before their children. `import_ids` gives the sheet import of a revision by
    its uid, which is needed when a purge has erased the revision's reason.
    """
    upgraded: dict[str, Revision] = {}
    ancestors: dict[str, set[str]] = {}
    # The database and import number of each revision that came from a sheet.
    imports: dict[str, tuple[str, int]] = {}
    for revision in revisions:
        uid = revision.uid
        ancestors[uid] = set(revision.parents).union(*(ancestors[p] for p in revision.parents))
        if number := import_ids.get(uid) or _import_number(revision):
            imports[uid] = revision.stamp.store, number
        earlier = [other for other in upgraded.values() if other.uid in ancestors[uid]]
        marked = _mark(revision, earlier, imports)
        # If today's rules would give another result, treat the revision as a manual one.
        if earlier and resolve([*earlier, marked]).fact != revision.fact:
            marked = marked._replace(listed=None, withdraws=())
        upgraded[uid] = marked
    return list(upgraded.values())


def upgrade_people(records: Sequence[Sequence[Revision]]) -> Iterator[list[Revision]]:
    """Link each of one office's tenures to the first tenure of the same person.

    In format 1, tenures that had a name in common were the same person.
    """
    people = [cast(Person, best_version(revisions).fact) for revisions in records]
    first_by_name: dict[str, str] = {}
    first_by_position: dict[int, str] = {}
    for position in sorted(range(len(records)), key=lambda n: people[n].joined):
        names = sorted(people[position].keys - {""})
        first = next((first_by_name[name] for name in names if name in first_by_name), None)
        if first:
            first_by_position[position] = first
        first_by_name |= dict.fromkeys(names, first or records[position][0].uid)
    for position, revisions in enumerate(records):
        first = first_by_position.get(position)
        yield [r._replace(fact=replace(cast(Person, r.fact), first=first)) for r in revisions]


def _import_number(revision: Revision) -> int | None:
    match = _IMPORT_REASON.fullmatch(revision.stamp.reason)
    return int(match[1]) if match else None


def _mark(
    revision: Revision, earlier: list[Revision], imports: Mapping[str, tuple[str, int]]
) -> Revision:
    """Mark a revision as an undo or as a sheet's row, if it was one. `earlier` is its ancestors."""
    if withdraws := _withdrawn_by(revision, earlier, imports):
        return revision._replace(withdraws=tuple(sorted(withdraws)))
    drill = cast(Drill, revision.fact)
    if revision.uid not in imports or drill.void or revision.stamp.reason.endswith("undone"):
        return revision
    before: set[Claim] = set()
    for other in earlier:
        if other.uid in revision.parents:
            before.update(claims_of(cast(Drill, other.fact)))
    # The row itself was not stored. All that is known of it is what it added.
    row = with_only(drill, claims_of(drill).keys() - before) if before else drill
    return revision._replace(listed=row)


def _withdrawn_by(
    revision: Revision, earlier: list[Revision], imports: Mapping[str, tuple[str, int]]
) -> list[str]:
    """Return the uids of the earlier revisions that this one undid."""
    if cast(Drill, revision.fact).undone:
        return [other.uid for other in earlier]
    # If a purge has erased the reason, assume that an import's second revision is its undo.
    may_be_undo = revision.stamp.reason.endswith("undone") or not revision.stamp.reason
    if not may_be_undo or revision.uid not in imports:
        return []
    same_import = [other for other in earlier if imports.get(other.uid) == imports[revision.uid]]
    # Format 1 kept the names in a drill's first entry for as long as it kept the drill.
    return [other.uid for other in same_import if other.parents and other.listed]
