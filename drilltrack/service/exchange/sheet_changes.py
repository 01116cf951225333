"""Comparing a sheet with its earlier copies, and following it where it has changed."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.sheet_changes import Change, Dropped, changes_between, sheet_name
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.next_steps import retry_with
from drilltrack.database.imports import Imports
from drilltrack.service.exchange.undo import undo_sheet_revisions
from drilltrack.service.session import Session

#: A sheet by another name is a copy if this many of its drills, and this share, are listed again.
_FEWEST_SHARED, _SHARE = 3, 0.6


class SheetChanged(UserError):
    def __init__(self, name: str, changes: Sequence[Change], added: Sequence[Entry[Drill]]) -> None:
        super().__init__(
            f"{name} has changed since it was last imported. Nothing was stored.",
            retry_with("Follow the sheet", "--apply-changes"),
            retry_with("Or keep the earlier drills as well", "--keep-earlier"),
        )
        self.changes = changes
        self.added = added


class EarlierCopies:
    """The standing imports of one sheet, from before this one."""

    def __init__(self, session: Session, name: str) -> None:
        self._session = session
        self._name = name
        self._by_file = Imports(session.db).active_sheet_revisions()
        #: The key of the drill of every listing that stands.
        self.active = {uid: key for own in self._by_file.values() for uid, key in own.items()}

    def has_all(self, sheet_revisions: Collection[str]) -> bool:
        return self._by_file.get(self._name, {}).keys() >= set(sheet_revisions)

    def changes(
        self,
        drills: Mapping[str, list[Drill]],
        listed: Mapping[str, tuple[int, Drill]],
        added: Sequence[Entry[Drill]],
        ruled_out: set[tuple[date, str]],
        settled: Collection[str],
    ) -> list[Change]:
        """`listed` has the key and the row of each listing of a stored drill."""
        keys, journal = dict(listed.values()), self._session.journal
        copies = [own for file, own in self._by_file.items() if self._is_copy(file, own, keys)]
        earlier = {uid: key for own in copies for uid, key in own.items()}
        dropped = [
            Dropped(uid, entry, said)
            for uid, key in sorted(earlier.items())
            if uid not in listed and uid not in settled
            if (entry := journal.get(Drill, key)).fact.live and not entry.fact.purged
            if entry.office in drills or ruled_out
            for revision in journal.revisions(key)
            if revision.uid == uid and (said := revision.listed)
        ]
        if not dropped:
            return []
        first_day = min((drill.date for own in drills.values() for drill in own), default=date.min)
        overlaps = not keys.keys().isdisjoint(earlier.values())
        changes = changes_between(dropped, keys, added, ruled_out, first_day, overlaps)
        # What another sheet lists too is not this one's to take back.
        others = {uid for own in self._by_file.values() if own not in copies for uid in own}
        return [change for change in changes if not others.issuperset(change.sheet_revisions)]

    def follow(self, changes: Sequence[Change], import_id: int) -> None:
        sheet_revisions = {change.entry.key: set(change.sheet_revisions) for change in changes}
        undo_sheet_revisions(
            self._session, sheet_revisions, f"Import {import_id}: the sheet has changed"
        )

    def _is_copy(
        self, file: str, sheet_revisions: Mapping[str, int], keys: Collection[int]
    ) -> bool:
        own = set(sheet_revisions.values())
        shared = len(own.intersection(keys))
        is_alike = sheet_name(file) == sheet_name(self._name) and shared > 0
        return file == self._name or is_alike or shared >= max(_FEWEST_SHARED, _SHARE * len(own))
