"""What is left of a record when the import of a bundle is undone."""

from collections.abc import Collection, Iterator, Sequence

from drilltrack.core.exchange.merge import sheet_revision, undo_revision
from drilltrack.core.exchange.revisions import Revision, in_history_order


def is_corrected_since(revisions: Sequence[Revision], bundle_uids: Collection[str]) -> bool:
    """Return whether someone has made a manual change on top of a bundle's revisions."""
    return any(revision.is_manual for revision in _descendants(revisions, bundle_uids))


def without_bundle(
    revisions: Sequence[Revision], bundle_uids: Collection[str], new_uids: Iterator[str]
) -> dict[str, Revision]:
    """Return the revisions that remain without the bundle's, keyed by their old uids.

    Sheet and undo revisions that were built on the bundle's are made again, with new uids.
    """
    descendants = _descendants(revisions, bundle_uids)
    remaining = {r.uid: r for r in revisions if r.uid not in bundle_uids and r not in descendants}
    for old in descendants:
        history = list(remaining.values())
        if old.listed and old.is_row:
            remaining[old.uid] = sheet_revision(
                history, old.listed, next(new_uids), old.stamp, old.from_export
            )
        elif withdraws := [remaining[uid].uid for uid in old.withdraws if uid in remaining]:
            remaining[old.uid] = undo_revision(
                history, withdraws, next(new_uids), old.stamp, old.listed
            )
    return remaining


def _descendants(revisions: Sequence[Revision], uids: Collection[str]) -> list[Revision]:
    """Return the other revisions that build on any of `uids`, directly or not, oldest first."""
    reached = set(uids)
    descendants = []
    for revision in in_history_order(revisions):
        if revision.uid not in reached and reached.intersection(revision.parents):
            reached.add(revision.uid)
            descendants.append(revision)
    return descendants
