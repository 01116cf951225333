"""The jobs that a running server does each day: make a backup, and send the reminders."""

import re
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.revisions import timestamp
from drilltrack.service.admin import maintenance
from drilltrack.service.planning.reminders import send_reminders
from drilltrack.service.session import Caller, Selection, Session, reads, writes
from drilltrack.writers.files import make_folder

DEFAULT_BACKUPS_KEPT = 14


class JobStatus(NamedTuple):
    #: The timestamp of the job's last successful run.
    last_success: str | None
    #: Why its last run failed, if it did.
    error: str | None


class _MailRun(NamedTuple):
    day: str | None
    timestamp: str | None


class DailyJobs:
    """The daily jobs of one database. Progress is kept on disk, so a restart repeats nothing."""

    def __init__(self, caller: Caller, folder: Path | None, keep: int, remind: bool) -> None:
        self._caller = caller
        self.folder = folder or caller.database.with_name(f"{caller.database.name}.backups")
        self.keep = keep
        self.remind = remind
        self._errors: dict[str, str] = {}

    def run_due_jobs(self) -> None:
        """Run whatever has not been done today. A job that fails is retried on the next call."""
        for name, job in (("backup", self._back_up), ("mail", self._send_reminders)):
            try:
                job()
                self._errors.pop(name, None)
            except (UserError, OSError) as error:
                self._errors[name] = str(error)

    def health(self) -> dict[str, JobStatus]:
        times = (datetime.fromtimestamp(path.stat().st_mtime, UTC) for path in self._backups())
        last_backup = max(map(timestamp, times), default=None)
        return {
            "backup": JobStatus(last_backup, self._errors.get("backup")),
            "mail": JobStatus(_last_mail_run(self._caller).timestamp, self._errors.get("mail")),
        }

    @property
    def troubles(self) -> dict[str, str]:
        """Return the error message of each job whose last run failed, keyed by the job's name."""
        return dict(self._errors)

    def _back_up(self) -> None:
        database = self._caller.database
        if not (self.keep and database.exists()):
            return
        backup = self.folder / f"{_backup_prefix(self._caller)}-{datetime.now(UTC):%Y-%m-%d}.db"
        if backup.exists():
            return
        make_folder(self.folder)
        maintenance.back_up(self._caller, backup)
        # Without this check, daily copies of a damaged database would push out the good ones.
        if problems := maintenance.check(self._caller._replace(database=backup)):
            backup.unlink()
            raise UserError(
                f"The database is damaged, so only the older backups were kept: {problems[0]}."
            )
        for old in self._backups()[: -self.keep]:
            old.unlink()

    def _backups(self) -> list[Path]:
        """Return this database's daily backups, oldest first. Other files are left alone."""
        pattern = re.compile(rf"{re.escape(_backup_prefix(self._caller))}-\d{{4}}-\d\d-\d\d\.db")
        return sorted(path for path in self.folder.glob("*.db") if pattern.fullmatch(path.name))

    def _send_reminders(self) -> None:
        if not self.remind:
            return
        day = _mail_day(self._caller)
        if day != _last_mail_run(self._caller).day:
            send_reminders(self._caller, Selection())
            _record_mail_run(self._caller, day)


@reads
def _backup_prefix(session: Session) -> str:
    # The id is included because two databases may share a file name and a backup folder.
    return f"{session.caller.database.stem}-{session.meta.database_id()[:6]}"


@reads
def _mail_day(session: Session) -> str:
    """Return the latest date that has begun at every office."""
    return min(map(session.today, session.tracked), default=session.now.date()).isoformat()


@reads
def _last_mail_run(session: Session) -> _MailRun:
    day, _, at = (session.meta.get("mail_run") or "").partition(" ")
    return _MailRun(day or None, at or None)


@writes
def _record_mail_run(session: Session, day: str) -> None:
    session.meta.set("mail_run", f"{day} {session.timestamp}")
