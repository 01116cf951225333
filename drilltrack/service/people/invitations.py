"""Invitations, which are one-time links that let a person choose their own password."""

import secrets
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.revisions import timestamp
from drilltrack.core.people.accounts import Role, User
from drilltrack.database.accounts import Accounts
from drilltrack.service.people import accounts
from drilltrack.service.session import Session, reads, writes

INVITATION_LIFETIME = timedelta(days=7)


class AccountLine(NamedTuple):
    """One row of the Accounts page."""

    account: accounts.Account
    #: When the invitation expires or expired. This is None once they have chosen a password.
    invited_until: str | None
    #: Whether the user who is viewing the page may change this account.
    may_take_over: bool

    @property
    def last_day(self) -> date | None:
        """Return the day, in UTC, on which the invitation expires."""
        return date.fromisoformat(self.invited_until[:10]) if self.invited_until else None


@writes
def invite(
    session: Session,
    by: User | None,
    name: str,
    role: Role,
    office: str | None,
    region: str | None,
    person: str | None = None,
) -> str:
    """Add an account, and return the secret token for its invitation link.

    `by` is the user who is inviting. It is None on the command line, which may do anything.
    """
    user = accounts.new_user(session, name, role, office, region, person)
    if by and not by.may_grant(user):
        raise UserError("That account would have more access than yours. Ask an admin.")
    Accounts(session.db).add_user(user, "")
    session.note(f"Invited the user {name} ({role} {user.scope or 'of everything'})")
    return _new_link(session, user, by)


@writes
def reset(session: Session, by: User | None, name: str) -> str:
    """Clear a user's password, sign them out everywhere, and return the token for a new link."""
    user = user_to_change(session, by, name)
    session.note(f"Reset the password of {user.name}")
    return _new_link(session, user, by)


@writes
def withdraw(session: Session, name: str) -> None:
    """Cancel an invitation, which leaves the account with no link and no password."""
    Accounts(session.db).set_password(name, "")


def user_to_change(session: Session, by: User | None, name: str) -> User:
    """Return the named user. Raise if `by` is not allowed to change their account."""
    user = accounts.find_user(session, name)
    if by and not by.may_take_over(user, user.name in Accounts(session.db).invitations()):
        raise UserError(f"You are not allowed to change the account {user.name}. Ask an admin.")
    return user


@reads
def account_lines(session: Session, by: User, scope: str | None) -> list[AccountLine]:
    """Return the accounts of one office or region, or every account if `scope` is None."""
    expires_at = Accounts(session.db).invitations()
    return [
        AccountLine(
            account,
            expires_at.get(account.name),
            by.may_take_over(User(*account), is_invited=account.name in expires_at),
        )
        for account in accounts.list_users(session)
        if scope is None or account.scope == scope
    ]


@reads
def invited_name(session: Session, token: str) -> str:
    """Return the user name that an invitation is for. Raise if the link no longer works."""
    name = Accounts(session.db).invited(accounts.digest(token), session.timestamp)
    if name is None:
        raise NotFound("This link has already been used or has expired. Ask for a new one.")
    return name


@writes
def accept(session: Session, token: str, password: str) -> str:
    """Set the password, which uses up the link, and return a token for the session cookie."""
    name = invited_name(session, token)
    accounts.set_password(session, name, password)
    return accounts.start_sign_in(session, name)


def _new_link(session: Session, user: User, by: User | None) -> str:
    token = secrets.token_urlsafe(24)
    expires_at = timestamp(session.now + INVITATION_LIFETIME)
    invited_by = by.name if by else None
    Accounts(session.db).invite(user.name, accounts.digest(token), expires_at, invited_by)
    return token
