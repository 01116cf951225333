"""Recognizes the words and marks that say whether a drill was held.

Missing a sign that it was not held would wrongly show a requirement as complete.
"""

import re
from functools import lru_cache

from drilltrack.core.text import lookup_key, words
from drilltrack.readers.table.reading import HELD, NOT_HELD
from drilltrack.readers.values.dates import MONTH_NAMES

_PLAN_WORDS = re.compile(
    r"\b(due|deadlines?|schedul\w+|sched"  # codespell:ignore schedul
    r"|plan|planned|planning|proposed|upcoming|next|targets?|tentative|assigned|enroll\w+"
    r"|regist(ered|ering|ra\w+)|cancell?ed|postponed|pending"  # codespell:ignore regist,cancell
    r"|register (for|by|before|here|now|to)|future|remaining|outstanding|to do"
    r"|to be (held|done|completed)|not (yet )?(held|done|completed?))\b"
)
_EXPIRATION_WORDS = re.compile(
    r"\b(expir\w+|exp|renew\w*|(valid|good|current) (until|through|thru))\b"
)
_COMPLETION_WORDS = re.compile(
    r"\b(completed?|completion|done|held|actual|conducted|performed|finished)\b"
)
_REAL_EVENT = re.compile(r"\b(real|actual) (events?|backups?|outages?|world)\b")
_CALLED_OFF = re.compile(
    r"cancel|postpon|scrubbed|called off|resched\w* (?:to|for)\b"
    r"|(?:not|never|n't) (?:yet )?(?:held|conducted|happen|take place|occur)"
    r"|\b(?:rained|snowed|weathered) out|\bon hold\b"
    r"|\b(?:moved|pushed|bumped|delayed|deferred|put off) (?:back |out )?(?:to|until|till) "
    rf"(?:next|a later|later|q[1-4]|\d+/|(?:{'|'.join(month[:3] for month in MONTH_NAMES)}))"
)
#: "Not done" when it is about the drill itself, and not about a radio or a checklist.
_NOT_DONE = re.compile(
    r"\W*(?:(?:we|it|this|the|drill|exercise|was|has|did|could) ?)*(?:not|never|n['’]t) "
    r"(?:yet |been |be )?(?:do|done|run|completed?|finish(?:ed)?|get to)"
    r"(?: it| this| the drill)?(?:\W*$|\s*[-–—(,:;.]| (?:yet|because|due|this|as|since)\b)"
)
_IN_PLACE_OF = re.compile(r"\W*(?:(?:make.?up|redo)(?: drill)? (?:for|of)|replaces|in place of)\b")
_WAS_REAL = re.compile(r"\b(?:was|is|had) an? (?:real|actual)\b|\bnot a drill\b")
_LEAVE_CODES = frozenset(["al", "sl", "lv", "lwop", "abs", "out", "ooo", "vac", "dnp", "dnf"])
_OBSERVER = re.compile(
    r"(?i)(?:observer|evaluator|facilitator|proctor|instructor|controller|observed)(?: only)?"
)
_ABSENCE = re.compile(
    r"\b(absent|absence|no show|on leave|sick|excused|missed (it|the|this)"
    r"|out of (the )?office|day off|on vacation|needs? (a |to )?make ?up"
    r"|(did not|didn t|could not|unable to) (attend|participate|take part|complete|finish))\b"
)
_LEAVE_NOTE = re.compile(
    r"\b(leave|deployed|deployment|on detail|detailed|tdy|lwop|fmla|furlough(ed)?|sabbatical)\b"
)
_NOT_APPLICABLE = re.compile(r"(n a|na|not applicable|not required|exempt(ed)?|waived)\b")
_STARTS_NOT_HELD = re.compile(
    r"\W*(?:planned|scheduled|rescheduled|pending|tentative|upcoming|deferred|skipped|void"
    r"|aborted|no drill|incomplete|overdue|in progress|not (?:yet )?(?:started|done|completed?))"
    r"(?:\W*$|\s*[-–—(,:;]| (?:for|on|only|until|due|this|because|after)\b)"
)
#: A longer note is a description, even if it starts with a word like "Planned".
_LONGEST_STATUS_NOTE = 60
_PRODUCT = re.compile(r"\b(warning|watch|advisory|product|statement|tor|svr|ffw)s?\b")

_CHECK_MARKS, _CROSSES = "✓✔☑☒✅√•●üþ", "✗✘☐❌"
_YES = frozenset(
    """yes y x true 1 done complete completed held ok pass passed present attended participated
    conducted finished signed satisfactory successful success signedoff""".split()  # noqa: SIM905
)
_AWAY = frozenset(
    """absent excused missed noshow onleave leave sick exempt waived annualleave sickleave
    didnotattend notpresent notattended tdy off vacation""".split()  # noqa: SIM905
)
_NOT_YET = frozenset(
    """cancelled canceled postponed rescheduled planned scheduled pending notstarted notheld notdone
    notcomplete notcompleted incomplete notyet inprogress overdue void deferred skipped tentative
    upcoming due registered enrolled assigned withdrawn invited proposed todo notattempted pastdue
    started""".split()  # noqa: SIM905
)
_NO = frozenset(["no", "n", "false", "0"]) | _AWAY | _NOT_YET
_BLANK = frozenset(["na", "none", "notapplicable", "tbd", "tba", "never", "notrecorded", "purged"])
#: The lookup keys of notes that say only that someone was not there.
ABSENCE_KEYS = _LEAVE_CODES | _AWAY


