"""Recognizes the words and marks that say whether a drill was held.

Missing a sign that it was not held would wrongly show a requirement as complete.
"""

import re
from functools import lru_cache

from drilltrack.core.text import words
from drilltrack.readers.lexicon import GAP, lowercase, phrases
from drilltrack.readers.table.reading import HELD, NOT_HELD
from drilltrack.readers.values.dates import MONTH_NAMES

_PLANS = phrases("status.plans")
_EXPIRATION = phrases("status.expiration")
_COMPLETION = phrases("status.completion", "status.completion_in_headings")
_YES = phrases("status.yes", "status.done", "status.completion")
_NO = phrases(
    "status.no", "status.not_done", "status.not_yet", "absence.absent", "absence.whole_cell"
)
_YES_OR_NO = phrases("status.yes", "status.no")
_CLOSED = phrases("status.closed")
_PARTLY = phrases("status.partly")
_BLANK = phrases("status.blank")
_NOT_APPLICABLE = phrases("status.not_applicable")

_AWAY = phrases("absence.absent", "absence.whole_cell")
_ABSENCE = phrases("absence.absent", "absence.in_notes")
_LEAVE_CODES = phrases("absence.leave_codes")
_LEAVE = phrases("absence.leave")
_OBSERVERS = phrases("absence.observers")

_REAL_EVENT = phrases("notes.real_event")
_WAS_REAL = phrases("notes.was_real")
_CALLED_OFF = phrases("notes.called_off")
_PUT_OFF = phrases("notes.put_off")
_PRODUCTS = phrases("notes.products")
_IN_PLACE_OF = phrases("notes.in_place_of")
_FROM_ANOTHER_DAY = phrases("notes.from_another_day")
_MONTHS = "|".join(month[:3] for month in MONTH_NAMES)
_TO_A_LATER_DAY = re.compile(
    rf"{_PUT_OFF.pattern}{GAP}(?:{phrases('notes.later').pattern}|\d+[/-]|{_MONTHS})"
)
_STARTS_NOT_DONE = re.compile(
    rf"\W*+(?:{phrases('notes.subjects').pattern}{GAP})*{phrases('notes.not_done').pattern}"
    rf"(?:\W*$|\s*[-–—(,:;.]|{GAP}{phrases('notes.after_not_done').pattern}\b)"
)
_STARTS_NOT_HELD = re.compile(
    rf"\W*+{phrases('status.not_yet', 'notes.not_held').pattern}"
    rf"(?:\W*$|\s*[-–—(,:;]|{GAP}{phrases('notes.after_not_held').pattern}\b)"
)
#: What comes between a status and a remark on it, as in "Done - see notes" or "Absent (leave)".
_BEFORE_REMARK = re.compile(r"[-–—,:;]\s+|\(\s*")

_CHECK_MARKS, _CROSSES = "✓✔☑☒✅√•●üþ", "✗✘☐❌"
#: A longer note is a description, even if it starts with a word like "Planned".
_LONGEST_STATUS_NOTE = 60
_LONGEST_PLACEHOLDER = 19
#: How much of a cell is read for its status.
_LONGEST_STATUS = 200


def mentions_plans(label: str) -> bool:
    """Return whether a heading or title is about the future: "Date (due)", "2026 Schedule"."""
    return _PLANS.found_in(label) or mentions_expiration(label)


def mentions_expiration(label: str) -> bool:
    return _EXPIRATION.found_in(label)


def mentions_completion(label: str) -> bool:
    return _COMPLETION.found_in(_PLANS.removed_from(label))


@lru_cache(maxsize=4096)
def mentions_absence(text: str) -> bool:
    return _AWAY.matches(text) or _ABSENCE.found_in(text)


def is_called_off(text: str) -> bool:
    if _CALLED_OFF.found_in(text):
        return True
    return _PUT_OFF.found_in(text) and _TO_A_LATER_DAY.search(lowercase(text)) is not None


