"""A person's own secret addresses: their page and their calendar."""

import hmac
import re
import secrets
from typing import Literal, NamedTuple

from drilltrack.core.errors import NotFound, Refusal, by_command, by_option
from drilltrack.core.facts import Person
from drilltrack.core.people.staff import Member
from drilltrack.database.accounts import Accounts, Link
from drilltrack.service.session import Session, reads, writes

USUAL_BASE = "http://127.0.0.1:8000"


class Holder(NamedTuple):
    """Someone on an office's staff list, or about to join it."""

    office: str
    member: Member


@writes
def page_address(session: Session, office: str | None, name: str, base: str | None) -> str:
    holder = holder_named(session, office, name)
    return address_of(server_address(session, base), link_of(session, holder))


def address_of(base: str, link: Link) -> str:
    return f"{base}/p/{link.page}"


@writes
def link_of(session: Session, holder: Holder) -> Link:
    """It stays the same until it is revoked or they leave."""
    accounts, stint = Accounts(session.db), holder.member.latest
    if not _is_current(session, holder):
        raise Refusal(f"{holder.member.label} left on {stint.fact.left}, and so has no page.")
    if not (link := accounts.links().get(stint.key)):
        link = Link(secrets.token_urlsafe(24), secrets.token_urlsafe(16))
        accounts.add_link(stint.key, link)
        session.note(f"Made a personal link for {stint.id}")
    return link


@reads
def links_at(session: Session, office: str) -> list[tuple[Member, Link | None]]:
    links, members = Accounts(session.db).links(), session.staff(office).members
    current = (member for member in members if _is_current(session, Holder(office, member)))
    return [(member, links.get(member.latest.key)) for member in current]


@writes
def revoke_link(session: Session, office: str | None, name: str) -> Member:
    accounts, member = Accounts(session.db), holder_named(session, office, name).member
    if not (linked := [stint for stint in member.stints if stint.key in accounts.links()]):
        raise NotFound(f"{member.label} has no link.", by_command("Make one", "staff link", name))
    for stint in linked:
        accounts.remove_link(stint.key)
        session.note(f"Revoked the personal link of {stint.id}")
    return member


@reads
def holder_of(session: Session, token: str, purpose: Literal["page", "feed"]) -> Holder | None:
    for key, link in Accounts(session.db).links().items():
        if hmac.compare_digest(getattr(link, purpose).encode(), token.encode()):
            stint = session.journal.get(Person, key)
            is_running = stint.fact.span.end >= session.today(stint.office)
            return current_holder(session, stint.office, stint.uid) if is_running else None
    return None


@reads
def current_holder(session: Session, office: str, uid: str) -> Holder | None:
    member = session.staff(office).with_uid(uid)
    return (
        Holder(office, member) if member and _is_current(session, Holder(office, member)) else None
    )


@reads
def known_address(session: Session) -> str | None:
    return session.meta.get("base")


@writes
def server_address(session: Session, given: str | None) -> str:
    """Where staff reach the server. One that is given is remembered."""
    if given:
        session.meta.set("base", checked_base(given))
    if known := session.meta.get("base"):
        return known
    session.warn(
        f"The server's address is not known, so links begin {USUAL_BASE}, which works only on "
        "the server's own computer.",
        by_option("Give it once", "--base"),
    )
    return USUAL_BASE


def checked_base(text: str, schemes: tuple[str, ...] = ("http", "https")) -> str:
    if not re.fullmatch(rf"(?:{'|'.join(schemes)})://[!-~]+", text):
        raise Refusal(f'"{text}" is not a web address. Write it as https://drills.example.gov.')
    return text.rstrip("/")


def holder_named(session: Session, office: str | None, name: str) -> Holder:
    office = session.office(office).id
    return Holder(office, session.staff(office).find(name, session.today(office)))


def _is_current(session: Session, holder: Holder) -> bool:
    return holder.member.latest.fact.span.end >= session.today(holder.office)
