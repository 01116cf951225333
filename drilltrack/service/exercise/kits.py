"""The page to print for one drill."""

from dataclasses import replace

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import why_none
from drilltrack.core.compliance.rules import Element
from drilltrack.core.exercise import messages
from drilltrack.core.exercise.kits import Kit
from drilltrack.core.exercise.timeline import in_sequence
from drilltrack.core.facts import Cue, Plan
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import lookup_key
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.drill_input import DrillInput, with_details
from drilltrack.service.exercise.lessons import lessons_for
from drilltrack.service.exercise.messages import party_of, to_notify
from drilltrack.service.exercise.partners import backups_of, partner_label, warn_if_unassigned
from drilltrack.service.exercise.readiness import last_confirmed
from drilltrack.service.session import Caller, Session, reads
from drilltrack.writers.html.printed import kit_html


def kit_page(
    caller: Caller, office: str | None, details: DrillInput, plan_id: str | None = None
) -> str:
    return kit_html(_kit(caller, office, details, plan_id))


@reads
def _kit(session: Session, office: str | None, details: DrillInput, plan_id: str | None) -> Kit:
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
        party_of(session, partner or "").masthead if in_directory else "(backup office)"
    )
    blanks = {"office": office, "partner": partner or "the partner", "issued_by": issued_by}
    remaining = {name for element in plan.elements for name in report.yet_to_drill(element)}
    staff = session.staff(office)
    named = staff.labels_of(plan.people)
    tier = backups.tier_of(partner or "")
    note = f"{tier.capitalize()} backup. {backups.grounds}" if tier else "Not an assigned backup"
    confirmed = last_confirmed(session, office)
    return Kit(
        session.rulebook,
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
            for o in to_notify(session, report.profile, plan.date)
            if o != partner
        ],
        in_sequence(session.journal.children(Cue, entry.key), plan) if entry else [],
        [
            (name, name in remaining)
            for name in dict.fromkeys([*named, *(m.label for m in staff.on(plan.date))])
        ],
        lessons_for(session, office, plan, entry),
        {
            item.format_map(blanks): confirmed[item]
            for guide, _ in guides
            for item in guide.items
            if item in confirmed
        },
        session.is_demo,
    )


def _contacts(profile: Profile, wanted: list[str], with_partner: bool) -> list[tuple[str, str]]:
    own = profile.family("contact")
    given = {lookup_key(name) for name in own}
    missing = [(name, "") for name in dict.fromkeys(wanted) if lookup_key(name) not in given]
    return [*own.items(), *missing] if wanted or with_partner else []


def _rule_sentence(session: Session, report: OfficeReport, element: Element) -> str:
    status = report.status(element.id)
    if status is None:
        return why_none(report.profile, session.rulebook, report.as_of, element.id)
    requirement = status.requirement
    sentences = [
        f"{requirement.level.capitalize()}, {requirement.cadence} ({status.source}).",
        f"{'Was' if status.state == 'overdue' else 'Next'} due {status.due}." if status.due else "",
        "It counts only when drilled alone." if element.stand_alone else "",
        status.rule.note,
        *(f"Afterwards: {text}." for text in status.rule.follow_ups),
    ]
    return " ".join(filter(None, sentences))
