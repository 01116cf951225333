"""A person's own secret addresses: their page and their calendar."""

import hmac
import re
import secrets
from typing import Literal, NamedTuple

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Person
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.staff import Member
from drilltrack.database.accounts import Accounts, Link
from drilltrack.service.session import Session, reads, writes

USUAL_BASE = "http://127.0.0.1:8000"


class LinkOwner(NamedTuple):
    """Someone on an office's staff list, or about to join it."""

    office: str
    member: Member


@writes
def page_address(session: Session, office: str | None, name: str, base: str | None) -> str:
    link_owner = link_owner_named(session, office, name)
    return address_of(server_address(session, base), link_of(session, link_owner))


def address_of(base: str, link: Link) -> str:
    return f"{base}/p/{link.page}"


@writes
def link_of(session: Session, link_owner: LinkOwner) -> Link:
    """It stays the same until it is revoked or they leave."""
    accounts, tenure = Accounts(session.db), link_owner.member.latest
    if not _is_current(session, link_owner):
        raise UserError(
            f"{link_owner.member.label} left on {tenure.fact.left}, and so has no page."
        )
    if not (link := accounts.links().get(tenure.key)):
        link = Link(secrets.token_urlsafe(24), secrets.token_urlsafe(16))
        accounts.add_link(tenure.key, link)
        session.note(f"Made a personal link for {tenure.id}")
    return link


@reads
def links_at(session: Session, office: str) -> list[tuple[Member, Link | None]]:
    links, members = Accounts(session.db).links(), session.staff(office).members
    current = (member for member in members if _is_current(session, LinkOwner(office, member)))
    return [(member, links.get(member.latest.key)) for member in current]


@writes
def revoke_link(session: Session, office: str | None, name: str) -> Member:
    accounts, member = Accounts(session.db), link_owner_named(session, office, name).member
    if not (linked := [tenure for tenure in member.tenures if tenure.key in accounts.links()]):
        raise NotFound(
            f"{member.label} has no link.", NextStep("Make one", Task.MAKE_LINK, person=name)
        )
    for tenure in linked:
        accounts.remove_link(tenure.key)
        session.note(f"Revoked the personal link of {tenure.id}")
    return member


@reads
def link_owner_of(
    session: Session, token: str, purpose: Literal["page", "feed"]
) -> LinkOwner | None:
    for key, link in Accounts(session.db).links().items():
        if hmac.compare_digest(getattr(link, purpose).encode(), token.encode()):
            tenure = session.journal.get(Person, key)
            is_running = tenure.fact.span.end >= session.today(tenure.office)
            return current_link_owner(session, tenure.office, tenure.uid) if is_running else None
    return None


@reads
def current_link_owner(session: Session, office: str, uid: str) -> LinkOwner | None:
    member = session.staff(office).with_uid(uid)
    return (
        LinkOwner(office, member)
        if member and _is_current(session, LinkOwner(office, member))
        else None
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
        retry_with("Give it once", "--base"),
    )
    return USUAL_BASE


def checked_base(text: str, schemes: tuple[str, ...] = ("http", "https")) -> str:
    if not re.fullmatch(rf"(?:{'|'.join(schemes)})://[!-~]+", text):
        raise UserError(
            f'"{text}" is not a web address. Write it as https://drills.example.gov.', field="base"
        )
    return text.rstrip("/")


def link_owner_named(session: Session, office: str | None, name: str) -> LinkOwner:
    office = session.office(office).id
    return LinkOwner(office, session.staff(office).find(name, session.today(office)))


def _is_current(session: Session, link_owner: LinkOwner) -> bool:
    return link_owner.member.latest.fact.span.end >= session.today(link_owner.office)
