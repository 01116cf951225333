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
from drilltrack.readers.lexicon import fragment_regex, phrases, word_regex, word_set
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.reading import HELD, IGNORE, NOT_HELD
from drilltrack.readers.values.dates import month_number
from drilltrack.readers.values.days import Year, is_month, looks_dated, split_dates, year_in
from drilltrack.readers.values.status import (
    cancellation_hint,
    mentions_absence,
    mentions_completion,
    mentions_expiration,
    mentions_plans,
    mentions_real_event,
    read_status,
)

_ABOUT_THE_FILE = word_regex("captions.about_the_file")
_SEASONS = word_set("captions.seasons")
_FILLER = word_set("captions.filler")
_AROUND_A_PERSON = word_set("captions.around_a_person")
_IN_CHARGE = word_regex("captions.in_charge")
_RECORDS = phrases("captions.records")
_DEADLINES = word_regex("captions.deadlines")
_DRILLS = fragment_regex("captions.drills")
_OPENS_REAL = fragment_regex("notes.real")
_YEAR = phrases("log_headings.date_parts.year")
_DASH = re.compile(r"\s[-–—]\s|[–—]")
_DASH_OR_BRACKET = re.compile(r"\s[-–—]\s|[:()–—|]")
_POSSESSIVE = re.compile(r"['’]s\b")
_MOST_WORDS_IN_AN_OFFICE = 3
#: How much of a title is quoted to the user.
_LONGEST_QUOTE = 60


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
        for each in _captions_in_row(row, context):
            caption = each.over(caption)._replace(unknown=each.unknown or caption.unknown)
    return caption


def with_verdict(
    caption: Caption, rows: Sequence[Row], sheet: Sheet, context: ImportContext
) -> Caption:
    """Leave out what is under some titles, if the user said not to count one of them."""
    addresses = (address for row in rows for address in row.addresses())
    if any(context.table.pointed.verdict(sheet, address) == NOT_HELD for address in addresses):
        return caption._replace(is_left_out=True, unknown="")
    return caption


def mark_titles(rows: Sequence[Row], sheet: Sheet, context: ImportContext) -> None:
    """Mark the titles or section headings that say something about the rows under them."""
    if not context.reading.cells:
        return
    for row in rows:
        if key_in([row]):
            context.reading.mark(sheet, row.addresses(), CellState("used", "A legend"))
        elif any(caption_of([row], context)._replace(unknown="")):
            context.reading.mark(sheet, row.addresses(), CellState("used", "A title"))


def caption_in(text: str, source: str, context: ImportContext) -> Caption:
    """Read one title or sheet name. `source` is how to refer to it, such as "the title"."""
    if about_the_file := _ABOUT_THE_FILE.search(text):
        text = text[: about_the_file.start()].strip(" (-–—,")
    year = year_in(text, f'{source} "{text[:_LONGEST_QUOTE]}"')
    if answered := context.reading.answer("means", text, lambda value: [_answered(value, context)]):
        return answered[0]._replace(year=year)
    dates, rest = split_dates(text)
    rest = " ".join(rest.replace("\0", " ").split()).strip(" -–—,")
    drill, is_filler = _drill_name(rest, context), _is_filler(rest)
    caption = Caption(
        office=context.office_in(text) or "",
        elements=drill,
        people="" if drill or is_filler else _person_in(rest, context),
        is_real=mentions_real_event(text) and not _DRILLS.search(text),
        against=text if _is_against(text) else "",
    )
    is_understood = any(caption) or is_filler or is_month(text)
    day = dates[0] if len(dates) == 1 and not mentions_plans(text) else ""
    return caption._replace(day=day, year=year, unknown="" if is_understood else text)


