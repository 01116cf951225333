"""Reads what a sheet's name, titles and section headings say about the rows below them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill
from drilltrack.core.text import words
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of
from drilltrack.readers.drill_log.legends import key_in
from drilltrack.readers.drill_log.segment.forms import labeled
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.reading import HELD, IGNORE, NOT_HELD
from drilltrack.readers.values.dates import month_number
from drilltrack.readers.values.days import Year, is_month, looks_dated, split_dates, year_in
from drilltrack.readers.values.elements import FILLER_WORDS
from drilltrack.readers.values.status import (
    cancellation_hint,
    mentions_absence,
    mentions_completion,
    mentions_expiration,
    mentions_plans,
    mentions_real_event,
    read_status,
)

#: Words that introduce a date about the file itself, as in "Updated 3/1/2026".
_OF_THE_FILE = re.compile(
    r"(?i)\b(updated|printed|exported|revised|generated|as of|run|prepared)\b"
)
_PERIODS = frozenset(
    "quarter qtr half first second third fourth 1st 2nd 3rd 4th h1 h2 year winter continued cont "  # noqa: SIM905
    "page total totals subtotal".split()
)
_OF_A_PERSON = frozenset(["transcript", "training", "history", "learner", "individual"])
#: Words that introduce the person who keeps the log or ran the drill, not who took it.
_BY = re.compile(r"(?i)\b(by|contact|questions|see|ask|lead|leader|focal|poc|owner|mic|soo|wcm)\b")
_RECORDS = frozenset(
    ["log", "sign", "signoff", "record", "records", "register", "tracker", "attendance"]
)


class Caption(NamedTuple):
    """What a title or a section heading says about every row under it."""

    office: str = ""
    #: The drill's name and date, as text that has not been read yet.
    elements: str = ""
    day: str = ""
    #: Whose rows these are, in a transcript or a workbook with a sheet for each person.
    people: str = ""
    year: Year | None = None
    is_real: bool = False
    #: Text, such as "Planned", which suggests that the drills below were not held.
    against: str = ""
    #: Whether an answer or a status says for certain that they were not held.
    is_left_out: bool = False
    #: Text that was not understood, and so needs a question.
    unknown: str = ""

    def over(self, outer: "Caption") -> "Caption":
        """Return this caption, with its blank fields filled in from the caption above it."""
        pairs = zip(self, outer, strict=True)
        return Caption._make(own or other for own, other in pairs)._replace(unknown=self.unknown)


def caption_of(rows: Sequence[Row], context: ImportContext) -> Caption:
    """Combine the title rows above a table into one caption. Later rows win."""
    caption = Caption()
    for row in rows:
        pairs = labeled(row, context)
        known = [c for pair in pairs if (c := _from_label(*pair, context)) is not None]
        if not known and not (pairs and all(hint_of(label).field for label, _ in pairs)):
            known = [caption_in(text, "the title", context) for text in row.texts]
        if len({each.elements for each in known if each.elements}) > 1:
            # More likely a grid's header that was not recognized than one drill's title.
            known = [Caption(unknown=" ".join(row.texts))]
        for each in known:
            caption = each.over(caption)._replace(unknown=each.unknown or caption.unknown)
    return caption


def mark_titles(rows: Sequence[Row], sheet: Sheet, context: ImportContext) -> None:
    """Mark the titles or section headings that say something about the rows under them."""
    for row in rows if context.reading.cells else ():
        if key_in([row]):
            context.reading.mark(sheet, row.addresses(), CellState("used", "A legend"))
        elif any(caption_of([row], context)._replace(unknown="")):
            context.reading.mark(sheet, row.addresses(), CellState("used", "A title"))


def caption_in(text: str, source: str, context: ImportContext) -> Caption:
    about_file = _OF_THE_FILE.search(text)
    text = text[: about_file.start()].strip(" (-–—,") if about_file else text
    year = year_in(text, f'{source} "{text[:60]}"')
    if answered := context.reading.answer("means", text, lambda value: [_answered(value, context)]):
        return answered[0]._replace(year=year)
    dates, rest = split_dates(text)
    rest = " ".join(rest.replace("\0", " ").split()).strip(" -–—,")
    office = context.office_in(text)
    name = _drill_name(rest, context)
    is_real = mentions_real_event(text) and "drill" not in text.casefold()
    against = _is_against(text)
    plain = all(w in FILLER_WORDS | _PERIODS or w.isdigit() or month_number(w) for w in words(rest))
    person = "" if name or plain else _person_in(rest, context)
    is_known = office or name or person or is_real or against or plain or is_month(text)
    return Caption(
        office or "",
        name,
        dates[0] if len(dates) == 1 and not mentions_plans(text) else "",
        person,
        year,
        is_real,
        text if against else "",
        unknown="" if is_known else text,
    )


def _drill_name(text: str, context: ImportContext) -> str:
    """Return the title without the office's name if the rest names elements."""
    pieces = re.split(r"\s[-–—]\s|[–—]", text)
    tokens = " - ".join(piece for piece in pieces if not context.office_in(piece.strip())).split()
    for skipped in range(min(4, len(tokens))):
        if not skipped or context.office_in(" ".join(tokens[:skipped])):
            name = " ".join(tokens[skipped:])
            # A heading of just "Winter" names a season, not the Winter Storm element.
            if context.find_elements(name) and [w for w in words(name) if w.isalpha()] != [
                "winter"
            ]:
                return name
    return ""