def mentions_plans(label: str) -> bool:
    """Return whether a heading or title is about the future: "Date (due)", "2026 Schedule"."""
    return _PLAN_WORDS.search(_normalize(label)) is not None or mentions_expiration(label)


def mentions_expiration(label: str) -> bool:
    return _EXPIRATION_WORDS.search(_normalize(label)) is not None


def mentions_completion(label: str) -> bool:
    return _COMPLETION_WORDS.search(_PLAN_WORDS.sub("", _normalize(label))) is not None


def mentions_absence(text: str) -> bool:
    return lookup_key(text) in _AWAY or _ABSENCE.search(_normalize(text)) is not None


def is_called_off(text: str) -> bool:
    return _CALLED_OFF.search(text.lower()) is not None


def is_leave_code(text: str) -> bool:
    """Return whether the text is a leave code such as "AL", which could also be initials."""
    return lookup_key(text) in _LEAVE_CODES


def is_leave_note(text: str) -> bool:
    """Return whether a note says that someone was away for a while: "mil leave", "TDY"."""
    return _LEAVE_NOTE.search(_normalize(text)) is not None


def is_not_applicable(text: str) -> bool:
    """Return whether a cell says that a drill is not required of someone: "N/A", "exempt"."""
    return _NOT_APPLICABLE.match(_normalize(text)) is not None


def is_observer(role: str) -> bool:
    return _OBSERVER.fullmatch(role) is not None


def may_be_a_real_event(note: str) -> bool:
    starts_as_real = note.lower().startswith(("real", "actual")) and mentions_real_event(note[:20])
    return starts_as_real or _WAS_REAL.search(_normalize(note)) is not None


def mentions_real_event(text: str) -> bool:
    return _REAL_EVENT.search(_normalize(text)) is not None


def is_real_event(text: str) -> bool:
    return _REAL_EVENT.fullmatch(_normalize(text)) is not None


@lru_cache(maxsize=4096)
def is_blank(text: str) -> bool:
    """Return whether a cell is empty, or has only a placeholder such as "N/A" or a dash."""
    return len(text) < 20 and (not text.strip(" \t-–—.") or lookup_key(text) in _BLANK)


@lru_cache(maxsize=4096)
def read_status(text: str) -> str | None:
    """Return `HELD` for "Done" or "✓", `NOT_HELD` for "Absent (leave)", or None if unclear."""
    head, *rest = re.split(r"\s*[-–—(,:;]\s+|\s*\(", text[:200], maxsplit=1)
    whole, key = lookup_key(text[:200]), lookup_key(head)
    if key in ("closed", "resolved") and rest:
        return read_status(rest[0].rstrip(")"))
    if whole in _NO or key in _NO or (text and text[0] in _CROSSES):
        return NOT_HELD
    is_checked = 0 < len(head) <= 2 and head[0] in _CHECK_MARKS
    if not (key in _YES or text == "100%" or is_checked):
        return None
    if rest and _weakens_a_yes(rest[0]):
        return None
    return HELD


def _weakens_a_yes(remark: str) -> bool:
    return bool(cancellation_hint(remark) or mentions_plans(remark) or "part" in remark)


def is_check_mark(text: str) -> bool:
    return len(text) < 3 and text[0] in f"{_CHECK_MARKS}xX"


def is_plain_yes_or_no(text: str) -> bool:
    """Return whether the text is a bare yes or no, whose meaning depends on its heading."""
    return lookup_key(text) in ("yes", "y", "x", "true", "1", "no", "n", "false", "0", "ok", "")


def is_number(text: str) -> bool:
    """Return whether the text is a count, a score, a percentage, or a formula for one."""
    return re.fullmatch(r"[\d.,]+ ?%?|\d+ of \d+|\0=(?:COUNT|SUM).*", text) is not None


def cancellation_hint(text: str) -> str | None:
    """Return None unless a note may mean that the drill was not held.

    If it may, return the more likely reading: `HELD` or `NOT_HELD`.
    """
    lower = text.lower()
    if match := _CALLED_OFF.search(lower):
        # The note may be about a canceled warning, or about a drill that was made up later.
        is_about_something_else = (
            _PRODUCT.search(lower) or _COMPLETION_WORDS.match(lower) or _IN_PLACE_OF.match(lower)
        )
        return HELD if is_about_something_else and match.start() else NOT_HELD
    if _NOT_DONE.match(lower):
        return NOT_HELD
    if len(text) > _LONGEST_STATUS_NOTE:
        return None
    opening = _STARTS_NOT_HELD.match(lower)
    return NOT_HELD if opening and " from " not in lower else None


def _normalize(label: str) -> str:
    return " ".join(words(label[:300]))