def _captions_in_row(row: Row, context: ImportContext) -> list[Caption]:
    """Read a row as labels with their values if it has any known ones, or else as titles."""
    pairs = labeled(row, context)
    captions = [c for pair in pairs if (c := _from_label(*pair, context)) is not None]
    has_known_labels = pairs and all(hint_of(label).field for label, _ in pairs)
    if not (captions or has_known_labels):
        captions = [caption_in(text, "the title", context) for text in row.texts]
    if len({each.elements for each in captions if each.elements}) > 1:
        # Several drills in a row are more likely a grid's header that was not recognized.
        return [Caption(unknown=" ".join(row.texts))]
    return captions


def _is_filler(text: str) -> bool:
    """Return whether a title says nothing about the drills, as with "2nd quarter, page 2"."""
    return all(word in _FILLER or word.isdigit() or month_number(word) for word in words(text))


def _drill_name(text: str, context: ImportContext) -> str:
    """Return the title without the office's name if the rest names elements."""
    pieces = [piece for piece in _DASH.split(text) if not context.office_in(piece.strip())]
    tokens = " - ".join(pieces).split()
    for start in range(min(_MOST_WORDS_IN_AN_OFFICE + 1, len(tokens))):
        office, name = " ".join(tokens[:start]), " ".join(tokens[start:])
        if office and not context.office_in(office):
            continue
        is_a_season = " ".join(filter(str.isalpha, words(name))) in _SEASONS
        if context.find_elements(name) and not is_a_season:
            return name
    return ""


def _person_in(text: str, context: ImportContext) -> str:
    """Return the staff member whose drills a title says that these are, or else ""."""
    for piece in _DASH_OR_BRACKET.split(_POSSESSIVE.sub("", text)):
        kept = [w for w in piece.split() if w.lower() not in _AROUND_A_PERSON and not w.isdigit()]
        if kept and context.is_staff(name := " ".join(kept)) and not _IN_CHARGE.search(text):
            return name
    return ""


def _is_against(text: str) -> bool:
    """Return whether a caption suggests that the drills below it were not held."""
    if mentions_expiration(text) or cancellation_hint(text) or mentions_absence(text):
        # "A = absent" is a legend.
        return "=" not in text
    # "Sign-off sheet (due by March 1)" is still a record of what was done.
    is_record = mentions_completion(text) or _RECORDS.found_in(text)
    return mentions_plans(_DEADLINES.sub("", text) if is_record else text)


def _from_label(label: str, value: str, context: ImportContext) -> Caption | None:
    """Read a pair such as "Date: 2/17/2026". Return None if it says nothing about the rows."""
    field = hint_of(label).field
    if field == "date" and value and not mentions_plans(label):
        return Caption(day=value, year=year_in(value, "the date above"))
    if _may_name_a_participant(label, value, context):
        is_participant = field in ("person", "people") or _RECORDS.found_in(label)
        return Caption(people=value) if is_participant else None
    if field == "elements" or (field == "type" and context.find_elements(value)):
        return Caption(elements=value)
    if field == "office" and value:
        return Caption(office=context.office_in(value) or value)
    if field in ("status", "notes"):
        return _from_remark(field, value, context)
    if field == "type" and _OPENS_REAL.match(value):
        return Caption(is_real=True)
    if _YEAR.matches(label) and not looks_dated(value):
        return Caption(year=year_in(value, f'"{label}"'))
    return None


def _may_name_a_participant(label: str, value: str, context: ImportContext) -> bool:
    is_other = hint_of(label).field in ("role", "aside", "signature", *Drill.texts)
    if is_other or _IN_CHARGE.search(label):
        return False
    return context.is_staff(value) and not context.find_elements(value)


def _from_remark(field: str, text: str, context: ImportContext) -> Caption | None:
    """Read a status or a note above the rows, if it may mean that the drill was not held."""
    says_not_held = read_status(text) == NOT_HELD
    if not (says_not_held or cancellation_hint(text)):
        return None
    if answer := context.reading.choice("means", text, (HELD, NOT_HELD)):
        return Caption(is_left_out=answer == NOT_HELD)
    if field == "status" and says_not_held:
        return Caption(is_left_out=True)
    return Caption(against=text)


def _answered(value: str, context: ImportContext) -> Caption:
    """Read the user's answer about what a title means."""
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
