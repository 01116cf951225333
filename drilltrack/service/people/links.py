"""Personal links, which are the secret addresses of a person's own page and calendar."""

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

DEFAULT_BASE_URL = "http://127.0.0.1:8000"


class LinkOwner(NamedTuple):
    """The person that a link belongs to. They are on the staff list or about to join it."""

    office: str
    member: Member


@writes
def page_address(session: Session, office: str | None, name: str, base: str | None) -> str:
    """Return the full address of a person's own page, creating their link if needed."""
    link_owner = link_owner_by_name(session, office, name)
    return address_of(server_address(session, base), link_of(session, link_owner))


def address_of(base: str, link: Link) -> str:
    return f"{base}/p/{link.page}"


@writes
def link_of(session: Session, link_owner: LinkOwner) -> Link:
    """Return a person's link, creating it if needed. It lasts until it is revoked or they leave."""
    accounts, tenure = Accounts(session.db), link_owner.member.latest
    if not _is_current(session, link_owner):
        raise UserError(
            f"{link_owner.member.label} left on {tenure.fact.left}, so they no longer have a page."
        )
    link = accounts.links().get(tenure.key)
    if not link:
        link = Link(secrets.token_urlsafe(24), secrets.token_urlsafe(16))
        accounts.add_link(tenure.key, link)
        session.note(f"Made a personal link for {tenure.id}")
    return link


@reads
def links_at(session: Session, office: str) -> list[tuple[Member, Link | None]]:
    """Return everyone at the office who has not left, with their link if they have one."""
    links, members = Accounts(session.db).links(), session.staff(office).members
    current = (member for member in members if _is_current(session, LinkOwner(office, member)))
    return [(member, links.get(member.latest.key)) for member in current]


@writes
def revoke_link(session: Session, office: str | None, name: str) -> Member:
    accounts = Accounts(session.db)
    member = link_owner_by_name(session, office, name).member
    links = accounts.links()
    linked = [tenure for tenure in member.tenures if tenure.key in links]
    if not linked:
        raise NotFound(
            f"{member.label} has no link.", NextStep("Create one", Task.MAKE_LINK, person=name)
        )
    for tenure in linked:
        accounts.remove_link(tenure.key)
        session.note(f"Revoked the personal link of {tenure.id}")
    return member


@reads
def link_owner_by_token(
    session: Session, token: str, purpose: Literal["page", "feed"]
) -> LinkOwner | None:
    """Return the owner of a page or feed token, or None if it is unknown or they have left."""
    for key, link in Accounts(session.db).links().items():
        stored_token = link.page if purpose == "page" else link.feed
        if hmac.compare_digest(stored_token.encode(), token.encode()):
            tenure = session.journal.get(Person, key)
            # A link ends with the tenure that it was made for, even if the person comes back.
            if tenure.fact.span.end < session.today(tenure.office):
                return None
            return current_link_owner(session, tenure.office, tenure.uid)
    return None


@reads
def current_link_owner(session: Session, office: str, uid: str) -> LinkOwner | None:
    """Return the person with this uid, or None if they are unknown or have left."""
    member = session.staff(office).with_uid(uid)
    if member is None:
        return None
    link_owner = LinkOwner(office, member)
    return link_owner if _is_current(session, link_owner) else None


@reads
def saved_server_address(session: Session) -> str | None:
    """Return the server's saved address, if there is one."""
    return session.meta.get("base")


@writes
def server_address(session: Session, given: str | None) -> str:
    """Return the address at which staff reach the server. Save `given` for next time."""
    if given:
        session.meta.set("base", read_base_url(given))
    if saved := session.meta.get("base"):
        return saved
    session.warn(
        f"The server's address is not set, so links start with {DEFAULT_BASE_URL}. They will work "
        "only on the computer that runs the server.",
        retry_with("Enter the address once, and it will be saved", "--base"),
    )
    return DEFAULT_BASE_URL


def read_base_url(text: str, schemes: tuple[str, ...] = ("http", "https")) -> str:
    """Return a server's address without a trailing slash. Raise if it is not a web address."""
    if not re.fullmatch(rf"(?:{'|'.join(schemes)})://[!-~]+", text):
        raise UserError(
            f'"{text}" is not a web address. Enter one like https://drills.example.gov.',
            field="base",
        )
    return text.rstrip("/")


def link_owner_by_name(session: Session, office: str | None, name: str) -> LinkOwner:
    office = session.office(office).id
    return LinkOwner(office, session.staff(office).find(name, session.today(office)))


def _is_current(session: Session, link_owner: LinkOwner) -> bool:
    """Return whether the person has not left. That includes someone who has yet to join."""
    return link_owner.member.latest.fact.span.end >= session.today(link_owner.office)
