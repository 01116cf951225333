"""Comparing a sheet with its earlier copies, and applying what has changed."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.sheet_changes import Change, DroppedRow, changes_between, sheet_name
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.next_steps import retry_with
from drilltrack.database.imports import Imports
from drilltrack.service.exchange.undo import undo_sheet_revisions
from drilltrack.service.session import Session

# A file with an unrelated name counts as an earlier copy if the new sheet lists at least this many
# of its drills, and at least this fraction of them.
_MIN_SHARED_DRILLS = 3
_MIN_SHARED_FRACTION = 0.6

#: The key of a stored drill, and the row of the sheet that matched it.
MatchedRow = tuple[int, Drill]


class SheetChanged(UserError):
    """A sheet contradicts an earlier copy, and the user must choose which to believe."""

    def __init__(self, name: str, changes: Sequence[Change], added: Sequence[Entry[Drill]]) -> None:
        super().__init__(
            f"{name} has changed since it was last imported. Nothing was imported.",
            retry_with("Apply the changes", "--apply-changes"),
            retry_with("Or keep the earlier drills as well", "--keep-earlier"),
        )
        self.changes = changes
        self.added = added


class EarlierCopies:
    """The earlier imports of one sheet that have not been undone."""

    def __init__(self, session: Session, name: str) -> None:
        self._session = session
        self._name = name
        self._by_file = Imports(session.db).active_sheet_revisions()
        #: The key of the drill of every active sheet revision, from any file, by uid.
        self.active = _combine(self._by_file.values())

    def has_all(self, uids: Collection[str]) -> bool:
        """Return whether a file with this exact name already lists all these sheet revisions."""
        return self._by_file.get(self._name, {}).keys() >= set(uids)

    def find_changes(
        self,
        drills: Mapping[str, list[Drill]],
        matched: Mapping[str, MatchedRow],
        added: Sequence[Entry[Drill]],
        not_held: set[tuple[date, str]],
        already_kept: Collection[str],
    ) -> list[Change]:
        """Compare the sheet that is being imported with its earlier copies.

        `drills` has all its rows by office, and `matched` has those that matched a stored drill, by
        the uid of their sheet revision. `already_kept` has the uids of dropped rows that the user
        has chosen to keep.
        """
        relisted = dict(matched.values())
        copies = [
            revisions
            for file, revisions in self._by_file.items()
            if self._is_copy(file, revisions, relisted)
        ]
        earlier = _combine(copies)
        missing = {uid: earlier[uid] for uid in earlier.keys() - matched.keys() - set(already_kept)}
        dropped = [
            row for row in self._load_rows(missing) if row.entry.office in drills or not_held
        ]
        if not dropped:
            return []
        first_day = min((row.date for rows in drills.values() for row in rows), default=date.min)
        overlaps = not relisted.keys().isdisjoint(earlier.values())
        changes = changes_between(dropped, relisted, added, not_held, first_day, overlaps)
        # This sheet cannot take back a row that a different sheet also lists.
        other_sheets = (sheet for sheet in self._by_file.values() if sheet not in copies)
        listed_elsewhere = set(_combine(other_sheets))
        return [c for c in changes if not listed_elsewhere.issuperset(c.sheet_revisions)]

    def apply(self, changes: Sequence[Change], import_id: int) -> None:
        """Withdraw the earlier rows that these changes replace or remove."""
        uids_by_drill = {change.entry.key: set(change.sheet_revisions) for change in changes}
        undo_sheet_revisions(
            self._session, uids_by_drill, f"Import {import_id}: the sheet has changed"
        )

    def _load_rows(self, drill_keys: Mapping[str, int]) -> Iterator[DroppedRow]:
        """Yield the row of each sheet revision, unless its drill is void or purged."""
        journal = self._session.journal
        for uid, key in sorted(drill_keys.items()):
            entry = journal.get(Drill, key)
            if not entry.fact.live or entry.fact.purged:
                continue
            for revision in journal.revisions(key):
                if revision.uid == uid and revision.listed:
                    yield DroppedRow(uid, entry, revision.listed)

    def _is_copy(self, file: str, drill_keys: Mapping[str, int], relisted: Collection[int]) -> bool:
        """Return whether an earlier file is a copy of this sheet, by its name and drills."""
        if file == self._name:
            return True
        drills = set(drill_keys.values())
        shared = len(drills.intersection(relisted))
        if sheet_name(file) == sheet_name(self._name):
            return shared > 0
        return shared >= max(_MIN_SHARED_DRILLS, _MIN_SHARED_FRACTION * len(drills))


def _combine(sheets: Iterable[Mapping[str, int]]) -> dict[str, int]:
    return {uid: key for sheet in sheets for uid, key in sheet.items()}
