"""Comparing a sheet with its earlier copies, and applying what has changed."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.claims import claims_of, with_only
from drilltrack.core.exchange.merge import handed_over, source_version
from drilltrack.core.exchange.sheet_changes import (
    Change,
    DroppedRow,
    NewCopy,
    changes_between,
    comparable_rows,
    sheet_name,
)
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.next_steps import retry_with
from drilltrack.database.imports import ImportedSheet, Imports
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
        self._sheets = Imports(session.db).active_sheets()
        #: The key of the drill of every active sheet revision, from any file, by uid.
        self.active = _combine(self._sheets)

    def has_all(self, uids: Collection[str]) -> bool:
        """Return whether a file with this exact name already lists all these sheet revisions."""
        return self._listed_by(self._name).keys() >= set(uids)

    def find_changes(
        self, sheet: NewCopy, matched: Collection[str], already_kept: Collection[str]
    ) -> list[Change]:
        """Compare the sheet that is being imported with its earlier copies.

        `matched` has the uids of the sheet revisions that it made or repeated on stored drills.
        `already_kept` has the uids of dropped rows that the user has chosen to keep.
        """
        files = {f for f in {each.file for each in self._sheets} if self._is_copy(f, sheet)}
        copies = [each for each in self._sheets if each.file in files]
        earlier = _combine(copies)
        missing = {uid: earlier[uid] for uid in earlier.keys() - matched - set(already_kept)}
        rows = {row.uid: row for row in self._load_rows(missing)}

        dropped: set[str] = set()
        any_overlaps = False
        for copy in copies:
            overlaps = not sheet.relisted.keys().isdisjoint(copy.revisions.values())
            any_overlaps |= overlaps
            own_rows = (rows[uid] for uid in copy.revisions if uid in rows)
            dropped.update(row.uid for row in comparable_rows(own_rows, sheet, overlaps))
        changes = changes_between((rows[uid] for uid in sorted(dropped)), sheet, any_overlaps)
        # This sheet cannot take back a row that a different sheet also lists.
        listed_elsewhere = set(_combine(each for each in self._sheets if each.file not in files))
        return [c for c in changes if not listed_elsewhere.issuperset(c.sheet_revisions)]

    def apply(self, changes: Sequence[Change], import_id: int) -> None:
        """Withdraw the earlier rows that these changes replace or remove."""
        uids_by_drill = {change.entry.key: set(change.sheet_revisions) for change in changes}
        undo_sheet_revisions(
            self._session, uids_by_drill, f"Import {import_id}: the sheet has changed"
        )

    def _load_rows(self, drill_keys: Mapping[str, int]) -> Iterator[DroppedRow]:
        """Yield what still counts of each sheet revision, unless its drill is void or purged."""
        journal = self._session.journal
        for uid, key in sorted(drill_keys.items()):
            entry = journal.get(Drill, key)
            if not entry.fact.live or entry.fact.purged:
                continue
            revisions = journal.revisions(key)
            row = next(revision for revision in revisions if revision.uid == uid)
            listed = source_version(row)
            if claims := claims_of(listed).keys() - handed_over(revisions, row):
                yield DroppedRow(uid, entry, with_only(listed, claims))

    def _listed_by(self, file: str) -> dict[str, int]:
        return _combine(each for each in self._sheets if each.file == file)

    def _is_copy(self, file: str, sheet: NewCopy) -> bool:
        """Return whether an earlier file may be a copy of this sheet, by its name and drills."""
        if file == self._name:
            return True
        drills = set(self._listed_by(file).values())
        shared = len(drills.intersection(sheet.relisted))
        if sheet_name(file) == sheet_name(self._name):
            return shared > 0
        return shared >= max(_MIN_SHARED_DRILLS, _MIN_SHARED_FRACTION * len(drills))


def _combine(sheets: Iterable[ImportedSheet]) -> dict[str, int]:
    return {uid: key for sheet in sheets for uid, key in sheet.revisions.items()}
