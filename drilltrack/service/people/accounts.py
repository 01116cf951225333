"""Accounts, sign-ins and feed addresses for the web pages."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Callable
from datetime import timedelta
from functools import cache
from operator import ge
from typing import NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.revisions import timestamp
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.accounts import Role, User
from drilltrack.database.accounts import Accounts
from drilltrack.service.people.staff import find_member
from drilltrack.service.session import Caller, Selection, Session, opened, reads, writes

MIN_PASSWORD = 8
SIGN_IN_LASTS = timedelta(hours=12)
ATTEMPTS_WINDOW = timedelta(minutes=15)
#: Of a name from an address, from an address, and of a name. So one guesser cannot lock a user out
#: from everywhere.
MOST_ATTEMPTS = 5, 30, 100


class TooManyAttempts(UserError):
    pass


class Account(NamedTuple):
    name: str
    role: Role
    scope: str | None
    #: The name on the staff list of the person whose account it is.
    person: str | None


@writes
def add_user(
    session: Session,
    name: str,
    role: Role,
    office: str | None,
    region: str | None,
    password: str | None,
    person: str | None = None,
) -> Account:
    """With no password, the account is for signing in through the agency's proxy."""
    user = new_user(session, name, role, office, region, person)
    Accounts(session.db).add_user(user, "" if password is None else _hashed(password))
    session.note(f"Added the user {name} ({role} {user.scope or 'of everything'})")
    return _account(session, user)


def new_user(
    session: Session,
    name: str,
    role: Role,
    office: str | None,
    region: str | None,
    person: str | None,
) -> User:
    """Without `person`, the account is theirs whose whole name or address it has, if anyone's."""
    accounts = Accounts(session.db)
    if not re.fullmatch(r"\w(?:[\w.@' -]{0,62}[\w.])?", name):
        raise UserError(
            f'"{name}" will not do as a user name. Use letters, digits and . @ - _ only.',
            field="name",
        )
    if accounts.credentials(name):
        raise UserError(
            f'There is already a user "{name}". Remove it first to change its role.', field="name"
        )
    if (office and role not in ("staff", "manager")) or (role == "region") != bool(region):
        raise UserError(
            "Staff and managers belong to an office, the region role to a region, and an admin to "
            "neither.",
            retry_with("Say which", "--office for staff and manager", "--region for region"),
        )
    scope = session.directory.region(region).id if region else None
    user = User(name, role, session.office(office).id if role in ("staff", "manager") else scope)
    namesakes = session.staff(user.scope).called(name) if user.scope and not region else []
    if person or len(namesakes) == 1:
        user = user._replace(person=_person(session, user, person or name))
    return user


@writes
def set_person(session: Session, name: str, person: str) -> Account:
    """Say whose account it is. An empty name is nobody."""
    user = known_user(session, name)
    user = user._replace(person=_person(session, user, person) if person else None)
    Accounts(session.db).set_person(user.name, user.person)
    session.note(f"Changed whose account {user.name} is")
    return _account(session, user)


@reads
def list_users(session: Session) -> list[Account]:
    return [_account(session, user) for user in Accounts(session.db).users()]


@writes
def remove_user(session: Session, name: str) -> None:
    Accounts(session.db).remove_user(known_user(session, name).name)
    session.note(f"Removed the user {name}")


@writes
def set_password(session: Session, name: str, password: str) -> None:
    """Also ends every sign-in of the user's."""
    Accounts(session.db).set_password(known_user(session, name).name, _hashed(password))
    session.note(f"Changed the password of {name}")


def sign_in(caller: Caller, name: str, password: str, address: str) -> str | None:
    """A token for the session cookie, if the password is right."""
    who = digest(name.casefold()), address
    # Counted before its outcome is known, so that parallel guesses count too.
    _count_attempt(caller, *who)
    with opened(caller, "read") as session:
        credentials = Accounts(session.db).credentials(name)
    # Hash even for an unknown name, so that the time taken does not tell which names exist.
    matches = check_password_hash((credentials and credentials[1]) or _decoy(), password)
    if not (credentials and matches):
        return None
    with opened(caller, "write") as session:
        Accounts(session.db).forgive(*who)
        is_unchanged = Accounts(session.db).credentials(name) == credentials
        return start_sign_in(session, credentials[0].name) if is_unchanged else None


