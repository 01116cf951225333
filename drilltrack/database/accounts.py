"""The server's tables: accounts, sign-ins, secret links and submitted forms."""

from typing import NamedTuple

from sqlite_utils import Database

from drilltrack.core.people.accounts import User


class Link(NamedTuple):
    """The secrets of a person's own page and calendar feed.

    They are different because a calendar service is given the feed's secret, which must not open
    the page.
    """

    page: str
    feed: str


class Accounts:
    def __init__(self, db: Database) -> None:
        self._db = db

    def users(self) -> list[User]:
        rows = self._db.execute("SELECT name, role, scope, person FROM users ORDER BY name")
        return [User(*row) for row in rows]

    def credentials(self, name: str) -> tuple[User, str] | None:
        """Return a user and the hash of their password, or None if there is no such user."""
        query = "SELECT name, role, scope, person, password_hash FROM users WHERE name = ?"
        row = self._db.execute(query, [name]).fetchone()
        return (User(*row[:4]), row[4]) if row else None

    def add_user(self, user: User, password_hash: str) -> None:
        self._db.execute(
            "INSERT INTO users (name, role, scope, person, password_hash) VALUES (?, ?, ?, ?, ?)",
            [*user, password_hash],
        )

    def set_person(self, name: str, person: str | None) -> None:
        self._db.execute("UPDATE users SET person = ? WHERE name = ?", [person, name])

    def remove_user(self, name: str) -> None:
        self._db.execute("DELETE FROM users WHERE name = ?", [name])

    def set_password(self, name: str, password_hash: str) -> None:
        """Set a password, end the user's sign-ins, and cancel invitations to or from them."""
        self._db.execute("UPDATE users SET password_hash = ? WHERE name = ?", [password_hash, name])
        self._db.execute("DELETE FROM sign_ins WHERE user = ?", [name])
        self._db.execute("DELETE FROM invitations WHERE ? IN (user, made_by)", [name])

    def invite(self, name: str, token_hash: str, expires_at: str, by: str | None) -> None:
        """Clear a user's password, and save an invitation with which they can choose a new one."""
        self.set_password(name, "")
        self._db.execute(
            "INSERT INTO invitations VALUES (?, ?, ?, (SELECT name FROM users WHERE name = ?))",
            [name, token_hash, expires_at, by],
        )

    def invitations(self) -> dict[str, str]:
        """Return the time at which each unused invitation expires, by user name."""
        return dict(self._db.execute("SELECT user, expires_at FROM invitations").fetchall())

    def invited(self, token_hash: str, now: str) -> str | None:
        """Return the name of the user whose invitation this is, unless it has expired."""
        query = "SELECT user FROM invitations WHERE token_hash = ? AND expires_at > ?"
        row = self._db.execute(query, [token_hash, now]).fetchone()
        return row[0] if row else None

    def sign_in(self, token_hash: str, name: str, now: str, expires_at: str) -> None:
        self._db.execute("DELETE FROM sign_ins WHERE expires_at <= ?", [now])
        self._db.execute("INSERT INTO sign_ins VALUES (?, ?, ?)", [token_hash, name, expires_at])

    def signed_in(self, token_hash: str, now: str) -> User | None:
        """Return the user whose sign-in this is, unless it has expired."""
        row = self._db.execute(
            "SELECT name, role, scope, person FROM sign_ins JOIN users ON name = user "
            "WHERE token_hash = ? AND expires_at > ?",
            [token_hash, now],
        ).fetchone()
        return User(*row) if row else None

    def sign_out(self, token_hash: str) -> None:
        self._db.execute("DELETE FROM sign_ins WHERE token_hash = ?", [token_hash])

    def attempts(self, name: str, address: str, since: str) -> tuple[int, int, int]:
        """Count the failed sign-ins for this name and address, this address, and this name."""
        row = self._db.execute(
            "SELECT total(name = :name AND address = :address), total(address = :address), "
            "total(name = :name) FROM attempts WHERE made_at > :since",
            {"name": name, "address": address, "since": since},
        ).fetchone()
        return int(row[0]), int(row[1]), int(row[2])

    def add_attempt(self, name: str, address: str, now: str, since: str) -> None:
        """Record a failed sign-in, and forget those up to `since`."""
        self._db.execute("DELETE FROM attempts WHERE made_at <= ?", [since])
        self._db.execute("INSERT INTO attempts VALUES (?, ?, ?)", [name, address, now])

    def forgive(self, name: str, address: str) -> None:
        """Forget the failed sign-ins for this name from this address."""
        self._db.execute("DELETE FROM attempts WHERE name = ? AND address = ?", [name, address])

    def feeds(self) -> dict[str, str]:
        """Return each calendar feed's token, by the id of its office or region."""
        return dict(self._db.execute("SELECT scope, token FROM feeds").fetchall())

    def add_feed(self, scope: str, token: str) -> None:
        self._db.execute("INSERT INTO feeds VALUES (?, ?)", [scope, token])

    def remove_feed(self, scope: str) -> None:
        self._db.execute("DELETE FROM feeds WHERE scope = ?", [scope])

    def links(self) -> dict[int, Link]:
        """Return the personal links, by the key of each person's tenure on the staff list."""
        rows = self._db.execute("SELECT stint, page, feed FROM links")
        return {tenure: Link(page, feed) for tenure, page, feed in rows}

    def add_link(self, tenure: int, link: Link) -> None:
        self._db.execute("INSERT INTO links VALUES (?, ?, ?)", [tenure, *link])

    def remove_link(self, tenure: int) -> None:
        self._db.execute("DELETE FROM links WHERE stint = ?", [tenure])

    def outcome_of(self, token: str) -> str | None:
        """Return what happened when the form with this token was submitted, if it has been."""
        query = "SELECT outcome FROM submissions WHERE token = ?"
        row = self._db.execute(query, [token]).fetchone()
        return row[0] if row else None

    def put_outcome(self, token: str, outcome: str) -> None:
        self._db.execute("INSERT OR REPLACE INTO submissions VALUES (?, ?)", [token, outcome])
