"""Accounts by invitation: a link that works once, with which a person chooses their password."""

import secrets
from datetime import timedelta
from typing import NamedTuple

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.revisions import timestamp
from drilltrack.core.people.accounts import Role, User
from drilltrack.database.accounts import Accounts
from drilltrack.service.people import accounts
from drilltrack.service.session import Session, reads, writes

INVITATION_LASTS = timedelta(days=7)


class AccountLine(NamedTuple):
    account: accounts.Account
    #: When their invitation expires, or expired. None once they have chosen a password.
    invited_until: str | None
    may_take_over: bool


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
    """The secret of the link. `by` is None on the command line, which may do anything."""
    user = accounts.new_user(session, name, role, office, region, person)
    if by and not by.may_grant(user):
        raise UserError("That account would have rights that yours has not. Ask an admin.")
    Accounts(session.db).add_user(user, "")
    session.note(f"Invited the user {name} ({role} {user.scope or 'of everything'})")
    return _new_link(session, user, by)


@writes
def reset(session: Session, by: User | None, name: str) -> str:
    """End a password and every sign-in, and give the secret of a new link."""
    user = within_reach(session, by, name)
    session.note(f"Reset the password of {user.name}")
    return _new_link(session, user, by)


@writes
def withdraw(session: Session, name: str) -> None:
    """Leave the account with neither a link nor a password."""
    Accounts(session.db).set_password(name, "")


def within_reach(session: Session, by: User | None, name: str) -> User:
    user = accounts.known_user(session, name)
    if by and not by.may_take_over(user, user.name in Accounts(session.db).invitations()):
        raise UserError(f"You may not change the account {user.name}. Ask an admin.")
    return user


@reads
def account_lines(session: Session, by: User, scope: str | None) -> list[AccountLine]:
    """Those of one office or region, or else all."""
    invited = Accounts(session.db).invitations()
    return [
        AccountLine(
            account,
            invited.get(account.name),
            by.may_take_over(User(*account), account.name in invited),
        )
        for account in accounts.list_users(session)
        if scope in (None, account.scope)
    ]


@reads
def invited(session: Session, token: str) -> str:
    name = Accounts(session.db).invited(accounts.digest(token), session.timestamp)
    if name is None:
        raise NotFound("This link has been used, or has expired. Ask for a new one.")
    return name


@writes
def accept(session: Session, token: str, password: str) -> str:
    """Set the password, which uses the link up, and give a token for the session cookie."""
    name = invited(session, token)
    accounts.set_password(session, name, password)
    return accounts.start_sign_in(session, name)


def _new_link(session: Session, user: User, by: User | None) -> str:
    token, expires_at = secrets.token_urlsafe(24), timestamp(session.now + INVITATION_LASTS)
    Accounts(session.db).invite(user.name, accounts.digest(token), expires_at, by and by.name)
    return token
