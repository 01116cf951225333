"""Accounts, sign-ins and feed addresses for the web pages."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Callable
from datetime import timedelta
from functools import cache

from werkzeug.security import check_password_hash, generate_password_hash

from drilltrack.core.accounts import Role, User
from drilltrack.core.errors import NotFound, Refusal
from drilltrack.service.session import Caller, Selection, Session, opened, reads, timestamp, writes
from drilltrack.store.access import Access

MIN_PASSWORD = 8
SIGN_IN_LASTS = timedelta(hours=12)


@writes
def add_user(
    session: Session, name: str, role: Role, office: str | None, region: str | None, password: str
) -> User:
    access = Access(session.db)
    if not re.fullmatch(r"\w(?:[\w.@' -]{0,62}[\w.])?", name):
        raise Refusal(f'"{name}" will not do as a user name. Use letters, digits and . @ - _ only.')
    if access.credentials(name):
        raise Refusal(f'There is already a user "{name}". Remove it first to change its role.')
    if (office and role not in ("staff", "manager")) or (role == "region") != bool(region):
        raise Refusal(
            "Give --office for staff and manager, --region for region, and neither for admin."
        )
    scope = session.directory.region(region).id if region else None
    user = User(name, role, session.office(office).id if role in ("staff", "manager") else scope)
    access.add_user(user, _hashed(password))
    session.note(f"Added the user {name} ({role} {user.scope or 'of everything'})")
    return user


@reads
def list_users(session: Session) -> list[User]:
    return Access(session.db).users()


@writes
def remove_user(session: Session, name: str) -> None:
    Access(session.db).remove_user(_known(session, name))
    session.note(f"Removed the user {name}")


@writes
def set_password(session: Session, name: str, password: str) -> None:
    """Also ends every sign-in of the user's."""
    Access(session.db).set_password(_known(session, name), _hashed(password))
    session.note(f"Changed the password of {name}")


def sign_in(caller: Caller, name: str, password: str) -> str | None:
    """A token for the session cookie, if the password is right."""
    with opened(caller, "read") as session:
        credentials = Access(session.db).credentials(name)
    # Hash even for an unknown name, so that the time taken does not tell which names exist.
    matches = check_password_hash(credentials[1] if credentials else _decoy(), password)
    if not (credentials and matches):
        return None
    with opened(caller, "write") as session:
        access, token = Access(session.db), secrets.token_urlsafe(32)
        if access.credentials(name) != credentials:
            return None
        expires_at = timestamp(session.now + SIGN_IN_LASTS)
        access.sign_in(_digest(token), credentials[0].name, session.timestamp, expires_at)
    return token


@reads
def signed_in(session: Session, token: str) -> User | None:
    return Access(session.db).signed_in(_digest(token), session.timestamp)


@writes
def sign_out(session: Session, token: str) -> None:
    Access(session.db).sign_out(_digest(token))


@writes
def server_secret(session: Session) -> str:
    """Signs cookies and forms. It is made on first use, so that no two stores share one."""
    if (secret := session.housekeeping.get("secret")) is None:
        session.housekeeping.set("secret", secret := secrets.token_hex(32))
    return secret


@writes
def once(session: Session, token: str, act: Callable[[Session], str]) -> tuple[str, bool]:
    """Do what a form asks, unless it was done. Gives the outcome, and whether it is new."""
    access = Access(session.db)
    if (earlier := access.outcome_of(token)) is not None:
        return earlier, False
    outcome = act(session)
    access.put_outcome(token, outcome)
    return outcome, True


def feed_token(caller: Caller, selection: Selection) -> str:
    """The secret part of a feed's address. It stays the same until it is revoked."""
    with opened(caller, "read") as session:
        if token := Access(session.db).feeds().get(_scope(session, selection)):
            return token
    with opened(caller, "write") as session:
        access, scope = Access(session.db), _scope(session, selection)
        if scope not in access.feeds():
            access.add_feed(scope, secrets.token_urlsafe(16))
            session.note(f"Made a feed address for {scope}")
        return access.feeds()[scope]


@writes
def revoke_feed(session: Session, selection: Selection) -> str:
    access, scope = Access(session.db), _scope(session, selection)
    if scope not in access.feeds():
        raise NotFound(f"{scope} has no feed address. `drilltrack feed url` makes one.")
    access.remove_feed(scope)
    session.note(f"Revoked the feed address of {scope}")
    return scope


@reads
def feed_selection(session: Session, token: str) -> Selection:
    for scope, known in Access(session.db).feeds().items():
        if hmac.compare_digest(known.encode(), token.encode()):
            is_region = scope in session.directory.regions
            return Selection(regions=[scope]) if is_region else Selection(offices=[scope])
    raise NotFound("There is no feed at this address. It may have been revoked.")


def _scope(session: Session, selection: Selection) -> str:
    if len(selection.offices) + len(selection.regions) > 1:
        raise Refusal("A feed is for one office or one region. Give one of them.")
    if selection.regions:
        session.select(selection)
        return session.directory.region(selection.regions[0]).id
    return session.office(next(iter(selection.offices), None)).id


def _known(session: Session, name: str) -> str:
    if not (name.isprintable() and Access(session.db).credentials(name)):
        raise NotFound(f'There is no user "{name}". `drilltrack user list` lists them.')
    return name


def _hashed(password: str) -> str:
    if len(password) < MIN_PASSWORD:
        raise Refusal(f"The password is too short. Use at least {MIN_PASSWORD} characters.")
    return generate_password_hash(password)


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex(16))


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
