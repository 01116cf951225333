"""What is left of a record when an import is taken back."""

from collections.abc import Collection, Iterator, Sequence

from drilltrack.core.exchange.merge import sheet_revision, undo_revision
from drilltrack.core.exchange.revisions import Revision, in_history_order


def is_corrected_since(revisions: Sequence[Revision], brought: Collection[str]) -> bool:
    """Whether someone's own work here rests on a bundle's revisions."""
    return any(revision.is_by_hand for revision in _built_on(revisions, brought))


def without_bundle(
    revisions: Sequence[Revision], brought: Collection[str], new_uids: Iterator[str]
) -> dict[str, Revision]:
    """What is left, by the uid that each had. Sheets that listed the drill since list it anew."""
    resting = _built_on(revisions, brought)
    left = {r.uid: r for r in revisions if r.uid not in brought and r not in resting}
    for old in resting:
        history = list(left.values())
        if old.listed:
            left[old.uid] = sheet_revision(history, old.listed, next(new_uids), old.stamp)
        elif undone := [left[uid].uid for uid in old.withdraws if uid in left]:
            left[old.uid] = undo_revision(history, undone, next(new_uids), old.stamp)
    return left


def _built_on(revisions: Sequence[Revision], brought: Collection[str]) -> list[Revision]:
    tainted, resting = set(brought), []
    for revision in in_history_order(revisions):
        if revision.uid not in tainted and tainted.intersection(revision.parents):
            tainted.add(revision.uid)
            resting.append(revision)
    return resting
