"""A record's history, and how its versions rank when two databases have both changed it."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Generic, NamedTuple

from drilltrack.core.facts import Drill, Entry, F_co, Fact, Setting

#: The current format of the database and of bundles.
FORMAT = 3


class Stamp(NamedTuple):
    """Who made a revision, when (in UTC), why, and in which database."""

    at: str
    by: str
    reason: str
    #: The id of the database.
    store: str
    #: How many offices that database tracked. The one with the fewest is taken to be the office's.
    breadth: int

    def is_closer_to_office(self, other: "Stamp") -> bool:
        """Return whether this is from a database that tracks fewer offices than the other does."""
        return self.store != other.store and self.breadth < other.breadth


class Revision(NamedTuple):
    """One step in a record's history. `fact` is the whole record just after that step."""

    uid: str
    parents: tuple[str, ...]
    stamp: Stamp
    fact: Fact
    #: Set in a sheet revision: the drill as the sheet's row gave it. An undo revision that
    #: withdraws only part of a row has that part here (see `handover.py`).
    listed: Drill | None = None
    #: Set in an undo revision: the uids of the revisions that no longer support the drill.
    withdraws: tuple[str, ...] = ()
    #: The format that it was made in, which determines the checks that it has passed.
    format: int = FORMAT
    #: True in a sheet revision whose file was one of drilltrack's own exports.
    from_export: bool = False

    @property
    def is_manual(self) -> bool:
        """Return whether this is a direct entry or edit, and not a sheet's row or an undo."""
        return not (self.listed or self.withdraws)

    @property
    def is_row(self) -> bool:
        return bool(self.listed and not self.withdraws)


class History(NamedTuple, Generic[F_co]):
    entry: Entry[F_co]
    revisions: list[Revision]


class Resolution(NamedTuple):
    """The result of merging a record's revisions."""

    fact: Fact
    #: The revision that won. A drill may also have names and details from other revisions.
    current: Revision
    #: Versions that lost and disagree with the result, until someone settles it. The best is last.
    conflicting: tuple[Revision, ...] = ()


class Rank(NamedTuple):
    """A sort key for competing versions. The fields are compared in order, and the highest wins."""

    #: A value that someone chose beats a default.
    was_chosen: bool
    #: Between two defaults, the one from the database that has tracked the office longer wins.
    seniority: float
    #: The database that tracks fewer offices wins, because it is taken to be the office's own.
    closeness_to_office: int
    #: Whether the record was first entered in the same database.
    is_from_origin: bool
    recency: float
    tie_break: str


def timestamp(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


def rank(revision: Revision, revisions: Iterable[Revision]) -> Rank:
    stamp = revision.stamp
    was_chosen = not _is_default(revision.fact)
    time = datetime.fromisoformat(stamp.at).timestamp()
    return Rank(
        was_chosen=was_chosen,
        seniority=0 if was_chosen else -time,
        closeness_to_office=-stamp.breadth,
        is_from_origin=any(not r.parents and r.stamp.store == stamp.store for r in revisions),
        recency=time,
        tie_break=revision.uid,
    )


def best_version(revisions: Sequence[Revision]) -> Resolution:
    """Merge any record except a drill, by choosing one whole version."""
    latest = tips(revisions)
    # If two databases made the same first entry and one has corrected it, the correction wins.
    replaced = _replaced_facts(revisions, latest)
    outdated = [tip for tip in latest if not tip.parents and tip.fact in replaced]
    *others, current = sorted(latest, key=lambda tip: (tip not in outdated, rank(tip, revisions)))
    conflicting = (
        tip
        for tip in others
        if _content(tip.fact) != _content(current.fact) and not _is_default(tip.fact)
    )
    return Resolution(current.fact, current, tuple(conflicting))


def tips(revisions: Sequence[Revision]) -> list[Revision]:
    """Return the revisions that no other revision builds on."""
    parents = {parent for revision in revisions for parent in revision.parents}
    return [revision for revision in revisions if revision.uid not in parents]


def tip_uids(revisions: Sequence[Revision]) -> tuple[str, ...]:
    return tuple(sorted(tip.uid for tip in tips(revisions)))


def in_history_order(revisions: Sequence[Revision]) -> list[Revision]:
    """Sort oldest first, but never put a revision before its parent, even if a clock was wrong."""
    waiting = sorted(revisions, key=lambda revision: (revision.stamp.at, revision.uid))
    pending = {revision.uid for revision in waiting}
    ordered: list[Revision] = []
    while waiting:
        ready = next(n for n, r in enumerate(waiting) if pending.isdisjoint(r.parents))
        ordered.append(waiting.pop(ready))
        pending.remove(ordered[-1].uid)
    return ordered


def visible_history(revisions: Sequence[Revision]) -> list[Revision]:
    """Return the history for users, without sheet and undo revisions that changed nothing."""
    facts = {revision.uid: revision.fact for revision in revisions}
    return [
        revision
        for revision in in_history_order(revisions)
        if revision.is_manual
        or revision.format == 1
        or revision.fact not in (facts[parent] for parent in revision.parents)
    ]


def _replaced_facts(revisions: Sequence[Revision], latest: Sequence[Revision]) -> list[Fact]:
    """Return the versions that were corrected, except any that a correction has since restored."""
    restored = [tip.fact for tip in latest if tip.parents]
    return [r.fact for r in revisions if r not in latest and r.fact not in restored]


def _content(fact: Fact) -> object:
    return fact.value if isinstance(fact, Setting) else fact


def _is_default(fact: Fact) -> bool:
    return isinstance(fact, Setting) and fact.default
