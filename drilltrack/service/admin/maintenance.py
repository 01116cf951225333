"""Backing up, restoring, checking and purging a database."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from drilltrack.core.errors import UserError, in_field
from drilltrack.core.exchange.retention import has_expired, purged, purged_revision
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import FACT_TYPES, Action, Entry, Fact
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import add_months
from drilltrack.database import connection, maintenance
from drilltrack.database.accounts import Accounts
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.values.dates import read_date
from drilltrack.service.past_watch import Snapshot
from drilltrack.service.session import Caller, Session, dry_run, opened

_MONTHS_KEPT = 12


class Purge(NamedTuple):
    """A preview of what a purge would erase."""

    before: date
    #: How many records of each kind lose names, text or files.
    records: Counter[str]
    open_actions: int


def back_up(caller: Caller, target: Path) -> None:
    if target.exists() and not _is_older_backup(caller.database, target):
        raise UserError(
            f"{target} already exists and is not an older backup of this database. "
            "Choose another name."
        )
    connection.copy(caller.database, target)


def _is_older_backup(database: Path, other: Path) -> bool:
    """Return whether `other` is an earlier copy of the database, so overwriting loses nothing."""
    return maintenance.supersedes(database, other) and not other.samefile(database)


def backup_bytes(caller: Caller) -> bytes:
    with TemporaryDirectory() as folder:
        copy = Path(folder, "backup.db")
        connection.copy(caller.database, copy)
        return copy.read_bytes()


def restore(caller: Caller, backup: Path) -> Path | None:
    """Restore a backup. Return where the replaced database was saved, if there was one."""
    path = caller.database
    if not backup.is_file():
        raise UserError(f"There is no backup at {backup}. Check the path.")
    if path.exists() and backup.samefile(path):
        raise UserError(
            f"{backup} is the database itself. Choose a backup copy.",
            NextStep("Make one", Task.BACK_UP),
        )
    keep_as, snapshot = _path_for_replaced(path), _ended_periods(caller)
    kept_old, carried_accounts, purged_before = maintenance.restore(backup, path, keep_as)
    with opened(caller, "write") as session:
        session.note("Restored the database from a backup")
        session.past.compare_with(snapshot)
        if purged_before > session.purged_before.isoformat():
            session.warn(
                "The backup is from before a purge, so the purged names and text are back.",
                NextStep("Purge again", Task.PURGE, day=date.fromisoformat(purged_before)),
            )
        accounts = Accounts(session.db)
        if not carried_accounts and (accounts.users() or accounts.feeds() or accounts.links()):
            session.warn(
                "Accounts, personal links and feed addresses are now as they were in the backup, "
                "because the file that it replaced was missing, damaged or a different database. "
                "If you removed or revoked any after the backup was made, do that again.",
                NextStep("See the accounts", Task.LIST_USERS),
            )
    return keep_as if kept_old else None


def _ended_periods(caller: Caller) -> Snapshot:
    """Return the database's ended periods, or none if it is missing or too damaged to read."""
    with suppress(UserError), opened(caller, "read") as session:
        return session.past.snapshot(session.tracked)
    return {}


def _path_for_replaced(database: Path) -> Path:
    """Return an unused name under which to save the database that a restore replaces."""
    stem = f"{database.name}.replaced-{datetime.now(UTC):%Y%m%d-%H%M%S}"
    path = database.with_name(f"{stem}.bak")
    number = 0
    while path.exists():
        number += 1
        path = database.with_name(f"{stem}-{number}.bak")
    return path


def restore_upload(caller: Caller, upload: Upload, *, same_database_only: bool) -> Path | None:
    """Restore an uploaded backup.

    `same_database_only` refuses a backup of another database, because its accounts would replace
    everyone's accounts here.
    """
    with TemporaryDirectory() as folder:
        backup = Path(folder, "backup.db")
        backup.write_bytes(upload.content)
        try:
            if same_database_only and not maintenance.is_same_database(caller.database, backup):
                raise UserError(
                    f"{upload.name} is not a backup of this database. Nothing was restored."
                )
            return restore(caller, backup)
        except UserError as error:
            # Name the file that the user chose, not the temporary copy.
            raise UserError(str(error).replace(str(backup), upload.name), field="file") from None


def check(caller: Caller) -> list[str]:
    return maintenance.problems_in(caller.database)


def preview_purge(caller: Caller, before: str) -> Purge:
    """Return what a purge would erase, and warn of the statuses that it would change."""
    return dry_run(caller, lambda session: _erase(session, _purge_date(session, before)))


def purge(caller: Caller, before: str) -> None:
    with opened(caller, "write") as session:
        day = _purge_date(session, before)
        maintenance.enable_secure_delete(session.db)
        _erase(session, day)
        maintenance.scrub_logs(session.db, day.isoformat())
        session.meta.set("purged_before", max(day, session.purged_before).isoformat())
        session.note(f"Purged names and text from before {day}")
    maintenance.compact(caller.database)


def _erase(session: Session, before: date) -> Purge:
    facts = []
    for entry, expired, revisions in list(_purgeable(session, before)):
        if expired:
            facts.append(entry.fact)
        for revision in revisions:
            session.journal.overwrite(revision)
        session.journal.absorb(entry.key, [])
    open_actions = [
        fact for fact in facts if isinstance(fact, Action) and fact.live and fact != purged(fact)
    ]
    return Purge(before, Counter(fact.kind for fact in facts), len(open_actions))


def _purge_date(session: Session, text: str) -> date:
    with in_field("before"):
        day = read_date(text)
    today = min(map(session.today, session.tracked), default=session.now.date())
    latest = add_months(today, -_MONTHS_KEPT)
    if day > latest:
        raise UserError(
            "Records are kept for a year (Central Region Supplement 07-2004, §4.1). "
            f"Enter {latest} or an earlier date.",
            field="before",
        )
    return day


def _purgeable(
    session: Session, before: date
) -> Iterator[tuple[Entry[Fact], bool, list[Revision]]]:
    """Yield each record that a purge would change, whether it expired, and its new revisions."""
    for office in session.tracked:
        expired_keys: set[int | None] = set()
        for kind in FACT_TYPES.values():
            for entry, revisions in session.journal.histories(office, kind):
                expired = has_expired(entry.fact, before) or entry.parent in expired_keys
                if expired:
                    expired_keys.add(entry.key)
                after = (purged_revision(revision, before, expired) for revision in revisions)
                changed = [revision for revision in after if revision not in revisions]
                if changed:
                    yield entry, expired, changed
