"""Help with running a drill: its kit, and the messages that go with a backup."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

from drilltrack.core import messages
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Cue, Plan
from drilltrack.core.messages import Party
from drilltrack.core.procedures import Stage
from drilltrack.core.profile import NONE, Profile
from drilltrack.core.reports import Kit, OfficeReport
from drilltrack.core.requirements import why_none
from drilltrack.core.rules import Element
from drilltrack.core.text import lookup_key, tidy
from drilltrack.core.timeline import in_sequence
from drilltrack.readers.dates import read_moment
from drilltrack.service.details import Details, with_details
from drilltrack.service.partners import (
    any_profile,
    backups_of,
    find_partner,
    partner_label,
    warn_if_unassigned,
)
from drilltrack.service.session import Session, reads
from drilltrack.service.status import Depth, office_reports
from drilltrack.writers.files import write_files
from drilltrack.writers.kit import kit_html


@reads
def kit_page(
    session: Session, office: str | None, details: Details, plan_id: str | None = None
) -> str:
    return kit_html(_kit(session, office, details, plan_id))


def _kit(session: Session, office: str | None, details: Details, plan_id: str | None) -> Kit:
    entry = session.find(Plan, plan_id) if plan_id else None
    office = entry.office if entry else session.office(office).id
    if entry is None:
        details = details._replace(elements=details.elements or ())
    plan = with_details(
        session, office, entry.fact if entry else Plan(session.today(office), ()), details
    )
    if entry is None and details.date:
        # The kit for a day that has such a drill planned is that plan's, timeline and all.
        plans = session.journal.entries(Plan, [office])
        same = [
            e
            for e in plans
            if e.fact.date == plan.date and set(plan.elements) <= set(e.fact.elements)
        ]
        if same:
            return _kit(session, office, details._replace(elements=None), same[0].id)

    judged_on = max(plan.date, session.profile(office).since)
    [report] = office_reports(session, [office], judged_on.isoformat(), Depth.PEOPLE)
    elements = [session.rulebook.element(element) for element in plan.elements]
    backups = backups_of(session, office, plan.date, plan.elements)
    guides = session.procedures.guides(report.office, plan.date, plan.elements, plan.type)
    with_partner = any(e.with_partner for e in elements) or any(
        "{partner}" in g.title for g, _ in guides
    )
    partner = plan.partner or next(iter(backups.tiers["primary"] if with_partner else ()), None)
    warn_if_unassigned(session, office, partner, plan.date, plan.elements)
    in_directory = partner is not None and partner in session.directory.offices
    issued_by = messages.issued_by(
        _party(session, partner or "").masthead if in_directory else "(backup office)"
    )
    blanks = {"office": office, "partner": partner or "the partner", "issued_by": issued_by}
    owing = {name for element in plan.elements for name in report.yet_to_drill(element)}
    staff = [person.name for person in session.people(office) if person.span.holds(plan.date)]
    tier = backups.tier_of(partner or "")
    note = f"{tier.capitalize()} backup ({backups.source})" if tier else "Not an assigned backup"
    return Kit(
        report.office,
        plan.date if entry or details.date else None,
        entry,
        [(element, _rule_sentence(session, report, element)) for element in elements],
        partner_label(session, partner) if partner else None,
        note if partner else "None is on record for this office." if with_partner else "",
        issued_by if with_partner and report.office.kind == "WFO" else None,
        [
            (
                replace(
                    g,
                    title=g.title.format_map(blanks),
                    items=tuple(i.format_map(blanks) for i in g.items),
                ),
                source,
            )
            for g, source in guides
        ],
        _contacts(
            report.profile, [name for guide, _ in guides for name in guide.contacts], with_partner
        ),
        [
            partner_label(session, o)
            for o in _to_notify(session, report.profile, plan.date)
            if o != partner
        ],
        in_sequence(session.journal.children(Cue, entry.key), plan) if entry else [],
        [(name, name in owing) for name in dict.fromkeys([*plan.people, *staff])],
        session.is_demo,
    )


def save_kit(page: str, out: Path) -> None:
    if out.suffix.lower() == ".pdf":
        raise Refusal("The kit is a web page. Name it .html, then print it to PDF from a browser.")
    write_files({out: page.encode()})


@reads
def draft_message(
    session: Session,
    stage: Stage,
    office: str | None,
    partner: str | None,
    *,
    at: str | None,
    to: Sequence[str],
    reason: str,
    drill: bool,
) -> str:
    """`office` is the one being backed up. It need not be tracked: its partner may be drafting."""
    down = session.directory.office(office, session.tracked) if office else session.office(None)
    moment = _local_moment(session, down.id, at)
    form = session.procedures.message_format(down, moment.date())
    if form is None:
        raise Refusal(
            f"No message format is known for {down.label} ({down.kind}, "
            f"{session.directory.regions[down.region].name}). A rule pack can add one."
        )
    # Formats are undated, so a message from before the first table uses today's assignments.
    day = (
        moment.date()
        if backups_of(session, down.id, moment.date()).everyone()
        else session.today(down.id)
    )
    primaries = backups_of(session, down.id, day).tiers["primary"]
    partner = find_partner(session, partner, down.id) if partner else next(iter(primaries), None)
    if partner is None or partner not in session.directory.offices:
        raise Refusal(f"No backup office is on record for {down.id}. Name it with --partner.")
    warn_if_unassigned(session, down.id, partner, day, ())
    profile = any_profile(session, down.id)
    named = ["ALL" if name.upper() == "ALL" else find_partner(session, name) for name in to]
    if not (named or "notify" in profile.settings):
        session.warn(
            "The TO line has only the assigned backups. Add the surrounding offices with --to, "
            f"or for good with `drilltrack office set {down.id} --notify`."
        )
    recipients = [*(named or _to_notify(session, profile, day)), partner]
    parties = _party(session, down.id), _party(session, partner)
    return messages.draft(form, stage, *parties, moment, recipients, tidy(reason), drill)


def _party(session: Session, office: str) -> Party:
    profile = any_profile(session, office)
    usual = profile.office.masthead or f"{profile.office.name} {profile.office.state}"
    return Party(profile.office, profile.settings.get("masthead", usual))


def _to_notify(session: Session, profile: Profile, day: date) -> list[str]:
    surrounding = [o for o in profile.settings.get("notify", NONE).split(";") if o != NONE]
    return list(dict.fromkeys([*surrounding, *session.procedures.backups(profile, day).everyone()]))


def _local_moment(session: Session, office: str, text: str | None) -> datetime:
    zone = session.zone(office)
    if text is None:
        return session.now.astimezone(zone)
    day, clock = read_moment(text, session.today(office))
    moment = datetime.combine(day, time.fromisoformat(clock), zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise Refusal(
            f"Clocks change at {office}, so {day} {clock} comes twice or never. Give another time."
        )
    return moment


def _contacts(profile: Profile, wanted: list[str], with_partner: bool) -> list[tuple[str, str]]:
    own = profile.family("contact")
    given = {lookup_key(name) for name in own}
    missing = [(name, "") for name in dict.fromkeys(wanted) if lookup_key(name) not in given]
    return [*own.items(), *missing] if wanted or with_partner else []


def _rule_sentence(session: Session, report: OfficeReport, element: Element) -> str:
    standing = report.standing(element.id)
    if standing is None:
        return why_none(report.profile, session.rulebook, report.as_of, element.id).partition(" `")[
            0
        ]
    requirement = standing.requirement
    sentences = [
        f"{requirement.level.capitalize()}, {requirement.cadence} ({standing.source}).",
        f"{'Was' if standing.status == 'overdue' else 'Next'} due {standing.due}."
        if standing.due
        else "",
        "It counts only when drilled alone." if element.stand_alone else "",
        standing.rule.note,
        *(f"Afterwards: {text}." for text in standing.rule.follow_ups),
    ]
    return " ".join(filter(None, sentences))
