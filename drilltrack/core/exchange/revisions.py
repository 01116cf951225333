"""A record's history, and how its versions rank when two stores have both changed it."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Generic, NamedTuple

from drilltrack.core.facts import Drill, Entry, F_co, Fact, Setting

#: The format of the store and the bundle.
FORMAT = 2


class Stamp(NamedTuple):
    """Who made a revision, when (UTC), why, and in which store."""

    at: str
    by: str
    reason: str
    store: str
    #: How many offices that store tracked. The narrowest store is the office's own.
    breadth: int

    def is_narrower(self, other: "Stamp") -> bool:
        return self.store != other.store and self.breadth < other.breadth


class Revision(NamedTuple):
    """One step of a record. `fact` is the record as it then stood in the store that took it."""

    uid: str
    parents: tuple[str, ...]
    stamp: Stamp
    fact: Fact
    #: For a listing: what a sheet said of the drill.
    listed: Drill | None = None
    #: For the undoing of an import: the listings that no longer vouch for the drill.
    withdraws: tuple[str, ...] = ()
    #: The format that it was made in, which says what checks it has passed.
    format: int = FORMAT

    @property
    def is_by_hand(self) -> bool:
        return not (self.listed or self.withdraws)


class History(NamedTuple, Generic[F_co]):
    entry: Entry[F_co]
    revisions: list[Revision]


class Resolution(NamedTuple):
    """What a record's revisions come to."""

    fact: Fact
    #: The revision that prevailed. A drill may have names and details from others as well.
    current: Revision
    #: Versions that were outranked, not agreed with, and have not been settled. Best last.
    conflicting: tuple[Revision, ...] = ()


class Rank(NamedTuple):
    """Compared in this order; the greatest stands."""

    was_chosen: bool
    #: Of two defaults, that of the store which has tracked the office longer.
    seniority: float
    narrowness: int
    is_where_it_began: bool
    recency: float
    tie_break: str


def timestamp(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


def rank(revision: Revision, revisions: Iterable[Revision]) -> Rank:
    stamp, chosen = revision.stamp, not _is_default(revision.fact)
    time = datetime.fromisoformat(stamp.at).timestamp()
    began = any(not other.parents and other.stamp.store == stamp.store for other in revisions)
    return Rank(chosen, 0 if chosen else -time, -stamp.breadth, began, time, revision.uid)


def best_version(revisions: Sequence[Revision]) -> Resolution:
    """For any record but a drill: one whole version stands, whatever the order of arrival."""
    ends = tips(revisions)
    # The same first entry in two stores, of which one has since been corrected.
    corrected = _before_correction(revisions, ends)
    outdated = [tip for tip in ends if not tip.parents and tip.fact in corrected]
    *others, current = sorted(ends, key=lambda tip: (tip not in outdated, rank(tip, revisions)))
    conflicting = (
        tip
        for tip in others
        if _content(tip.fact) != _content(current.fact) and not _is_default(tip.fact)
    )
    return Resolution(current.fact, current, tuple(conflicting))


def tips(revisions: Sequence[Revision]) -> list[Revision]:
    """The revisions that nothing has been built on."""
    parents = {parent for revision in revisions for parent in revision.parents}
    return [revision for revision in revisions if revision.uid not in parents]


def tip_uids(revisions: Sequence[Revision]) -> tuple[str, ...]:
    return tuple(sorted(tip.uid for tip in tips(revisions)))


def in_history_order(revisions: Sequence[Revision]) -> list[Revision]:
    """Oldest first, and never a revision before its parent, whatever the stores' clocks said."""
    waiting = sorted(revisions, key=lambda revision: (revision.stamp.at, revision.uid))
    pending = {revision.uid for revision in waiting}
    ordered: list[Revision] = []
    while waiting:
        ready = next(n for n, each in enumerate(waiting) if pending.isdisjoint(each.parents))
        ordered.append(waiting.pop(ready))
        pending.remove(ordered[-1].uid)
    return ordered


def changes_in(revisions: Sequence[Revision]) -> list[Revision]:
    """The history as people read it: without listings and undoings that altered nothing."""
    facts = {revision.uid: revision.fact for revision in revisions}
    return [
        revision
        for revision in in_history_order(revisions)
        if revision.is_by_hand
        or revision.format < FORMAT
        or revision.fact not in (facts[parent] for parent in revision.parents)
    ]


def _before_correction(revisions: Sequence[Revision], ends: Sequence[Revision]) -> list[Fact]:
    restored = [tip.fact for tip in ends if tip.parents]
    return [r.fact for r in revisions if r not in ends and r.fact not in restored]


def _content(fact: Fact) -> object:
    return fact.value if isinstance(fact, Setting) else fact


def _is_default(fact: Fact) -> bool:
    return isinstance(fact, Setting) and fact.default
