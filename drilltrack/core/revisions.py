"""A record's history, and which version stands when two stores have both changed it."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from drilltrack.core.facts import Drill, Fact, Setting


class Stamp(NamedTuple):
    """Who made a revision, when (UTC), why, and in which store."""

    at: str
    by: str
    reason: str
    store: str
    #: How many offices that store tracked. The narrowest store is the office's own.
    breadth: int


class Revision(NamedTuple):
    uid: str
    parents: tuple[str, ...]
    stamp: Stamp
    fact: Fact


class Verdict(NamedTuple):
    current: Revision
    #: Versions from other stores that disagree with the current one and have not been settled.
    conflicting: tuple[Revision, ...]


def tips(revisions: Sequence[Revision]) -> list[Revision]:
    """The revisions that nothing has been built on."""
    parents = {parent for revision in revisions for parent in revision.parents}
    return [revision for revision in revisions if revision.uid not in parents]


def judge(revisions: Sequence[Revision]) -> Verdict:
    """Pick the standing version. The answer does not depend on the order of `revisions`."""
    ends = tips(revisions)
    earlier = [revision.fact for revision in revisions if revision not in ends]
    first_stores = {revision.stamp.store for revision in revisions if not revision.parents}

    def outdated(tip: Revision) -> bool:
        """A first entry of something that the other store had too, and has since corrected."""
        return (
            not tip.parents
            and any(_gist(tip.fact) == _gist(fact) for fact in earlier)
            and not any(_gist(tip.fact) == _gist(end.fact) for end in ends if end.parents)
        )

    def precedence(tip: Revision) -> tuple[bool, int, bool, bool, float, str]:
        stamp, fact = tip.stamp, tip.fact
        stands = not outdated(tip) and not (isinstance(fact, Drill) and fact.undone)
        # The later change wins; of two defaults, that of the older store.
        time = datetime.fromisoformat(stamp.at).timestamp() * (-1 if _is_default(fact) else 1)
        return (
            stands,
            -stamp.breadth,
            not _is_default(fact),
            stamp.store in first_stores,
            time,
            tip.uid,
        )

    current = max(ends, key=precedence)
    disagreeing = (
        tip
        for tip in ends
        if _content(tip.fact) != _content(current.fact) and not _is_default(tip.fact)
        if tip.parents or tip.fact not in earlier
    )
    return Verdict(current, tuple(sorted(disagreeing, key=precedence)))


def in_history_order(revisions: Sequence[Revision]) -> list[Revision]:
    """Oldest first, and never a revision before its parent, whatever the stores' clocks said."""
    waiting = sorted(revisions, key=lambda revision: (revision.stamp.at, revision.uid))
    ordered: list[Revision] = []
    while waiting:
        pending = {revision.uid for revision in waiting}
        ready = next(revision for revision in waiting if pending.isdisjoint(revision.parents))
        waiting.remove(ready)
        ordered.append(ready)
    return ordered


def _gist(fact: Fact) -> object:
    return (fact.identity, fact.void) if isinstance(fact, Drill) else _content(fact)


def _content(fact: Fact) -> object:
    return fact.value if isinstance(fact, Setting) else fact


def _is_default(fact: Fact) -> bool:
    return isinstance(fact, Setting) and fact.default
