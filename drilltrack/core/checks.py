"""What every record must pass, whether it is typed, imported from a sheet or sent in a bundle."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import lru_cache
from typing import cast

from drilltrack.core.codec import fields_holding
from drilltrack.core.compliance.profile import CLOCK_TIME, check_setting
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import (
    Action,
    Confirmation,
    Cue,
    Debrief,
    Drill,
    Duties,
    Excusal,
    Exemption,
    Fact,
    Participant,
    Person,
    Plan,
    Setting,
)
from drilltrack.core.names import MAX_NAME, name_key
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import EARLIEST, LATEST
from drilltrack.core.text import MAX_TEXT, too_long

# Room for the address that tells namesakes apart.
_MAX_LABEL = MAX_NAME + 260
_BAD_ELEMENTS = "No element is named, or one is named twice."
# An exemption that is ended on its first day runs until the day before.
_YEARS = range(EARLIEST.year - 1, LATEST.year + 1)
_NOT_IN_A_NAME = re.compile("[;\t\n]")
_texts_of = fields_holding(Drill, str)


def check(fact: Fact, office: str, today: date, earlier: Iterable[Fact] = ()) -> None:
    """Refuse a record for any flaw that its `earlier` versions did not already have."""
    if isinstance(fact, Drill) and _is_plainly_sound(fact, office, today):
        return
    if found := [*fatal_problems(fact, office, today), *tolerated_problems(fact, office)]:
        tolerated = {
            str(problem) for version in earlier for problem in tolerated_problems(version, office)
        }
        for error in found:
            if str(error) not in tolerated:
                raise error


def fatal_problems(fact: Fact, office: str, today: date) -> Iterator[UserError]:
    """What no format has allowed."""
    days = fields_holding(cast(type, type(fact)), date)(fact)
    if isinstance(fact, Person):
        days += tuple(posting.start for posting in fact.postings)
    for day in days:
        if day and day.year not in _YEARS:
            yield UserError(f"{day} is an impossible date.")
    match fact:
        case Drill():
            yield from _drill_problems(fact, office, today)
        case Plan() | Cue():
            for time in (fact.time, getattr(fact, "actual", None)):
                if time is not None and not re.fullmatch(CLOCK_TIME, time):
                    yield UserError(f'"{time}" is an impossible time.')
            if isinstance(fact, Plan) and not _are_distinct(fact.elements):
                yield UserError(_BAD_ELEMENTS)
        case Confirmation() if fact.on > today:
            yield UserError(
                f"{fact.on} is in the future. Confirm an item once it holds.", field="on"
            )
        case Setting():
            yield from _setting_problems(fact)


def tolerated_problems(fact: Fact, office: str) -> Iterator[UserError]:
    """What a record of format 1 may have, and must still open with."""
    for text in fields_holding(cast(type, type(fact)), str)(fact):
        if text and len(text) > MAX_TEXT:
            yield too_long(text)
    match fact:
        case Drill() | Plan():
            yield from _partner_and_name_problems(fact, office)
        case Debrief():
            for name in fact.evaluators:
                yield from _name_problems(name, _MAX_LABEL)
        case Person() if fact.live:
            yield from _name_problems(fact.name, MAX_NAME)
            yield from _setting_problems(Setting("email", fact.email))
            if fact.left and fact.left < fact.joined:
                yield UserError(
                    f"{fact.name} would leave before joining, on {fact.joined}. Check the dates.",
                    field="on",
                )
        case (
            Exemption(reason=text)
            | Excusal(reason=text)
            | Duties(position=text)
            | Action(text=text)
            | Cue(what=text)
        ) if not text.strip():
            yield UserError(f"The {fact.kind} has no text. Give a few words.")


def own_partner(office: str) -> UserError:
    return UserError(f"{office} cannot be its own partner. Name the other office.", field="partner")


def _is_plainly_sound(drill: Drill, office: str, today: date) -> bool:
    """A shortcut for imports. It must never pass a drill that the full checks would refuse."""
    return (
        EARLIEST <= drill.date <= today <= LATEST
        and not (drill.start or drill.end)
        and drill.partner != office
        and len("".join(filter(None, _texts_of(drill)))) <= MAX_TEXT
        and _are_distinct(drill.elements)
        and _are_sound(drill.people)
    )


def _drill_problems(drill: Drill, office: str, today: date) -> Iterator[UserError]:
    if not _are_distinct(drill.elements):
        yield UserError(_BAD_ELEMENTS)
    if drill.date > today and drill.live:
        yield UserError(
            f"{drill.date} is in the future: today is {today} at {office}. Give the date that the "
            "drill was held.",
            NextStep("Or plan it", Task.ADD_PLAN),
            field="date",
        )
    if drill.start or drill.end:
        yield from _time_problems(drill, today)


def _are_distinct(elements: tuple[str, ...]) -> bool:
    return 0 < len(elements) == len(set(elements))


def _time_problems(drill: Drill, today: date) -> Iterator[UserError]:
    start, end = drill.start or "", drill.end or drill.start or ""
    if not start:
        yield UserError("It has an end and no start. Give when it started.", field="start")
    elif not all(map(_is_moment, (start, end))):
        yield UserError(f'"{start}" to "{end}" is an impossible time.')
    elif end < start:
        yield UserError(
            f"It would end at {end}, before it starts at {start}. Give the end's date.", field="end"
        )
    elif drill.live and end[:10] > today.isoformat():
        yield UserError(f"{end} is in the future. Give the end once it has ended.", field="end")
    elif not start[:10] <= drill.date.isoformat() <= end[:10]:
        yield UserError(
            f"It is dated {drill.date}, but starts at {start}. Correct one of them.", field="date"
        )


def _is_moment(text: str) -> bool:
    try:
        return datetime.fromisoformat(text).isoformat(" ", "minutes") == text and len(text) == 16
    except ValueError:
        return False


def _partner_and_name_problems(fact: Drill | Plan, office: str) -> Iterator[UserError]:
    if fact.partner == office:
        yield own_partner(office)
    if isinstance(fact, Plan) and fact.type == "real-event":
        yield UserError("A real event cannot be planned. Choose another type.")
    if isinstance(fact, Plan) and fact.until:
        if fact.until < fact.date:
            yield UserError(
                f"The window would end on {fact.until}, before it opens on {fact.date}.",
                field="until",
            )
        if fact.time:
            yield UserError(
                "An assignment is done in each person's own time. Leave the time out.", field="time"
            )
    if not _are_sound(fact.people):
        found = [
            problem for p in fact.people for problem in _participant_problems(p.name, p.person)
        ]
        yield from found or [UserError("Someone is named twice.")]


def _are_sound(people: tuple[Participant, ...]) -> bool:
    keys = {_checked_key(each.name, each.person) for each in people}
    return len(keys) == len(people) and None not in keys


@lru_cache(maxsize=8192)
def _checked_key(name: str, person: str | None) -> str | None:
    """None if the participant has a flaw. An import has the same few on every row."""
    return None if any(_participant_problems(name, person)) else name_key(name)


def _participant_problems(name: str, person: str | None) -> Iterator[UserError]:
    yield from _name_problems(name, _MAX_LABEL)
    if person is not None and not person.isalnum():
        yield UserError(f"{name[:30]} points to no possible record.")


def _name_problems(name: str, longest: int) -> Iterator[UserError]:
    if not name.strip() or len(name) > longest or _NOT_IN_A_NAME.search(name):
        yield UserError(f'"{name[:30]}" is not one person\'s name.')


def _setting_problems(setting: Setting) -> Iterator[UserError]:
    try:
        with in_field(setting.name):
            check_setting(setting)
    except UserError as error:
        yield error
