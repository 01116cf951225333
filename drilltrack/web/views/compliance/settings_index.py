"""The lines of an office's Settings page. It lists only what applies to the office."""

from collections.abc import Iterable
from typing import NamedTuple

from flask import g, url_for

from drilltrack.core.dates import short_date
from drilltrack.core.settings import BASIS_LABELS
from drilltrack.core.text import some
from drilltrack.service.compliance.pages import SettingsPage

_MOST_NAMED = 3


class Line(NamedTuple):
    title: str
    summary: str
    #: None if the user may read the summary but not open the page.
    address: str | None


def index_lines(
    page: SettingsPage, partners: Iterable[str], has_mail: bool
) -> dict[str, list[Line]]:
    """Return the lines under each heading."""
    groups = {
        "Requirements": _requirements(page),
        "Scheduling": _scheduling(page),
        "Backup": [
            _line(page, "Backup partners", ".partners", ", ".join(partners) or "None on record"),
            _line(page, "Contacts", ".contacts", _listed(page.profile.family("contact"))),
        ],
        "People": _people(page),
        "Reminders": [_email(page, has_mail)],
        "Copies of your records": _copies(page),
    }
    return {heading: lines for heading, lines in groups.items() if lines}


def _requirements(page: SettingsPage) -> list[Line]:
    profile = page.profile
    periods = f"From {short_date(profile.since)}. Year: {BASIS_LABELS[profile.basis]}"
    exempt = [each.element for each in profile.exemptions if each.span.end >= page.today]
    optional = _names(requirement.element for requirement in page.chosen)
    lines = [
        Line("Start date and year", periods, url_for(".start", office=profile.office.id)),
        _line(page, "Optional elements", ".tracked", _listed(optional, "None. Add your own")),
    ]
    if page.needed or profile.exemptions:
        lines.append(_line(page, "Exemptions", ".exemptions", _listed(_names(exempt))))
    rules = "What the directives require"
    return [*lines, Line("Rules", rules, url_for("maintenance.rules"))]


def _scheduling(page: SettingsPage) -> list[Line]:
    """A center with no staff list sees only the ones that it already uses."""
    profile = page.profile
    own_targets = _names(profile.family("target"))
    targets = f"Your own for {_listed(own_targets)}" if own_targets else "The defaults"
    lines = {
        "target": _line(page, "Season targets", ".targets", targets),
        "blackout": _line(page, "Blackouts", ".blackouts", _listed(profile.blackouts.values())),
        "shift": _line(
            page, "Shifts", ".shifts", _listed(profile.family("shift"), "The default codes")
        ),
    }
    tracks_people = g.site.tracks_people(profile.office)
    return [line for kind, line in lines.items() if tracks_people or profile.family(kind)]


def _email(page: SettingsPage, has_mail: bool) -> Line:
    email = page.profile.settings.get("email", "No address")
    if not has_mail:
        email += ". No mail server is set up"
    return _line(page, "Email", ".mail", email)


def _people(page: SettingsPage) -> list[Line]:
    """These are only for an office that has no People tab."""
    if g.site.tracks_people(page.profile.office):
        return []
    staff = "Optional. Add one only if you want to track who takes part"
    return [
        _line(page, "Staff list", "people.listing", staff),
        _line(page, "Accounts", "users.page", "Who can sign in"),
    ]


def _copies(page: SettingsPage) -> list[Line]:
    office = page.profile.office.id
    bundle = f"All of {office}'s records, to keep or to send to the region"
    lines = [Line("Download a bundle", bundle, url_for("offices.bundle", office=office))]
    if g.user.role == "admin":
        backup = "The whole database. Keep it on another disk"
        purge = "Remove names and text from old records"
        lines.append(Line("Download a backup", backup, url_for("maintenance.backup")))
        lines.append(Line("Purge", purge, url_for("maintenance.purge")))
    return lines


def _line(page: SettingsPage, title: str, endpoint: str, summary: str) -> Line:
    """Return a line for a page that only the office's managers can open."""
    office = page.profile.office
    address = url_for(endpoint, office=office.id) if g.user.writes(office) else None
    return Line(title, summary, address)


def _names(elements: Iterable[str]) -> list[str]:
    return [g.site.rulebook.element(element).short_name for element in dict.fromkeys(elements)]


def _listed(items: Iterable[str], if_empty: str = "None") -> str:
    return some(list(items), _MOST_NAMED) or if_empty
