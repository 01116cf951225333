"""Remembering an office's answers to import questions, so that each is asked only once."""

from typing import Literal

from drilltrack.core.errors import UserError
from drilltrack.database.answers import SavedAnswerTable
from drilltrack.readers.table.reading import Answers, Reading
from drilltrack.service.session import Session

TableKind = Literal["log", "staff", "roster", "timeline", "backups"]


class SavedAnswers:
    """A `Reading` that starts from an office's saved answers for one kind of table."""

    def __init__(
        self, session: Session, office: str | None, table: TableKind, given: Answers
    ) -> None:
        self._session = session
        self._column_kind = f"{table} column"
        self._means_kind = f"{table} means"
        self._pointed_kind = f"{table} pointed"
        self.book = SavedAnswerTable(session.db, _owner(session, office))
        saved = Answers(
            self.book.get(self._column_kind),
            self.book.get(self._means_kind),
            pointed=self.book.get(self._pointed_kind),
        )
        self.reading = Reading(given, Answers() if given.forget else saved)

    def keep(self) -> None:
        """Save the answers for the next import, and warn about any that were not needed."""
        answers = self.reading.to_remember
        self.book.put(self._column_kind, answers.columns)
        self.book.put(self._means_kind, answers.means)
        self.book.put(self._pointed_kind, answers.pointed)
        for answer in self.reading.unused:
            self._session.warn(self.reading.why_unused(answer))


def _owner(session: Session, office: str | None) -> str:
    """Return the office to save the answers under, or "" if the file is not for one office."""
    try:
        return session.office(office).id
    except UserError:
        return ""
