"""What a running server does each day by itself: a backup, and the reminders."""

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

USUAL_BACKUPS = 14


class Health(NamedTuple):
    #: When the chore last worked.
    worked: str | None
    #: Why its last try failed, if it did.
    trouble: str | None


class DailyJobs:
    def __init__(self, caller: Caller, folder: Path | None, keep: int, remind: bool) -> None:
        self._caller = caller
        self.folder = folder or caller.database.with_name(f"{caller.database.name}.backups")
        self.keep = keep
        self.remind = remind
        self._troubles: dict[str, str] = {}

    def do_what_is_due(self) -> None:
        """Safe to call at any time and after any restart. What fails is tried at the next call."""
        for name, job in (("backup", self._back_up), ("mail", self._mail)):
            try:
                job()
                self._troubles.pop(name, None)
            except (UserError, OSError) as error:
                self._troubles[name] = str(error)

    def health(self) -> dict[str, Health]:
        times = (datetime.fromtimestamp(path.stat().st_mtime, UTC) for path in self._backups())
        worked = {
            "backup": max(map(timestamp, times), default=None),
            "mail": _last_mail_run(self._caller)[1],
        }
        return {name: Health(at, self._troubles.get(name)) for name, at in worked.items()}

    @property
    def troubles(self) -> dict[str, str]:
        return dict(self._troubles)

    def _back_up(self) -> None:
        database = self._caller.database
        if not (self.keep and database.exists()):
            return
        today = self.folder / f"{_name_of(self._caller)}-{datetime.now(UTC):%Y-%m-%d}.db"
        if today.exists():
            return
        make_folder(self.folder)
        maintenance.back_up(self._caller, today)
        # Or copies of a damaged store would, day by day, push out the sound ones.
        if problems := maintenance.check(self._caller._replace(database=today)):
            today.unlink()
            raise UserError(f"The store is damaged, so the older backups are kept: {problems[0]}.")
        for old in self._backups()[: -self.keep]:
            old.unlink()

    def _backups(self) -> list[Path]:
        own = re.compile(rf"{re.escape(_name_of(self._caller))}-\d{{4}}-\d\d-\d\d\.db")
        return sorted(path for path in self.folder.glob("*.db") if own.fullmatch(path.name))

    def _mail(self) -> None:
        if self.remind and (day := _mail_day(self._caller)) != _last_mail_run(self._caller)[0]:
            send_reminders(self._caller, Selection())
            _note_mail_run(self._caller, day)


@reads
def _name_of(session: Session) -> str:
    """Two offices' stores may have one file name, and one folder for their backups."""
    return f"{session.caller.database.stem}-{session.meta.database_id()[:6]}"


@reads
def _mail_day(session: Session) -> str:
    """The day that has begun at every office."""
    return min(map(session.today, session.tracked), default=session.now.date()).isoformat()


@reads
def _last_mail_run(session: Session) -> tuple[str | None, str | None]:
    day, _, at = (session.meta.get("mail_run") or "").partition(" ")
    return day or None, at or None


@writes
def _note_mail_run(session: Session, day: str) -> None:
    session.meta.set("mail_run", f"{day} {session.timestamp}")
