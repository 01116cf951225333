"""Accounts, sign-ins and feed addresses for the web pages."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Callable
from datetime import timedelta
from functools import cache
from typing import NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.revisions import timestamp
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.accounts import OFFICE_ROLES, Role, User
from drilltrack.database.accounts import Accounts
from drilltrack.service.people.staff import find_member
from drilltrack.service.session import Caller, Selection, Session, opened, reads, writes

MIN_PASSWORD_LENGTH = 8
SIGN_IN_LIFETIME = timedelta(hours=12)
ATTEMPTS_WINDOW = timedelta(minutes=15)
# These are the failed sign-ins allowed within that window. The limit per name is the highest, so
# that someone guessing from one IP address cannot lock a user out everywhere.
MAX_ATTEMPTS_PER_NAME_AND_ADDRESS = 5
MAX_ATTEMPTS_PER_ADDRESS = 30
MAX_ATTEMPTS_PER_NAME = 100

_VALID_USER_NAME = re.compile(r"\w(?:[\w.@' -]{0,62}[\w.])?")


class TooManyAttempts(UserError):
    """A sign-in was refused because too many recent attempts failed."""


class Account(NamedTuple):
    """A user as it is shown to people, with the owner's name in place of their uid."""

    name: str
    role: Role
    scope: str | None
    #: The name of the person on the staff list who owns the account.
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
    """Add an account. One without a password is for signing in through the agency's proxy."""
    user = new_user(session, name, role, office, region, person)
    Accounts(session.db).add_user(user, "" if password is None else _hash_password(password))
    session.note(f"Added the user {name} ({role} {user.scope or 'of everything'})")
    return _as_account(session, user)


def new_user(
    session: Session,
    name: str,
    role: Role,
    office: str | None,
    region: str | None,
    person: str | None,
) -> User:
    """Check the details of a new account and return it, without saving it.

    If `person` is not given, and the user name is the full name or email address of exactly one
    person on the staff list, the account belongs to that person.
    """
    accounts = Accounts(session.db)
    if not _VALID_USER_NAME.fullmatch(name):
        raise UserError(
            f'"{name}" is not a valid user name. Use only letters, digits and . @ - _ characters.',
            field="name",
        )
    if accounts.credentials(name):
        raise UserError(
            f'There is already a user "{name}". To change its role, remove it and add it again.',
            field="name",
        )
    user = User(name, role, _user_scope(session, role, office, region))
    matches = session.staff(user.scope).called(name) if user.scope and not region else []
    if person or len(matches) == 1:
        user = user._replace(person=_owner_uid(session, user, person or name))
    return user


def _user_scope(session: Session, role: Role, office: str | None, region: str | None) -> str | None:
    """Return the id of a new account's office or region. Raise if it does not fit the role."""
    has_wrong_office = bool(office) and role not in OFFICE_ROLES
    has_wrong_region = (role == "region") != bool(region)
    if has_wrong_office or has_wrong_region:
        raise UserError(
            "A staff or manager account belongs to an office, and a region account belongs to a "
            "region. An admin account has neither.",
            retry_with(
                "Choose the one that fits the role",
                "--office for staff and manager",
                "--region for region",
            ),
            field="role",
        )
    if role in OFFICE_ROLES:
        return session.office(office).id
    return session.directory.region(region).id if region else None


@writes
def set_person(session: Session, name: str, person: str) -> Account:
    """Link an account to a person on the staff list. An empty `person` unlinks it."""
    user = find_user(session, name)
    user = user._replace(person=_owner_uid(session, user, person) if person else None)
    Accounts(session.db).set_person(user.name, user.person)
    session.note(f"Changed the owner of the account {user.name}")
    return _as_account(session, user)


@reads
def list_users(session: Session) -> list[Account]:
    return [_as_account(session, user) for user in Accounts(session.db).users()]


@writes
def remove_user(session: Session, name: str) -> None:
    Accounts(session.db).remove_user(find_user(session, name).name)
    session.note(f"Removed the user {name}")


@writes
def set_password(session: Session, name: str, password: str) -> None:
    """Change a user's password, and sign them out everywhere."""
    Accounts(session.db).set_password(find_user(session, name).name, _hash_password(password))
    session.note(f"Changed the password of {name}")


def sign_in(caller: Caller, name: str, password: str, address: str) -> str | None:
    """Return a token for the session cookie, or None if the name or the password is wrong."""
    name_digest = digest(name.casefold())
    # Count the attempt before checking it, so that guesses made in parallel count too.
    _count_attempt(caller, name_digest, address)
    with opened(caller, "read") as session:
        credentials = Accounts(session.db).credentials(name)
    user, password_hash = credentials or (None, "")
    # Check a hash even for an unknown name, so that timing does not reveal which names exist.
    is_correct = check_password_hash(password_hash or _decoy_hash(), password)
    if user is None or not is_correct:
        return None
    with opened(caller, "write") as session:
        accounts = Accounts(session.db)
        accounts.forgive(name_digest, address)
        # The account may have been changed or removed while the password was being checked.
        if accounts.credentials(name) != credentials:
            return None
        return start_sign_in(session, user.name)