def is_leave_code(text: str) -> bool:
    """Return whether the text is a leave code such as "AL", which could also be initials."""
    return _LEAVE_CODES.matches(text)


def is_leave_note(text: str) -> bool:
    """Return whether a note says that someone was away for a while: "mil leave", "TDY"."""
    return _LEAVE.found_in(text)


def is_not_applicable(text: str) -> bool:
    """Return whether a cell says that a drill is not required of someone: "N/A", "exempt"."""
    # "#N/A" is a formula's error.
    return _NOT_APPLICABLE.starts(text) and not text.startswith("#")


def is_observer(role: str) -> bool:
    return _OBSERVERS.matches(role)


def may_be_a_real_event(note: str) -> bool:
    return _REAL_EVENT.starts(note) or _WAS_REAL.found_in(note)


def mentions_real_event(text: str) -> bool:
    return _REAL_EVENT.found_in(text)


def is_real_event(text: str) -> bool:
    return _REAL_EVENT.matches(text)


@lru_cache(maxsize=4096)
def is_blank(text: str) -> bool:
    """Return whether a cell is empty, or has only a placeholder such as "N/A" or a dash."""
    return len(text) <= _LONGEST_PLACEHOLDER and (not text.strip(" \t-–—.") or _BLANK.matches(text))


@lru_cache(maxsize=4096)
def read_status(text: str) -> str | None:
    """Return `HELD` for "Done" or "✓", `NOT_HELD` for "Absent (leave)", or None if unclear."""
    text = text[:_LONGEST_STATUS]
    head, *rest = _BEFORE_REMARK.split(text, maxsplit=1)
    head = head.rstrip()
    if _CLOSED.matches(head) and rest:
        return read_status(rest[0].rstrip(")"))
    if _NO.matches(text) or _NO.matches(head) or (text and text[0] in _CROSSES):
        return NOT_HELD
    if not (_YES.matches(head) or text == "100%" or (head and _is_check(head, _CHECK_MARKS))):
        return None
    if rest and _weakens_a_yes(rest[0]):
        return None
    return HELD


def _weakens_a_yes(remark: str) -> bool:
    return bool(cancellation_hint(remark) or mentions_plans(remark) or _PARTLY.found_in(remark))


def is_check_mark(text: str) -> bool:
    return _is_check(text, f"{_CHECK_MARKS}xX")


def _is_check(text: str, marks: str) -> bool:
    # An emoji may have a second character that selects its style.
    return len(text) <= 2 and text[0] in marks


def is_plain_yes_or_no(text: str) -> bool:
    """Return whether the text is a bare yes or no, whose meaning depends on its heading."""
    return _YES_OR_NO.matches(text) or not words(text)


def is_number(text: str) -> bool:
    """Return whether the text is a count, a score, a percentage, or a formula for one."""
    return re.fullmatch(r"[\d.,]+ ?%?|\d+ of \d+|\0=(?:COUNT|SUM).*", text) is not None


@lru_cache(maxsize=4096)
def cancellation_hint(text: str) -> str | None:
    """Return None unless a note may mean that the drill was not held.

    If it may, return the more likely reading: `HELD` or `NOT_HELD`.
    """
    if is_called_off(text):
        return HELD if _is_about_something_else(text) else NOT_HELD
    if _STARTS_NOT_DONE.match(lowercase(text)):
        return NOT_HELD
    is_a_status = len(text) <= _LONGEST_STATUS_NOTE and _STARTS_NOT_HELD.match(lowercase(text))
    return NOT_HELD if is_a_status and not _FROM_ANOTHER_DAY.found_in(text) else None


def _is_about_something_else(note: str) -> bool:
    """Return whether what was called off may be a warning, or a drill that this one makes up."""
    if _CALLED_OFF.starts(note) or _PUT_OFF.starts(note):
        return False
    return _PRODUCTS.found_in(note) or _COMPLETION.starts(note) or _IN_PLACE_OF.starts(note)