def _person_in(text: str, context: ImportContext) -> str:
    """Return the staff member that a title names, if that is all that it says."""
    for piece in re.split(r"\s[-–—]\s|[:()–—|]", re.sub(r"['’]s\b", "", text)):
        kept = [
            w
            for w in piece.split()
            if w.lower() not in FILLER_WORDS | _OF_A_PERSON and not w.isdigit()
        ]
        if kept and context.is_staff(name := " ".join(kept)) and not _BY.search(text):
            return name
    return ""


def _is_against(text: str) -> bool:
    """Return whether a caption suggests that the drills below it were not held."""
    if mentions_expiration(text) or cancellation_hint(text) or mentions_absence(text):
        return "=" not in text
    # "Sign-off sheet (due by March 1)" is still a record of what was done.
    is_record = mentions_completion(text) or not _RECORDS.isdisjoint(words(text))
    return mentions_plans(re.sub(r"(?i)\b(due|deadline|next)\b", "", text) if is_record else text)


def _from_label(label: str, value: str, context: ImportContext) -> Caption | None:
    field = hint_of(label).field
    if field == "date" and value and not mentions_plans(label):
        return Caption(day=value, year=year_in(value, "the date above"))
    is_about = field not in ("role", "aside", "signature", *Drill.texts) and not _BY.search(label)
    if is_about and context.is_staff(value) and not context.find_elements(value):
        is_named = field in ("person", "people") or _RECORDS.intersection(words(label))
        return Caption(people=value) if is_named else None
    if field == "elements" or (field == "type" and context.find_elements(value)):
        return Caption(elements=value)
    if field == "office" and value:
        return Caption(office=context.office_in(value) or value)
    if field in ("status", "notes") and (
        read_status(value) == NOT_HELD or cancellation_hint(value)
    ):
        is_sure = field == "status" and read_status(value) == NOT_HELD
        answer = context.reading.choice("means", value, (HELD, NOT_HELD))
        if is_sure and not answer:
            answer = NOT_HELD
        return Caption(is_left_out=answer == NOT_HELD) if answer else Caption(against=value)
    if field == "type" and value.lower().startswith(("real", "actual")):
        return Caption(is_real=True)
    if words(label) == ["year"] and not looks_dated(value):
        return Caption(year=year_in(value, f'"{label}"'))
    return None


def _answered(value: str, context: ImportContext) -> Caption:
    word = value.strip().lower()
    if word in (IGNORE, HELD, NOT_HELD, "real-event"):
        return Caption(is_left_out=word == NOT_HELD, is_real=word == "real-event")
    if context.known.rulebook.find_list(value):
        return Caption(elements=value)
    if office := context.known.any_office(value):
        return Caption(office=office)
    raise UserError(
        f'"{value}" is not a valid answer. Give elements, an office, held, not-held or ignore.'
    )
