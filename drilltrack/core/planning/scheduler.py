"""Choosing dates and shifts for what is needed."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache

from drilltrack.core.facts import Participant, Plan
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import DAY, Span
from drilltrack.core.planning.needs import (
    SEASON_LEAD,
    Need,
    Window,
)
from drilltrack.core.planning.shift_cover import smallest_cover, union
from drilltrack.core.planning.shifts import Slot, slot_of, start_of
from drilltrack.core.planning.situation import (
    Proposal,
    Situation,
    Unplaced,
    Unreachable,
    rounds_of_needs,
)

# Drills this many days apart no longer weigh on each other.
_FAR_APART = 45


def propose(situation: Situation) -> Proposal:
    """Drills on single days and, in the weeks that a shift roster covers, on its shifts."""
    usual = [*situation.replaced, *(plan for plan in situation.plans if not plan.people)]
    if situation.crews:
        usual += propose(
            situation._replace(crews={}, plans=[*situation.plans, *situation.replaced])
        ).plans
    scheduler = _Scheduler(situation, usual)
    for needs in rounds_of_needs(situation, scheduler.proposal.plans, bool(situation.crews)):
        for need in needs:
            scheduler.place(need)
    scheduler.proposal.plans.sort(key=lambda plan: (plan.date, plan.time or ""))
    return scheduler.proposal


class _Scheduler:
    def __init__(self, situation: Situation, usual: Sequence[Plan]) -> None:
        """`usual` has the drills on the days that they would have without a roster."""
        self._situation = situation
        self._usual = usual
        days = [slot.day for slot in situation.crews]
        self._rostered = Span(min(days, default=date.max), max(days, default=date.min))
        self._slots = [slot for slot in situation.crews if slot.day not in situation.closed]
        self._taken = Counter(slot_of(plan, situation.hours) for plan in situation.plans)
        # Several groups often owe the same people in the same weeks.
        self._cover = cache(smallest_cover)
        self.proposal = Proposal([], [], [])

    def place(self, need: Need) -> None:
        if not self._belongs_in_roster(need):
            if need.office:
                self._place_without_shift(need, need.office)
            return
        chances = self._chances(need)
        # The office counts as one more person, on duty in every shift that would complete it.
        office_slots = self._office_slots(need.office) if need.office else []
        masks: dict[Slot, int] = dict.fromkeys(office_slots, 1)
        for bit, slots in enumerate(chances.values(), start=1):
            for slot in slots:
                masks[slot] = masks.get(slot, 0) | 1 << bit
        if need.office and not office_slots:
            self._place_without_shift(need, need.office)

        needed = set(need.needed)
        for slot in sorted(self._choose(masks, need)):
            crew = self._situation.crews[slot]
            reached = {
                (p, element) for p, element in needed if p.label in crew and p.tenure_on(slot.day)
            }
            reached = reached if need.repeats.limit.holds(slot.day) else set()
            needed -= reached
            completes = slot in office_slots
            office_slots = [] if completes else office_slots
            elements = [e for e in need.elements if completes or e in {e for _, e in reached}]
            if elements:
                people = tuple(self._situation.staff.participant(n, slot.day) for n in sorted(crew))
                limit = need.office.limit if completes and need.office else need.repeats.limit
                self._add(slot, tuple(elements), people, limit)

    def _belongs_in_roster(self, need: Need) -> bool:
        """A few weeks of shifts must not draw in the whole year's drills."""
        best, limit = need.office or need.repeats
        if self._rostered.overlap(self._situation.horizon).is_empty:
            # Then nobody can be reached, and the proposal should say so.
            return True
        days = [
            plan.date
            for plan in self._usual
            if limit.holds(plan.date) and not set(plan.elements).isdisjoint(need.elements)
        ]
        if days and best.end - best.start > SEASON_LEAD:
            return any(map(self._rostered.holds, days))
        return not self._rostered.overlap(best).is_empty

    def _office_slots(self, window: Window) -> list[Slot]:
        """None if the roster misses the best days, which a drill without a shift can still have."""
        span = window.best if self._open_days(window.best) else window.limit
        return [slot for slot in self._slots if span.holds(slot.day)]

    def _chances(self, need: Need) -> dict[Member, list[Slot]]:
        """The shifts in which to reach each person who can be reached."""
        chances = {}
        for person in sorted({person for person, _ in need.needed}, key=lambda p: p.label):
            worked = [slot for slot, crew in self._situation.crews.items() if person.label in crew]
            usable = [
                slot
                for slot in worked
                if slot.day not in self._situation.closed and person.tenure_on(slot.day)
            ]
            best, limit = ([s for s in usable if span.holds(s.day)] for span in need.repeats)
            lapse = min((day for who, day in need.lapses if who == person), default=date.max)
            in_time = [slot for slot in best or limit if slot.day <= lapse]
            if slots := in_time or best or limit:
                chances[person] = slots
            else:
                reason = self._why_unreachable(person, worked, need.repeats.limit)
                self.proposal.unreachable.extend(
                    Unreachable(person.label, element, reason)
                    for element in need.elements
                    if (person, element) in need.needed
                )
        return chances

    def _choose(self, masks: dict[Slot, int], need: Need) -> list[Slot]:
        """The fewest slots that reach everyone, sharing no shift with another drill if possible."""
        cover = self._cover(frozenset(masks.values()))
        free = frozenset(mask for slot, mask in masks.items() if not self._taken[slot])
        if not all(any(crew & mask == crew for mask in free) for crew in cover):
            other = self._cover(free)
            if len(other) <= len(cover) and union(other) == union(cover):
                cover = other
        chosen: list[Slot] = []
        reached = 0
        for position, crew in enumerate(cover):
            # Any shift will do that has the people whom no other chosen shift has.
            essential = crew & ~reached & ~union(cover[position + 1 :])
            if essential:
                options = [slot for slot, mask in masks.items() if mask & essential == essential]
                rank = self._ranking(need.repeats.best, need.urgent and bool(essential & 1), chosen)
                chosen.append(min(options, key=rank))
                reached |= masks[chosen[-1]]
        return chosen

    def _place_without_shift(self, need: Need, window: Window) -> None:
        for span in window:
            days = self._open_days(span)
            days = [day for day in days if not self._rostered.holds(day)] or days
            if days := [day for day in days if day.weekday() < 5] or days:
                rank = self._ranking(window.best, need.urgent, [])
                self._add(min(map(Slot, days), key=rank), need.elements, (), window.limit)
                return
        start, end = window.limit
        reason = f"every day from {start} to {end} is a holiday, a blackout or a partner's drill"
        self.proposal.unplaced.extend(Unplaced(element, reason) for element in need.elements)

    def _ranking(
        self, best: Span, urgent: bool, also_taken: list[Slot]
    ) -> Callable[[Slot], tuple[object, ...]]:
        """Orders slots, best first: free, then early if urgent, and otherwise far from the rest."""
        busy = Counter(slot.day.toordinal() for slot in (*self._taken.elements(), *also_taken))
        middle = (best.start.toordinal() + best.end.toordinal()) // 2

        def rank(slot: Slot) -> tuple[object, ...]:
            day = slot.day.toordinal()
            # Nobody has notice of a drill on the day that it is planned.
            load = self._taken[slot], busy[day], slot.day == self._situation.horizon.start
            room = min((abs(day - other) for other in busy), default=_FAR_APART)
            return *load, day if urgent else -min(room, _FAR_APART), abs(day - middle), slot

        return rank

    def _add(
        self, slot: Slot, elements: tuple[str, ...], people: tuple[Participant, ...], limit: Span
    ) -> None:
        day, time = slot.day, None
        if slot.shift:
            is_free = limit.holds(day + DAY) and day + DAY not in self._situation.closed
            day, time = start_of(self._situation.hours, slot, self._taken[slot], is_free)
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
        if any(span.holds(slot.day) for slot in worked):
            return "on duty only on holidays, blackouts or a partner's drill days"
        ending = f" (the shift roster ends on {last_day})" if last_day < span.end else ""
        return f"has no shift from {span.start} to {span.end}{ending}"
