"""Saved answers to import questions, for use with the next copy of the same sheet."""

from collections.abc import Callable, Mapping

from sqlite_utils import Database


class SavedAnswerTable:
    """One office's saved answers. Each kind of answer is a dictionary from subject to value."""

    def __init__(self, db: Database, office: str) -> None:
        self._db = db
        self._office = office

    def get(self, kind: str) -> dict[str, str]:
        query = "SELECT subject, value FROM answers WHERE office = ? AND kind = ?"
        return dict(self._db.execute(query, [self._office, kind]).fetchall())

    def forget_log_answers(self, should_forget: Callable[[str], bool]) -> list[str]:
        """Forget the answers about some of a drill log's headings and texts, and return those."""
        where = "office = ? AND kind IN ('log column', 'log means')"
        rows = self._db.execute(f"SELECT subject FROM answers WHERE {where}", [self._office])
        subjects = sorted({subject for [subject] in rows if should_forget(subject)})
        for subject in subjects:
            query = f"DELETE FROM answers WHERE {where} AND subject = ?"
            self._db.execute(query, [self._office, subject])
        return subjects

    def put(self, kind: str, answers: Mapping[str, str]) -> None:
        """Replace all the answers of one kind. Nothing is written if they have not changed."""
        if answers != self.get(kind):
            self._db.execute(
                "DELETE FROM answers WHERE office = ? AND kind = ?", [self._office, kind]
            )
            self._db.conn.executemany(
                "INSERT INTO answers VALUES (?, ?, ?, ?)",
                ((self._office, kind, *pair) for pair in answers.items()),
            )
