"""The server's tables: accounts, sign-ins, feed addresses and submitted forms."""

from sqlite_utils import Database

from drilltrack.core.accounts import User


class Access:
    def __init__(self, db: Database) -> None:
        self._db = db

    def users(self) -> list[User]:
        rows = self._db.execute("SELECT name, role, scope FROM users ORDER BY name")
        return [User(*row) for row in rows]

    def credentials(self, name: str) -> tuple[User, str] | None:
        """A user and the hash of their password."""
        query = "SELECT name, role, scope, password_hash FROM users WHERE name = ?"
        row = self._db.execute(query, [name]).fetchone()
        return (User(*row[:3]), row[3]) if row else None

    def add_user(self, user: User, password_hash: str) -> None:
        self._db.execute("INSERT INTO users VALUES (?, ?, ?, ?)", [*user, password_hash])

    def remove_user(self, name: str) -> None:
        self._db.execute("DELETE FROM users WHERE name = ?", [name])

    def set_password(self, name: str, password_hash: str) -> None:
        self._db.execute("UPDATE users SET password_hash = ? WHERE name = ?", [password_hash, name])
        self._db.execute("DELETE FROM sign_ins WHERE user = ?", [name])

    def sign_in(self, token_hash: str, name: str, now: str, expires_at: str) -> None:
        self._db.execute("DELETE FROM sign_ins WHERE expires_at <= ?", [now])
        self._db.execute("INSERT INTO sign_ins VALUES (?, ?, ?)", [token_hash, name, expires_at])

    def signed_in(self, token_hash: str, now: str) -> User | None:
        row = self._db.execute(
            "SELECT name, role, scope FROM sign_ins JOIN users ON users.name = sign_ins.user "
            "WHERE token_hash = ? AND expires_at > ?",
            [token_hash, now],
        ).fetchone()
        return User(*row) if row else None

    def sign_out(self, token_hash: str) -> None:
        self._db.execute("DELETE FROM sign_ins WHERE token_hash = ?", [token_hash])

    def feeds(self) -> dict[str, str]:
        """Each feed's token, by the id of its office or region."""
        return dict(self._db.execute("SELECT scope, token FROM feeds").fetchall())

    def add_feed(self, scope: str, token: str) -> None:
        self._db.execute("INSERT INTO feeds VALUES (?, ?)", [scope, token])

    def remove_feed(self, scope: str) -> None:
        self._db.execute("DELETE FROM feeds WHERE scope = ?", [scope])

    def outcome_of(self, token: str) -> str | None:
        query = "SELECT outcome FROM submissions WHERE token = ?"
        row = self._db.execute(query, [token]).fetchone()
        return row[0] if row else None

    def put_outcome(self, token: str, outcome: str) -> None:
        self._db.execute("INSERT INTO submissions VALUES (?, ?)", [token, outcome])
