"""The planner for one-day drills, which picks a date and a shift for each need."""

from calendar import SATURDAY
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache

from drilltrack.core.facts import Participant, Plan
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import DAY, Span
from drilltrack.core.planning.needs import SEASON_LEAD, Need, Window
from drilltrack.core.planning.shift_cover import smallest_cover, union
from drilltrack.core.planning.shifts import Slot, slot_of, start_of
from drilltrack.core.planning.situation import (
    Proposal,
    Situation,
    Unplaced,
    Unreachable,
    rounds_of_needs,
)

# The planner spreads drills out, but gains nothing from a gap of more than this many days.
_FAR_APART = 45
# In a bit mask of who is on duty, the lowest bit is the office itself and the rest are people.
_OFFICE_BIT = 1


def propose(situation: Situation) -> Proposal:
    """Propose one-day drills. In the weeks that a shift roster covers, put them on its shifts."""
    without_roster = [*situation.replaced, *(plan for plan in situation.plans if not plan.people)]
    if situation.crews:
        all_plans = [*situation.plans, *situation.replaced]
        without_roster += propose(situation._replace(crews={}, plans=all_plans)).plans
    scheduler = _Scheduler(situation, without_roster)
    for needs in rounds_of_needs(situation, scheduler.proposal.plans, bool(situation.crews)):
        for need in needs:
            scheduler.place(need)
    scheduler.proposal.plans.sort(key=lambda plan: (plan.date, plan.time or ""))
    return scheduler.proposal


