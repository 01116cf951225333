"""Answers to questions about an office's tables, kept for the next copy of each."""

from collections.abc import Mapping

from sqlite_utils import Database


class AnswerBook:
    def __init__(self, db: Database, office: str) -> None:
        self._db = db
        self._office = office

    def get(self, kind: str) -> dict[str, str]:
        query = "SELECT subject, value FROM answers WHERE office = ? AND kind = ?"
        return dict(self._db.execute(query, [self._office, kind]).fetchall())

    def put(self, kind: str, answers: Mapping[str, str]) -> None:
        if answers != self.get(kind):
            self._db.execute(
                "DELETE FROM answers WHERE office = ? AND kind = ?", [self._office, kind]
            )
            self._db.conn.executemany(
                "INSERT INTO answers VALUES (?, ?, ?, ?)",
                ((self._office, kind, *pair) for pair in answers.items()),
            )
