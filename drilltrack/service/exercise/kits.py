"""Builds the drill kit: the page that an office prints to run one drill."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import why_no_requirement
from drilltrack.core.compliance.rules import Element
from drilltrack.core.exercise import messages
from drilltrack.core.exercise.kits import Kit
from drilltrack.core.exercise.procedures import Guide
from drilltrack.core.exercise.timeline import in_sequence
from drilltrack.core.facts import Cue, Entry, Plan
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import lookup_key
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.drill_input import DrillInput, with_details
from drilltrack.service.exercise.lessons import lessons_for
from drilltrack.service.exercise.messages import offices_to_notify, party_of
from drilltrack.service.exercise.partners import backups_of, partner_label, warn_if_unassigned
from drilltrack.service.exercise.readiness import last_confirmed
from drilltrack.service.session import Caller, Session, reads
from drilltrack.writers.html.printed import kit_html


class _Partner(NamedTuple):
    """The backup partner in a drill. The id is None if the drill has no partner."""

    id: str | None
    #: A sentence for the kit, such as which tier of backup the partner is.
    note: str


def kit_page(
    caller: Caller, office: str | None, details: DrillInput, plan_id: str | None = None
) -> str:
    """Return the kit as HTML, for a saved plan or for the drill that `details` describes."""
    return kit_html(_build_kit(caller, office, details, plan_id))


@reads
def _build_kit(
    session: Session, office: str | None, details: DrillInput, plan_id: str | None
) -> Kit:
    office, plan, entry = _resolve_plan(session, office, details, plan_id)
    # An office has no status before its start date.
    as_of = max(plan.date, session.profile(office).since)
    [report] = office_reports(session, [office], as_of.isoformat(), Depth.PEOPLE)
    elements = [session.rulebook.element(element) for element in plan.elements]
    cited_guides = session.procedures.guides(report.office, plan.date, plan.elements, plan.type)
    guides = [guide for guide, _ in cited_guides]

    needs_partner = _needs_partner(elements, guides)
    partner = _choose_partner(session, office, plan, needs_partner)
    issued_by = _issued_by_line(session, partner.id)
    blanks = {"office": office, "partner": partner.id or "the partner", "issued_by": issued_by}
    to_notify = offices_to_notify(session, report.profile, plan.date)

    return Kit(
        rulebook=session.rulebook,
        office=report.office,
        day=plan.date if entry or details.date else None,
        plan=entry,
        rules=[(element, _describe_rule(session, report, element)) for element in elements],
        partner=partner_label(session, partner.id) if partner.id else None,
        partner_note=partner.note,
        issued_by=issued_by if needs_partner and report.office.kind == "WFO" else None,
        sections=[(_fill_blanks(guide, blanks), source) for guide, source in cited_guides],
        contacts=_contacts(report.profile, guides, needs_partner),
        call_back=[partner_label(session, other) for other in to_notify if other != partner.id],
        cues=in_sequence(session.journal.children(Cue, entry.key), plan) if entry else [],
        people=_sign_in_list(session, report, plan),
        lessons=lessons_for(session, office, plan, entry),
        confirmed=_confirmation_dates(session, office, guides, blanks),
        is_demo=session.is_demo,
    )


def _resolve_plan(
    session: Session, office: str | None, details: DrillInput, plan_id: str | None
) -> tuple[str, Plan, Entry[Plan] | None]:
    """Return the office, the plan with `details` applied, and the plan's record if it has one."""
    if plan_id:
        entry = session.find(Plan, plan_id)
        return entry.office, with_details(session, entry.office, entry.fact, details), entry

    office = session.office(office).id
    details = details._replace(elements=details.elements or ())
    plan = with_details(session, office, Plan(session.today(office), ()), details)
    if details.date:
        # If this drill is already planned for that day, use that plan, with its timeline.
        for entry in session.journal.entries(Plan, [office]):
            if entry.fact.date == plan.date and set(plan.elements) <= set(entry.fact.elements):
                other_details = details._replace(elements=None)
                return office, with_details(session, office, entry.fact, other_details), entry
    return office, plan, None


def _needs_partner(elements: list[Element], guides: list[Guide]) -> bool:
    if any(element.with_partner for element in elements):
        return True
    return any("{partner}" in guide.title for guide in guides)


def _choose_partner(session: Session, office: str, plan: Plan, needs_partner: bool) -> _Partner:
    """Return the plan's partner, or else the primary backup if the drill needs a partner."""
    backups = backups_of(session, office, plan.date, plan.elements)
    if plan.partner:
        partner = plan.partner
    elif not needs_partner:
        return _Partner(None, "")
    elif primaries := backups.tiers["primary"]:
        partner = primaries[0]
    else:
        return _Partner(None, "None is on record for this office.")

    warn_if_unassigned(session, office, partner, plan.date, plan.elements)
    if tier := backups.tier_of(partner):
        return _Partner(partner, f"{tier.capitalize()} backup. {backups.grounds}")
    return _Partner(partner, "Not an assigned backup")


def _issued_by_line(session: Session, partner: str | None) -> str:
    """Return the header line for the partner's products, or a placeholder for a non-office."""
    if partner and partner in session.directory.offices:
        return messages.issued_by(party_of(session, partner).masthead)
    return messages.issued_by("(backup office)")


def _fill_blanks(guide: Guide, blanks: dict[str, str]) -> Guide:
    items = tuple(item.format_map(blanks) for item in guide.items)
    return replace(guide, title=guide.title.format_map(blanks), items=items)


def _contacts(profile: Profile, guides: list[Guide], needs_partner: bool) -> list[tuple[str, str]]:
    """Return the office's saved contacts, then a blank for each other one that a guide names."""
    wanted = dict.fromkeys(name for guide in guides for name in guide.contacts)
    if not (wanted or needs_partner):
        return []
    saved = profile.family("contact")
    saved_keys = {lookup_key(name) for name in saved}
    missing = [(name, "") for name in wanted if lookup_key(name) not in saved_keys]
    return [*saved.items(), *missing]


def _sign_in_list(session: Session, report: OfficeReport, plan: Plan) -> list[tuple[str, bool]]:
    """Return the plan's people and then the other staff, with whether each still needs it."""
    staff = session.staff(report.office.id)
    names = [*staff.labels_of(plan.people), *(member.label for member in staff.on(plan.date))]
    remaining = {name for element in plan.elements for name in report.yet_to_drill(element)}
    return [(name, name in remaining) for name in dict.fromkeys(names)]


def _confirmation_dates(
    session: Session, office: str, guides: list[Guide], blanks: dict[str, str]
) -> dict[str, date]:
    """Return when each readiness item was last confirmed, keyed by its text as printed."""
    confirmed = last_confirmed(session, office)
    items = (item for guide in guides for item in guide.items)
    return {item.format_map(blanks): confirmed[item] for item in items if item in confirmed}


def _describe_rule(session: Session, report: OfficeReport, element: Element) -> str:
    status = report.status(element.id)
    if status is None:
        return why_no_requirement(report.profile, session.rulebook, report.as_of, element.id)
    requirement = status.requirement
    sentences = [f"{requirement.level.capitalize()}, {requirement.cadence} ({status.source})."]
    if status.due:
        when = "Was due" if status.state == "overdue" else "Next due"
        sentences.append(f"{when} {status.due}.")
    if element.stand_alone:
        sentences.append("It counts only when drilled alone.")
    if status.rule.note:
        sentences.append(status.rule.note)
    sentences += [f"Afterward: {text}." for text in status.rule.follow_ups]
    return " ".join(sentences)