class _Scheduler:
    """Builds a proposal one need at a time, and tracks which slots are taken."""

    def __init__(self, situation: Situation, without_roster: Sequence[Plan]) -> None:
        self._situation = situation
        # The drills on the dates that they would have if there were no shift roster.
        self._without_roster = without_roster
        days = [slot.day for slot in situation.crews]
        self._roster_span = Span(min(days, default=date.max), max(days, default=date.min))
        self._slots = [slot for slot in situation.crews if slot.day not in situation.closed]
        self._taken = Counter(slot_of(plan, situation.hours) for plan in situation.plans)
        # Several groups of elements are often needed by the same people in the same weeks.
        self._cover = cache(smallest_cover)
        self.proposal = Proposal([], [], [])

    def place(self, need: Need) -> None:
        """Add the drills that meet a need to the proposal, or record why that is impossible."""
        if not self._belongs_in_roster(need):
            if need.office:
                self._place_without_shift(need, need.office)
            return
        slots_by_person = self._slots_by_person(need)
        office_slots = self._office_slots(need.office) if need.office else []
        if need.office and not office_slots:
            self._place_without_shift(need, need.office)
        chosen = self._choose(_masks(office_slots, slots_by_person), need)
        self._place_on_shifts(need, sorted(chosen), office_slots)

    def _place_on_shifts(self, need: Need, slots: list[Slot], office_slots: list[Slot]) -> None:
        """Add a drill in each slot, with only the elements that are still needed by then."""
        remaining = set(need.needed)
        # The earliest slot that counts for the office gets all of the elements.
        office_slot = next((slot for slot in slots if slot in office_slots), None)
        for slot in slots:
            reached = self._reached(slot, remaining, need.repeats.limit)
            remaining -= reached
            if need.office and slot == office_slot:
                self._add(slot, need.elements, self._crew(slot), need.office.limit)
            elif reached:
                wanted = {element for _, element in reached}
                elements = tuple(element for element in need.elements if element in wanted)
                self._add(slot, elements, self._crew(slot), need.repeats.limit)

    def _reached(
        self, slot: Slot, remaining: set[tuple[Member, str]], limit: Span
    ) -> set[tuple[Member, str]]:
        """Return the pairs of person and element that a drill in this slot would take care of."""
        if not limit.contains(slot.day):
            return set()
        crew = self._situation.crews[slot]
        return {
            (person, element)
            for person, element in remaining
            if person.label in crew and person.tenure_on(slot.day)
        }

    def _crew(self, slot: Slot) -> tuple[Participant, ...]:
        names = sorted(self._situation.crews[slot])
        return tuple(self._situation.staff.participant(name, slot.day) for name in names)

    def _belongs_in_roster(self, need: Need) -> bool:
        """Return whether to meet a need on the roster's shifts.

        A roster that covers a few weeks must not pull in the whole year's drills.
        """
        best, limit = need.window
        if self._roster_span.overlap(self._situation.horizon).is_empty:
            # No one can be reached. Trying anyway makes the proposal say so.
            return True
        days = [
            plan.date
            for plan in self._without_roster
            if limit.contains(plan.date) and not set(plan.elements).isdisjoint(need.elements)
        ]
        if days and best.end - best.start > SEASON_LEAD:
            return any(map(self._roster_span.contains, days))
        return not self._roster_span.overlap(best).is_empty

    def _office_slots(self, window: Window) -> list[Slot]:
        """Return the shifts in which to hold the office's drill.

        The list is empty if the roster misses the best days. A drill with no shift can use those.
        """
        span = window.best if self._open_days(window.best) else window.limit
        return [slot for slot in self._slots if span.contains(slot.day)]

    def _slots_by_person(self, need: Need) -> dict[Member, list[Slot]]:
        """Return the shifts in which to reach each person, and record who cannot be reached."""
        slots_by_person = {}
        people = {person for person, _ in need.needed}
        for person in sorted(people, key=lambda person: person.label):
            worked = [slot for slot, crew in self._situation.crews.items() if person.label in crew]
            if slots := self._best_slots(person, worked, need):
                slots_by_person[person] = slots
            else:
                reason = self._why_unreachable(person, worked, need.repeats.limit)
                self.proposal.unreachable.extend(
                    Unreachable(person.label, element, reason)
                    for element in need.elements
                    if (person, element) in need.needed
                )
        return slots_by_person

    def _best_slots(self, person: Member, worked: list[Slot], need: Need) -> list[Slot]:
        """Return a person's usable shifts.

        Shifts on the best days are preferred, and then those before their last drill expires.
        """
        closed = self._situation.closed
        usable = [slot for slot in worked if slot.day not in closed and person.tenure_on(slot.day)]
        slots = [slot for slot in usable if need.repeats.best.contains(slot.day)]
        if not slots:
            slots = [slot for slot in usable if need.repeats.limit.contains(slot.day)]
        expires = min((day for who, day in need.expirations if who == person), default=date.max)
        return [slot for slot in slots if slot.day <= expires] or slots

    def _choose(self, masks: dict[Slot, int], need: Need) -> list[Slot]:
        """Return the fewest slots that reach everyone, avoiding other drills if possible."""
        cover = self._cover(frozenset(masks.values()))
        free = frozenset(mask for slot, mask in masks.items() if not self._taken[slot])
        if not all(any(crew & mask == crew for mask in free) for crew in cover):
            free_cover = self._cover(free)
            if len(free_cover) <= len(cover) and union(free_cover) == union(cover):
                cover = free_cover
        chosen: list[Slot] = []
        reached = 0
        for position, crew in enumerate(cover):
            # Any shift will do, as long as it has the people who are in no other chosen shift.
            essential = crew & ~reached & ~union(cover[position + 1 :])
            if essential:
                options = [slot for slot, mask in masks.items() if mask & essential == essential]
                urgent = need.urgent and bool(essential & _OFFICE_BIT)
                chosen.append(min(options, key=self._ranking(need.repeats.best, urgent, chosen)))
                reached |= masks[chosen[-1]]
        return chosen

    def _place_without_shift(self, need: Need, window: Window) -> None:
        """Add a drill with only a date. Prefer days outside the roster, and then weekdays."""
        for span in (window.best, window.limit):
            days = self._open_days(span)
            days = [day for day in days if not self._roster_span.contains(day)] or days
            days = [day for day in days if day.weekday() < SATURDAY] or days
            if days:
                rank = self._ranking(window.best, need.urgent, [])
                self._add(min(map(Slot, days), key=rank), need.elements, (), window.limit)
                return
        start, end = window.limit
        reason = (
            f"every day from {start} to {end} is a holiday, a blackout or a partner's drill day"
        )
        self.proposal.unplaced.extend(Unplaced(element, reason) for element in need.elements)

    def _ranking(
        self, best: Span, urgent: bool, also_taken: list[Slot]
    ) -> Callable[[Slot], tuple[object, ...]]:
        """Return a sort key that puts the best slot first.

        Free slots come first. Among those, an urgent drill takes the earliest, and any other
        takes the one that is farthest from the other drills.
        """
        busy = Counter(slot.day.toordinal() for slot in (*self._taken.elements(), *also_taken))
        middle = (best.start.toordinal() + best.end.toordinal()) // 2

        def rank(slot: Slot) -> tuple[object, ...]:
            day = slot.day.toordinal()
            # A drill on the first day of the plan would give people no notice.
            is_first_day = slot.day == self._situation.horizon.start
            gap = min((abs(day - other) for other in busy), default=_FAR_APART)
            timing = day if urgent else -min(gap, _FAR_APART)
            return self._taken[slot], busy[day], is_first_day, timing, abs(day - middle), slot

        return rank

    def _add(
        self, slot: Slot, elements: tuple[str, ...], people: tuple[Participant, ...], limit: Span
    ) -> None:
        day, time = slot.day, None
        if slot.shift:
            may_pass_midnight = (
                limit.contains(day + DAY) and day + DAY not in self._situation.closed
            )
            day, time = start_of(self._situation.hours, slot, self._taken[slot], may_pass_midnight)
        self.proposal.plans.append(Plan(day, elements, time, slot.shift, people, automatic=True))
        self._taken[slot] += 1

    def _open_days(self, span: Span) -> list[date]:
        return [day for day in span.days() if day not in self._situation.closed]

    def _why_unreachable(self, person: Member, worked: list[Slot], limit: Span) -> str:
        last_day = max(slot.day for slot in self._situation.crews)
        span = limit.overlap(person.latest.fact.span)
        if not worked:
            return "not on the shift roster"
        if last_day < span.start:
            return f"the shift roster ends on {last_day}, before {span.start}"
        if any(span.contains(slot.day) for slot in worked):
            return "on duty only on holidays, blackouts or a partner's drill days"
        ending = f" (the shift roster ends on {last_day})" if last_day < span.end else ""
        return f"has no shift from {span.start} to {span.end}{ending}"


def _masks(office_slots: list[Slot], slots_by_person: dict[Member, list[Slot]]) -> dict[Slot, int]:
    """Return a bit mask for each slot of the people that a drill in it would reach.

    The office counts as one more person, who is on duty in each of `office_slots`.
    """
    masks = dict.fromkeys(office_slots, _OFFICE_BIT)
    for position, slots in enumerate(slots_by_person.values(), start=1):
        for slot in slots:
            masks[slot] = masks.get(slot, 0) | (1 << position)
    return masks