@writes
def _count_attempt(session: Session, name: str, address: str) -> None:
    """Record a sign-in attempt, or raise if there have already been too many."""
    accounts = Accounts(session.db)
    since = timestamp(session.now - ATTEMPTS_WINDOW)
    by_name_and_address, by_address, by_name = accounts.attempts(name, address, since)
    if (
        by_name_and_address >= MAX_ATTEMPTS_PER_NAME_AND_ADDRESS
        or by_address >= MAX_ATTEMPTS_PER_ADDRESS
        or by_name >= MAX_ATTEMPTS_PER_NAME
    ):
        minutes = ATTEMPTS_WINDOW.seconds // 60
        raise TooManyAttempts(f"There have been too many attempts. Try again in {minutes} minutes.")
    accounts.add_attempt(name, address, session.timestamp, since)


@reads
def user_named(session: Session, name: str) -> User | None:
    credentials = Accounts(session.db).credentials(name)
    return credentials[0] if credentials else None


def start_sign_in(session: Session, name: str) -> str:
    """Sign a user in without checking a password, and return a token for the session cookie."""
    token = secrets.token_urlsafe(32)
    expires_at = timestamp(session.now + SIGN_IN_LIFETIME)
    Accounts(session.db).sign_in(digest(token), name, session.timestamp, expires_at)
    return token


@reads
def signed_in(session: Session, token: str) -> User | None:
    """Return the user that a cookie's token belongs to, or None if that sign-in has ended."""
    return Accounts(session.db).signed_in(digest(token), session.timestamp)


@writes
def sign_out(session: Session, token: str) -> None:
    Accounts(session.db).sign_out(digest(token))


@writes
def server_secret(session: Session) -> str:
    """Return the key that signs cookies and forms.

    It is created on first use, so that no two databases share one.
    """
    secret = session.meta.get("secret")
    if secret is None:
        secret = secrets.token_hex(32)
        session.meta.set("secret", secret)
    return secret


@writes
def submit_once(session: Session, token: str, act: Callable[[Session], str]) -> str:
    """Run a form's action and return its outcome. A form that is sent again gets the first one."""
    accounts = Accounts(session.db)
    if (earlier := accounts.outcome_of(token)) is not None:
        return earlier
    outcome = act(session)
    accounts.put_outcome(token, outcome)
    return outcome


def feed_token(caller: Caller, selection: Selection) -> str:
    """Return the secret token in a feed's address. It stays the same until it is revoked."""
    with opened(caller, "read") as session:
        if token := Accounts(session.db).feeds().get(_feed_scope(session, selection)):
            return token
    with opened(caller, "write") as session:
        accounts, scope = Accounts(session.db), _feed_scope(session, selection)
        if scope not in accounts.feeds():
            accounts.add_feed(scope, secrets.token_urlsafe(16))
            session.note(f"Made a feed address for {scope}")
        return accounts.feeds()[scope]


@writes
def revoke_feed(session: Session, selection: Selection) -> str:
    """Revoke a feed's address, and return the id of its office or region."""
    accounts, scope = Accounts(session.db), _feed_scope(session, selection)
    if scope not in accounts.feeds():
        raise NotFound(f"{scope} has no feed address.", NextStep("Create one", Task.MAKE_FEED))
    accounts.remove_feed(scope)
    session.note(f"Revoked the feed address of {scope}")
    return scope


@reads
def feed_selection(session: Session, token: str) -> Selection:
    """Return the office or region whose feed has this token."""
    for scope, stored_token in Accounts(session.db).feeds().items():
        if hmac.compare_digest(stored_token.encode(), token.encode()):
            is_region = scope in session.directory.regions
            return Selection(regions=[scope]) if is_region else Selection(offices=[scope])
    raise NotFound("There is no feed at this address. It may have been revoked.")


def _feed_scope(session: Session, selection: Selection) -> str:
    """Return the id of the one office or region that is selected."""
    if len(selection.offices) + len(selection.regions) > 1:
        raise UserError("A feed is for one office or one region. Choose just one.")
    if selection.regions:
        session.select(selection)
        return session.directory.region(selection.regions[0]).id
    return session.office(next(iter(selection.offices), None)).id


def _owner_uid(session: Session, user: User, name: str) -> str:
    """Return the uid of the named person on the staff list of the user's office."""
    if user.role not in OFFICE_ROLES:
        raise UserError(
            f"The account {user.name} does not belong to an office, so it cannot be linked to a "
            "person on a staff list.",
            field="person",
        )
    return find_member(session, user.scope, name).uid


def _as_account(session: Session, user: User) -> Account:
    member = session.staff(user.scope or "").with_uid(user.person) if user.person else None
    return Account(user.name, user.role, user.scope, member.label if member else None)


def find_user(session: Session, name: str) -> User:
    """Return the user with this name. Raise if there is none."""
    credentials = Accounts(session.db).credentials(name) if name.isprintable() else None
    if credentials is None:
        raise NotFound(
            f'There is no user "{name}".', NextStep("See the list of users", Task.LIST_USERS)
        )
    return credentials[0]


def _hash_password(password: str) -> str:
    """Return the hash of a new password. Raise if the password is too short."""
    if len(password) < MIN_PASSWORD_LENGTH:
        raise UserError(
            f"The password is too short. Use at least {MIN_PASSWORD_LENGTH} characters.",
            field="new_password",
        )
    return generate_password_hash(password)


@cache
def _decoy_hash() -> str:
    """Return the hash of a random password that no one knows."""
    return generate_password_hash(secrets.token_hex(16))


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
