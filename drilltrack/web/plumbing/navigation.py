"""The links at the top of every page: an office's sections, and the pages of each section."""

from typing import Any, Literal, NamedTuple

from flask import g, request, url_for

from drilltrack.core.offices import Office
from drilltrack.service.admin.pages import backup_aids
from drilltrack.web.plumbing import access

#: What a user must be allowed to do with an office to see a link. See `User`.
Right = Literal["reads", "merges", "writes"]


class Page(NamedTuple):
    text: str
    endpoint: str
    right: Right = "reads"
    #: If True, it is listed only while it is open. Home links to it when it matters.
    is_rare: bool = False
    #: It is listed only for an office that has this one of `backup_aids`.
    aid: str | None = None


class Section(NamedTuple):
    text: str
    #: The blueprints and endpoints that belong to the section. The first section to match wins.
    members: tuple[str, ...]
    #: The section's own link leads to the first of these.
    pages: tuple[Page, ...]


class Link(NamedTuple):
    text: str
    address: str
    is_current: bool


class OfficeMenu(NamedTuple):
    office: Office
    sections: list[Link]
    #: The pages of the current section, if this is one of them and there are several.
    pages: list[Link]


_HOME = Section(
    "Home", ("offices.page", "offices.explain", "drills.log"), (Page("Home", "offices.page"),)
)
_RECORDS = Section(
    "Records",
    ("history", "drills", "uploads", "debriefs"),
    (
        Page("All records", "history.drills"),
        Page("Imports", "history.imports", "merges"),
        Page("Conflicts", "history.conflicts", "merges", is_rare=True),
        Page("Audit trail", "history.audit", "merges"),
    ),
)
_DRILLS = Section(
    "Drills",
    ("grid", "plans", "timelines", "schedule.repeat", *_RECORDS.members),
    (Page("Who has done what", "grid.page"), *_RECORDS.pages),
)
_PEOPLE = Section(
    "People",
    ("people", "staff_list", "users"),
    (
        Page("Staff list", "people.listing", "writes"),
        Page("Who needs what", "staff_list.duties", "writes"),
        Page("Guests", "staff_list.guests", "writes"),
        Page("Accounts", "users.page", "writes"),
    ),
)
_CALENDAR = Section(
    "Calendar",
    ("schedule", "feeds", "backups", "plans", "timelines", "timelines.message"),
    (
        Page("The year", "schedule.year"),
        Page("Subscribe", "feeds.subscribe_office"),
        Page("Backup readiness", "backups.readiness", aid="readiness"),
        Page("Backup messages", "timelines.message", "writes", aid="messages"),
    ),
)
_REPORTS = Section("Reports", ("offices.reports",), (Page("Reports", "offices.reports"),))
_SETTINGS = Section(
    "Settings", ("settings", *_PEOPLE.members), (Page("Settings", "settings.page", "merges"),)
)


def office_menu() -> OfficeMenu | None:
    """Return the menu of the office in the address, or else of the only one that the user has."""
    if not g.get("user"):
        return None
    offices = [office for office in g.site.offices if g.user.reads(office)]
    named = (request.view_args or {}).get("office")
    if named or g.user.role == "region":
        offices = [office for office in offices if office.id == named]
    if len(offices) != 1:
        return None
    office = offices[0]
    if g.site.tracks_people(office):
        sections = [_HOME, _DRILLS, _PEOPLE, _CALENDAR, _REPORTS, _SETTINGS]
    else:
        sections = [_HOME, _RECORDS, _CALENDAR, _REPORTS, _SETTINGS]
    current = _current_section(sections) if named else None
    links = [
        Link(section.text, url_for(first.endpoint, office=office.id), section is current)
        for section in sections
        if _may_open(first := section.pages[0], office)
    ]
    pages = _tabs(current, office) if current else []
    has_tabs = len(pages) > 1 and any(page.is_current for page in pages)
    return OfficeMenu(office, links, pages if has_tabs else [])


def site_links() -> list[Link]:
    """Return the links that are not about one office."""
    user, offices = g.user, g.site.offices
    links = []
    if len(offices) > 1 or user.role == "region":
        for region in g.site.regions:
            if user.reads_region(region.id):
                links.append(_link(region.name, "regions.matrix", region=region.id))
    if user.role == "region" or (user.role == "admin" and len(offices) > 1):
        links.append(_link("Upload", "uploads.preview"))
    if user.person:
        links.append(_link("My drills", "self_service.page"))
    if user.role == "admin" and offices:
        links.append(_link("Database", "maintenance.page"))
    return links


def has_site_bar() -> bool:
    """Return False for one office on its manager's own computer, which needs only its own menu."""
    return not (access.is_single_user() and len(g.site.offices) == 1)


def _current_section(sections: list[Section]) -> Section | None:
    for name in (request.endpoint, request.blueprint):
        for section in sections:
            if name in section.members:
                return section
    return None


def _tabs(section: Section, office: Office) -> list[Link]:
    has_aids = any(page.aid for page in section.pages)
    aids = backup_aids(access.caller(), office) if has_aids else set()
    tabs = []
    for page in section.pages:
        applies = not page.is_rare and (page.aid is None or page.aid in aids)
        if _may_open(page, office) and (applies or page.endpoint == request.endpoint):
            tabs.append(_link(page.text, page.endpoint, office=office.id))
    return tabs


def _may_open(page: Page, office: Office) -> bool:
    return bool(getattr(g.user, page.right)(office))


def _link(text: str, endpoint: str, **values: Any) -> Link:
    address = url_for(endpoint, **values)
    return Link(text, address, address == request.path)