@writes
def _count_attempt(session: Session, name: str, address: str) -> None:
    accounts, since = Accounts(session.db), timestamp(session.now - ATTEMPTS_WINDOW)
    if any(map(ge, accounts.attempts(name, address, since), MOST_ATTEMPTS)):
        minutes = ATTEMPTS_WINDOW.seconds // 60
        raise TooManyAttempts(f"There have been too many attempts. Try again in {minutes} minutes.")
    accounts.add_attempt(name, address, session.timestamp, since)


@reads
def user_named(session: Session, name: str) -> User | None:
    credentials = Accounts(session.db).credentials(name)
    return credentials[0] if credentials else None


def start_sign_in(session: Session, name: str) -> str:
    token, expires_at = secrets.token_urlsafe(32), timestamp(session.now + SIGN_IN_LASTS)
    Accounts(session.db).sign_in(digest(token), name, session.timestamp, expires_at)
    return token


@reads
def signed_in(session: Session, token: str) -> User | None:
    return Accounts(session.db).signed_in(digest(token), session.timestamp)


@writes
def sign_out(session: Session, token: str) -> None:
    Accounts(session.db).sign_out(digest(token))


@writes
def server_secret(session: Session) -> str:
    """Signs cookies and forms. It is made on first use, so that no two stores share one."""
    if (secret := session.meta.get("secret")) is None:
        session.meta.set("secret", secret := secrets.token_hex(32))
    return secret


@writes
def submit_once(session: Session, token: str, act: Callable[[Session], str]) -> tuple[str, bool]:
    """Do what a form asks, unless it was done. Gives the outcome, and whether it is new."""
    accounts = Accounts(session.db)
    if (earlier := accounts.outcome_of(token)) is not None:
        return earlier, False
    outcome = act(session)
    accounts.put_outcome(token, outcome)
    return outcome, True


def feed_token(caller: Caller, selection: Selection) -> str:
    """The secret part of a feed's address. It stays the same until it is revoked."""
    with opened(caller, "read") as session:
        if token := Accounts(session.db).feeds().get(_scope(session, selection)):
            return token
    with opened(caller, "write") as session:
        accounts, scope = Accounts(session.db), _scope(session, selection)
        if scope not in accounts.feeds():
            accounts.add_feed(scope, secrets.token_urlsafe(16))
            session.note(f"Made a feed address for {scope}")
        return accounts.feeds()[scope]


@writes
def revoke_feed(session: Session, selection: Selection) -> str:
    accounts, scope = Accounts(session.db), _scope(session, selection)
    if scope not in accounts.feeds():
        raise NotFound(f"{scope} has no feed address.", NextStep("Make one", Task.MAKE_FEED))
    accounts.remove_feed(scope)
    session.note(f"Revoked the feed address of {scope}")
    return scope


@reads
def feed_selection(session: Session, token: str) -> Selection:
    for scope, known in Accounts(session.db).feeds().items():
        if hmac.compare_digest(known.encode(), token.encode()):
            is_region = scope in session.directory.regions
            return Selection(regions=[scope]) if is_region else Selection(offices=[scope])
    raise NotFound("There is no feed at this address. It may have been revoked.")


def _scope(session: Session, selection: Selection) -> str:
    if len(selection.offices) + len(selection.regions) > 1:
        raise UserError("A feed is for one office or one region. Give one of them.")
    if selection.regions:
        session.select(selection)
        return session.directory.region(selection.regions[0]).id
    return session.office(next(iter(selection.offices), None)).id


def _person(session: Session, user: User, name: str) -> str:
    if user.role not in ("staff", "manager"):
        raise UserError(f"{user.name} belongs to no office, so is nobody on a staff list.")
    return find_member(session, user.scope, name).uid


def _account(session: Session, user: User) -> Account:
    member = session.staff(user.scope or "").with_uid(user.person) if user.person else None
    return Account(user.name, user.role, user.scope, member.label if member else None)


def known_user(session: Session, name: str) -> User:
    credentials = Accounts(session.db).credentials(name) if name.isprintable() else None
    if credentials is None:
        raise NotFound(f'There is no user "{name}".', NextStep("List them", Task.LIST_USERS))
    return credentials[0]


def _hashed(password: str) -> str:
    if len(password) < MIN_PASSWORD:
        raise UserError(
            f"The password is too short. Use at least {MIN_PASSWORD} characters.",
            field="new_password",
        )
    return generate_password_hash(password)


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex(16))


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
