"""The checks that every record must pass, whether it was typed, imported or sent in a bundle."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import lru_cache
from typing import cast

from drilltrack.core.codec import fields_of_type
from drilltrack.core.compliance.own_elements import definition_problems
from drilltrack.core.errors import UserError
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
    Tracking,
)
from drilltrack.core.names import MAX_NAME, name_key
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import EARLIEST, LATEST
from drilltrack.core.settings import CLOCK_TIME, check_setting
from drilltrack.core.text import MAX_TEXT, too_long

# A participant's name may include an email address, to distinguish two people with the same name.
_MAX_LABEL = MAX_NAME + 260
_BAD_ELEMENTS = "Choose at least one element, and don't list any element twice."
# An exemption that is ended on its first day is saved as ending the day before, so the range
# starts one year early.
_VALID_YEARS = range(EARLIEST.year - 1, LATEST.year + 1)
_NOT_IN_A_NAME = re.compile("[;\t\n]")
_DATE_LENGTH = len("2026-03-15")
_DATE_AND_TIME_LENGTH = len("2026-03-15 16:04")


def check(fact: Fact, office: str, today: date, earlier: Iterable[Fact] = ()) -> None:
    """Raise `UserError` if the fact is invalid.

    A tolerated problem is allowed if one of the record's `earlier` versions already had it.
    """
    problems = [*fatal_problems(fact, office, today), *tolerated_problems(fact, office)]
    if not problems:
        return
    already_there = {
        str(problem) for version in earlier for problem in tolerated_problems(version, office)
    }
    for problem in problems:
        if str(problem) not in already_there:
            raise problem


def fatal_problems(fact: Fact, office: str, today: date) -> Iterator[UserError]:
    """Yield the problems that no database format has ever allowed."""
    yield from _date_problems(fact)
    match fact:
        case Drill():
            yield from _drill_problems(fact, office, today)
        case Plan():
            yield from _clock_time_problems(fact.time)
            if not _elements_are_valid(fact.elements):
                yield UserError(_BAD_ELEMENTS)
        case Cue():
            yield from _clock_time_problems(fact.time, fact.actual)
        case Confirmation() if fact.on > today:
            yield UserError(
                f"{fact.on} is in the future. Confirm an item only after it is true.", field="on"
            )
        case Setting():
            yield from _setting_problems(fact)
        case Tracking():
            yield from definition_problems(fact)


def tolerated_problems(fact: Fact, office: str) -> Iterator[UserError]:
    """Yield the problems that are rejected in new data but tolerated in old data.

    Format 1 allowed them, and its records must still open.
    """
    for text in fields_of_type(cast(type, type(fact)), str)(fact):
        if text and len(text) > MAX_TEXT:
            yield too_long(text)
    match fact:
        case Drill() | Plan():
            yield from _drill_or_plan_problems(fact, office)
        case Debrief():
            for name in fact.evaluators:
                yield from _name_problems(name, _MAX_LABEL)
        case Person() if fact.live:
            yield from _name_problems(fact.name, MAX_NAME)
            yield from _setting_problems(Setting("email", fact.email))
            if fact.left and fact.left < fact.joined:
                yield UserError(
                    f"{fact.name} would leave before joining on {fact.joined}. Check the dates.",
                    field="on",
                )
        case (
            Exemption(reason=text)
            | Excusal(reason=text)
            | Duties(position=text)
            | Action(text=text)
            | Cue(what=text)
        ) if not text.strip():
            yield UserError(f"The {fact.kind} has no text. Enter a few words.")


def own_partner_error(office: str) -> UserError:
    """Return the error for an office that names itself as its backup partner."""
    return UserError(
        f"{office} cannot be its own partner. Enter the other office.", field="partner"
    )


def _date_problems(fact: Fact) -> Iterator[UserError]:
    days = fields_of_type(cast(type, type(fact)), date)(fact)
    if isinstance(fact, Person):
        days += tuple(posting.start for posting in fact.postings)
    for day in days:
        if day and day.year not in _VALID_YEARS:
            yield UserError(f"{day} is not a valid date. Check the year.")


def _clock_time_problems(*times: str | None) -> Iterator[UserError]:
    for time in times:
        if time is not None and not re.fullmatch(CLOCK_TIME, time):
            yield UserError(f'"{time}" is not a valid time. Use HH:MM, such as 14:30.')


def _drill_problems(drill: Drill, office: str, today: date) -> Iterator[UserError]:
    if not _elements_are_valid(drill.elements):
        yield UserError(_BAD_ELEMENTS)
    if drill.date > today and drill.live:
        yield UserError(
            f"{drill.date} is in the future: today is {today} at {office}. Enter the date when "
            "the drill was held.",
            NextStep("Or plan it", Task.ADD_PLAN),
            field="date",
        )
    if drill.start or drill.end:
        yield from _start_and_end_problems(drill, today)


def _elements_are_valid(elements: tuple[str, ...]) -> bool:
    """Return True if there is at least one element and none is repeated."""
    return 0 < len(elements) == len(set(elements))


def _start_and_end_problems(drill: Drill, today: date) -> Iterator[UserError]:
    start = drill.start or ""
    end = drill.end or start
    start_day, end_day = start[:_DATE_LENGTH], end[:_DATE_LENGTH]
    if not start:
        yield UserError(
            "The drill has an end time but no start time. Enter when it started.", field="start"
        )
    elif not all(map(_is_date_and_time, (start, end))):
        yield UserError(f'"{start}" to "{end}" is not a valid time range.')
    elif end < start:
        yield UserError(
            f"The drill would end at {end}, before it starts at {start}. If it ended on a later "
            "day, include that date in the end time.",
            field="end",
        )
    elif drill.live and end_day > today.isoformat():
        yield UserError(
            f"{end} is in the future. Enter the end time after the drill ends.", field="end"
        )
    elif not start_day <= drill.date.isoformat() <= end_day:
        yield UserError(
            f"The drill is dated {drill.date} but starts at {start}. Correct one of them.",
            field="date",
        )


def _is_date_and_time(text: str) -> bool:
    """Return True if the text has exactly the form "2026-03-15 16:04", with no time zone."""
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError:
        return False
    return parsed.isoformat(" ", "minutes") == text and len(text) == _DATE_AND_TIME_LENGTH


def _drill_or_plan_problems(fact: Drill | Plan, office: str) -> Iterator[UserError]:
    if fact.partner == office:
        yield own_partner_error(office)
    if isinstance(fact, Plan) and fact.type == "real-event":
        yield UserError("A real event cannot be planned. Choose another type.", field="type")
    if isinstance(fact, Plan) and fact.until:
        if fact.until < fact.date:
            yield UserError(
                f"The window would end on {fact.until}, before it opens on {fact.date}.",
                field="until",
            )
        if fact.time:
            yield UserError(
                "Each person does this drill on their own shift, so leave the time blank.",
                field="time",
            )
    if not _participants_are_valid(fact.people):
        problems: list[UserError] = []
        for participant in fact.people:
            problems += _participant_problems(participant.name, participant.person)
        yield from problems or [UserError("Someone is listed twice. List each person once.")]


def _participants_are_valid(people: tuple[Participant, ...]) -> bool:
    """Return True if every participant is valid and no one is listed twice."""
    keys = {_key_if_valid(participant.name, participant.person) for participant in people}
    return len(keys) == len(people) and None not in keys


@lru_cache(maxsize=8192)
def _key_if_valid(name: str, person: str | None) -> str | None:
    """Return the key of the participant's name, or None if the participant is invalid.

    The result is cached because an import repeats the same few people on every row.
    """
    return None if any(_participant_problems(name, person)) else name_key(name)


def _participant_problems(name: str, person: str | None) -> Iterator[UserError]:
    yield from _name_problems(name, _MAX_LABEL)
    if person is not None and not person.isalnum():
        yield UserError(f"{name[:30]} has an invalid staff record id.")


def _name_problems(name: str, max_length: int) -> Iterator[UserError]:
    if not name.strip() or len(name) > max_length or _NOT_IN_A_NAME.search(name):
        yield UserError(f'"{name[:30]}" is not a valid name for one person.')


def _setting_problems(setting: Setting) -> Iterator[UserError]:
    try:
        check_setting(setting)
    except UserError as error:
        yield error
