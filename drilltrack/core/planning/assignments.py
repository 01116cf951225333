"""Each person's progress on a drill, as specified in docs/rules.md, "Scheduled drills"."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Entry, Participant, Plan
from drilltrack.core.people.participation import Participation, ParticipationLookup
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import MONTHS, Span, add_months, period_of

#: A window with no first day opens this long before it is due.
_USUAL_WINDOW = timedelta(days=30)


class _Element(NamedTuple):
    """Where the staff stand on one element of an assignment."""

    id: str
    participation: Participation
    #: Who is behind on it or, before anyone has done it, needs it.
    outstanding: Set[str]
    #: The date to show for each person: their first drill in the window, or else their last before.
    dates: Mapping[str, date]
    #: The people whose duties include it. It is empty if the office is exempt.
    asked: frozenset[str]
    #: The people who are excused from it, whether or not they have done it.
    excused: set[str]
    is_required_of_all: bool


def period_of_plan(plan: Plan, evaluator: Evaluator) -> Span:
    """Return the period that a drill is for. If its elements differ, it is the shortest one."""
    periods = [period_of(plan.date, "annual", evaluator.profile.basis)]
    for element in plan.elements:
        if requirement := _requirement(plan, element, evaluator):
            periods.append(requirement.period_of(plan.date))
    return min(periods, key=lambda period: period.length)


def usual_opening(due: date, period: Span) -> date:
    """Return the first day of a window that was given only its due date."""
    # A window that opened in the period before would count for that one.
    return max(due - _USUAL_WINDOW, period.start)


def without_people(entry: Entry[Plan], evaluator: Evaluator) -> Progress:
    """Return a plan's progress with its dates filled in, but not its people."""
    plan = entry.fact
    requirements = filter(None, (_requirement(plan, each, evaluator) for each in plan.elements))
    is_optional = all(requirement.is_optional for requirement in requirements)
    return Progress(entry, evaluator.as_of, period_of_plan(plan, evaluator), is_optional)


def with_people(progress: Progress, evaluator: Evaluator) -> Progress:
    """Fill in a drill's people. They follow the staff list, so this is never stored."""
    plan, as_of, lookup = progress.plan, progress.as_of, evaluator.people
    day = progress.judged_on
    window = Span(plan.date, min(as_of, progress.ends))
    if plan.people:
        people = progress_of_named(plan, lookup, evaluator.rulebook, day, window)
        progress = progress._replace(people=people)
    else:
        was_held = all(lookup.drilled(element, window).first_held for element in plan.elements)
        people = _staff_progress(progress, evaluator, day)
        progress = progress._replace(people=people, was_held=was_held)
    # A one-day drill is marked done when a record fulfills it, so this is only for a window.
    if plan.until and plan.live and _is_done(progress, evaluator):
        done = progress.entry._replace(fact=replace(plan, state="done"))
        return progress._replace(entry=done, is_done_automatically=True)
    return progress


def _is_done(progress: Progress, evaluator: Evaluator) -> bool:
    if progress.remaining:
        return False
    if any(person.day for person in progress.people):
        return True
    # Without a staff list there is no one to count, so the last day must have passed.
    return progress.was_held and (bool(evaluator.staff) or progress.is_past_due)


def progress_of_named(
    plan: Plan, lookup: ParticipationLookup, rulebook: Rulebook, day: date, window: Span
) -> list[PersonProgress]:
    """Return the progress of each person that a plan names, by the staff list of `day`."""
    people: dict[str, PersonProgress] = {}
    elements = _countable_elements(plan, rulebook)
    for named in plan.people:
        member, key = lookup.staff.member(named), lookup.staff.identify(named)
        person = member.participant if member else named
        if not member or member.latest.fact.span.end >= day:
            people[key] = _named_progress(person, key, elements, lookup, day, window)
        else:
            dates = {each: lookup.drilled(each, window).first.get(key) for each in elements}
            if leaver := _leaver_progress(member, dates, lookup, day):
                people[key] = leaver
    return list(people.values())


