"""Starting a table's reading from what an office has answered before, and keeping what is new."""

from typing import Literal

from drilltrack.core.errors import UserError
from drilltrack.core.text import some
from drilltrack.database.answers import AnswerBook
from drilltrack.readers.table.reading import Answers, Reading, quoted, remembering
from drilltrack.service.session import Session

TableKind = Literal["log", "staff", "roster", "timeline", "backups"]


class SavedAnswers:
    def __init__(
        self, session: Session, office: str | None, table: TableKind, given: Answers
    ) -> None:
        self._session = session
        self._kinds = f"{table} column", f"{table} means"
        self.book = AnswerBook(session.db, _owner(session, office))
        self._known = (
            Answers()
            if given.forget
            else Answers(self.book.get(self._kinds[0]), self.book.get(self._kinds[1]))
        )
        self.reading = Reading(given, self._known)

    def keep(self) -> None:
        known = remembering(self._known, self.reading.meanings)
        for kind, answers in zip(self._kinds, (known.columns, known.means), strict=True):
            self.book.put(kind, answers)
        if unused := [quoted(each.subject) for each in self.reading.unused]:
            self._session.warn(f"Nothing in the file called for the answer about {some(unused)}.")


def _owner(session: Session, office: str | None) -> str:
    try:
        return session.office(office).id
    except UserError:
        return ""