def _leaver_progress(
    member: Member, dates: Mapping[str, date | None], lookup: ParticipationLookup, day: date
) -> PersonProgress | None:
    """Return the date of someone who left before `day`, if they had done all that they needed."""
    last_days = [tenure.fact.span.end for tenure in member.tenures if tenure.fact.span.end < day]
    done = [drilled for drilled in dates.values() if drilled]
    if not (last_days and done):
        return None
    required = lookup.required_staff(max(last_days))
    if any(member.uid in required.needing(element) for element in dates if not dates[element]):
        return None
    return PersonProgress(member.participant, "left", max(done))


def _named_progress(
    person: Participant,
    key: str,
    elements: Sequence[str],
    lookup: ParticipationLookup,
    day: date,
    window: Span,
) -> PersonProgress:
    drilled = {element: lookup.drilled(element, window) for element in elements}
    dates = [each.first[key] for each in drilled.values() if key in each.first]
    required = lookup.required_staff(day)
    asked = [element for element in elements if key not in required.excused_from(element)]
    missing = tuple(element for element in asked if key not in drilled[element].first)
    if not missing:
        is_done = dates and (asked or len(dates) == len(elements))
        if is_done:
            return PersonProgress(person, "done", max(dates))
        return PersonProgress(person, "excused")
    if all(drilled[element].is_purged for element in missing):
        return PersonProgress(person, "unknown")
    return PersonProgress(person, "owed", missing=missing, is_outstanding=True)


def _staff_progress(progress: Progress, evaluator: Evaluator, day: date) -> list[PersonProgress]:
    """Return the progress of each staff member on an assignment that names no one."""
    element_ids = _countable_elements(progress.plan, evaluator.rulebook)
    elements = [_element(element, progress, evaluator, day) for element in element_ids]
    required = evaluator.people.required_staff(day)
    people = []
    for member in evaluator.staff.members if elements else ():
        dates = {each.id: each.dates.get(member.uid) for each in elements}
        if member.uid not in required.present:
            person = _leaver_progress(member, dates, evaluator.people, day)
        elif member.uid in required.must_drill and all(dates.values()):
            person = PersonProgress(member.participant, "done", max(filter(None, dates.values())))
        else:
            person = _unfinished_progress(member, elements)
        if person:
            people.append(person)
    return people


def _element(element: str, progress: Progress, evaluator: Evaluator, day: date) -> _Element:
    plan, lookup, as_of = progress.plan, evaluator.people, progress.as_of
    requirement = _requirement(plan, element, evaluator)
    is_required_of_all = requirement is not None and requirement.applies_to_everyone(plan.date)
    credited = _credited_days(progress, requirement, day)
    participation = lookup.participation(element, credited, day, as_of)
    in_window = lookup.drilled(element, Span(plan.date, min(as_of, progress.ends)))
    required = lookup.required_staff(day)
    asked, outstanding = required.with_duty(element), participation.outstanding
    if requirement and is_required_of_all:
        if requirement.exemption_on(day) or not requirement.counts_people_on(day):
            asked = frozenset()
        elif requirement.is_rolling and (current := evaluator.participation(requirement, day)):
            # The element decides who is behind. The drill adds only those who must renew it.
            outstanding = current.outstanding | (outstanding & current.done.keys())
    elif not plan.until and (plan.drill or in_window.first_held):
        # Only the office had to hold it, so no one has to make up a day that they missed.
        asked = frozenset()
    return _Element(
        element,
        participation,
        outstanding,
        {**participation.drilled.latest, **in_window.first},
        asked,
        required.excused_from(element),
        is_required_of_all,
    )


def _credited_days(progress: Progress, requirement: Requirement | None, day: date) -> Span:
    """Return the days on which a drill of one element counts toward an assignment."""
    plan = progress.plan
    if requirement and requirement.is_rolling:
        # A drill in the last third of its cadence expires soon, and the assignment renews it.
        start = add_months(plan.date, -MONTHS[requirement.cadence] * 2 // 3)
        days = Span(start, day)
    else:
        period = requirement.period_of(plan.date) if requirement else progress.period
        days = Span(period.start, progress.ends)
    again = plan.again
    if again is None and plan.until:
        again = not (requirement and requirement.applies_to_everyone(plan.date))
    return days._replace(start=plan.date) if again else days


def _unfinished_progress(member: Member, elements: Sequence[_Element]) -> PersonProgress | None:
    """Return the progress of someone who lacks an element, or None if the drill isn't theirs."""
    uid, person = member.uid, member.participant
    asked = [each for each in elements if uid in each.asked]
    leading = [each for each in _leading(elements) if uid in each.asked]
    if not leading:
        return None
    not_done = [each for each in asked if uid not in each.dates]
    if not_done and all(uid in each.excused for each in leading):
        return _excused_progress(member, leading)
    states = {each.id: each.participation.state_of(uid) for each in not_done}
    missing = tuple(element for element, state in states.items() if state == "owed")
    is_outstanding = any(uid in each.outstanding for each in not_done)
    if missing or is_outstanding:
        return PersonProgress(
            person, "owed" if missing else "excused", None, missing, is_outstanding
        )
    if "unknown" in states.values():
        return PersonProgress(person, "unknown")
    return PersonProgress(person, "done", max(each.dates.get(uid, date.min) for each in asked))


def _leading(elements: Sequence[_Element]) -> Sequence[_Element]:
    """Return the elements that put people in a drill. Optional ones only go along with these."""
    return [each for each in elements if each.is_required_of_all] or elements


def _excused_progress(member: Member, elements: Sequence[_Element]) -> PersonProgress:
    uid = member.uid
    reasons = {each.participation.not_counted.get(uid) for each in elements}
    return PersonProgress(
        member.participant,
        "excused",
        is_outstanding=any(uid in each.outstanding and uid not in each.dates for each in elements),
        is_not_applicable=reasons == {"not-applicable"},
    )


def elements_not_done(
    progress: Progress, evaluator: Evaluator, people: Sequence[Participant], day: date
) -> tuple[str, ...]:
    """Return the elements of an assignment that any of these people had not done by `day`."""
    plan, keys = progress.plan, set(map(evaluator.staff.identify, people))
    not_done = []
    for element in plan.elements:
        credited = _credited_days(progress, _requirement(plan, element, evaluator), day)
        start = plan.date if plan.people else credited.start
        if not keys <= evaluator.people.drilled(element, Span(start, day)).first.keys():
            not_done.append(element)
    return tuple(not_done)


def counts_from(progress: Progress, evaluator: Evaluator) -> date:
    """Return the first day on which doing all of a drill's elements would complete it."""
    plan = progress.plan
    if plan.people:
        return plan.date
    requirements = (_requirement(plan, element, evaluator) for element in plan.elements)
    return max(_credited_days(progress, each, plan.date).start for each in requirements)


def whole_period(progress: Progress, evaluator: Evaluator) -> Span:
    """Return the days that an excusal must cover to waive a drill."""
    if evaluator.profile.basis == "rolling":
        return Span(add_months(min(progress.plan.date, progress.as_of), -12), progress.ends)
    return Span(progress.period.start, progress.ends)


def other_period_warning(progress: Progress, name: str, day: date) -> str:
    """Say that a completion on `day` counts for a different period than the drill's."""
    start, end = progress.period
    if day < start:
        return (
            f"{day} is before {start}, so it counts for an earlier period, and not for {name}, "
            f"which is due on {progress.plan.day}."
        )
    what = f"{name}, which has ended" if day > progress.ends else f"the one in which {name} opened"
    return (
        f"{day} is after {end}, so it counts for a later period, and not for {what}. If it was "
        "done earlier, enter that date."
    )


def _requirement(plan: Plan, element: str, evaluator: Evaluator) -> Requirement | None:
    """Return the requirement on the plan's first day, or else one that has begun by its last."""
    on_first_day = evaluator.requirement_on(element, plan.date)
    return on_first_day or evaluator.requirement_on(element, plan.day)


def _countable_elements(plan: Plan, rulebook: Rulebook) -> list[str]:
    """Return the plan's elements that the planned drill would count for."""
    return [element for element in plan.elements if covers(plan, rulebook.element(element))]


def moved_to(plan: Plan, day: date) -> Plan:
    """Return a copy of a plan that starts on `day`, runs as long, and names no one."""
    until = plan.until and day + (plan.until - plan.date)
    return replace(
        plan,
        date=day,
        until=until,
        people=(),
        shift=None,
        state="planned",
        automatic=False,
        drill=None,
        again=bool(plan.again),
    )
