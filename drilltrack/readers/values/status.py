"""Signs that a drill was held or was not. Missing one gives a wrong "complete"."""

import re
from functools import lru_cache

from drilltrack.core.text import lookup_key, words
from drilltrack.readers.table.reading import HELD, NOT_HELD
from drilltrack.readers.values.dates import MONTH_NAMES

_AHEAD = re.compile(
    r"\b(due|deadlines?|schedul\w+|sched|plan|planned|planning|proposed|upcoming|next|targets?"
    r"|tentative|assigned|enroll\w+|regist(ered|ering|ra\w+)|cancell?ed|postponed|pending"
    r"|register (for|by|before|here|now|to)|future|remaining|outstanding|to do"
    r"|to be (held|done|completed)|not (yet )?(held|done|completed?))\b"
)
_EXPIRY = re.compile(r"\b(expir\w+|exp|renew\w*|(valid|good|current) (until|through|thru))\b")
_BEHIND = re.compile(r"\b(completed?|completion|done|held|actual|conducted|performed|finished)\b")
_REAL = re.compile(r"\b(real|actual) (events?|backups?|outages?|world)\b")
_CALLED_OFF = re.compile(
    r"cancel|postpon|scrubbed|called off|resched\w* (?:to|for)\b"
    r"|(?:not|never|n't) (?:yet )?(?:held|conducted|happen|take place|occur)"
    r"|\b(?:rained|snowed|weathered) out|\bon hold\b"
    r"|\b(?:moved|pushed|bumped|delayed|deferred|put off) (?:back |out )?(?:to|until|till) "
    rf"(?:next|a later|later|q[1-4]|\d+/|(?:{'|'.join(month[:3] for month in MONTH_NAMES)}))"
)
#: Said of the drill itself, and not of a radio or a checklist.
_NOT_DONE = re.compile(
    r"\W*(?:(?:we|it|this|the|drill|exercise|was|has|did|could) ?)*(?:not|never|n['’]t) "
    r"(?:yet |been |be )?(?:do|done|run|completed?|finish(?:ed)?|get to)"
    r"(?: it| this| the drill)?(?:\W*$|\s*[-–—(,:;.]| (?:yet|because|due|this|as|since)\b)"
)
_IN_PLACE_OF = re.compile(r"\W*(?:(?:make.?up|redo)(?: drill)? (?:for|of)|replaces|in place of)\b")
_WAS_REAL = re.compile(r"\b(?:was|is|had) an? (?:real|actual)\b|\bnot a drill\b")
_LEAVE_CODES = frozenset(["al", "sl", "lv", "lwop", "abs", "out", "ooo", "vac", "dnp", "dnf"])
_ONLOOKER = re.compile(
    r"(?i)(?:observer|evaluator|facilitator|proctor|instructor|controller|observed)(?: only)?"
)
_ABSENCE = re.compile(
    r"\b(absent|absence|no show|on leave|sick|excused|missed (it|the|this)"
    r"|out of (the )?office|day off|on vacation|needs? (a |to )?make ?up"
    r"|(did not|didn t|could not|unable to) (attend|participate|take part|complete|finish))\b"
)
_OPENING = re.compile(
    r"\W*(?:planned|scheduled|rescheduled|pending|tentative|upcoming|deferred|skipped|void"
    r"|aborted|no drill|incomplete|overdue|in progress|not (?:yet )?(?:started|done|completed?))"
    r"(?:\W*$|\s*[-–—(,:;]| (?:for|on|only|until|due|this|because|after)\b)"
)
_PRODUCT = re.compile(r"\b(warning|watch|advisory|product|statement|tor|svr|ffw)s?\b")

_TICKS, _CROSSES = "✓✔☑☒✅√•●üþ", "✗✘☐❌"
_YES = frozenset(
    [
        *("yes", "y", "x", "true", "1", "done", "complete", "completed", "held", "ok", "pass"),
        *("passed", "present", "attended", "participated", "conducted", "finished", "signed"),
        *("satisfactory", "successful", "success", "signedoff"),
    ]
)
_AWAY = frozenset(
    [
        *("absent", "excused", "missed", "noshow", "onleave", "leave", "sick", "exempt", "waived"),
        *("annualleave", "sickleave", "didnotattend", "notpresent", "notattended", "tdy", "off"),
        "vacation",
    ]
)
_NOT_YET = frozenset(
    [
        *("cancelled", "canceled", "postponed", "rescheduled", "planned", "scheduled", "pending"),
        *(
            "notstarted",
            "notheld",
            "notdone",
            "notcomplete",
            "notcompleted",
            "incomplete",
            "notyet",
        ),
        *("inprogress", "overdue", "void", "deferred", "skipped", "tentative", "upcoming", "due"),
        *(
            "registered",
            "enrolled",
            "assigned",
            "withdrawn",
            "invited",
            "proposed",
            "todo",
            "notattempted",
            "pastdue",
            "started",
        ),
    ]
)
_NO = frozenset(["no", "n", "false", "0"]) | _AWAY | _NOT_YET
_BLANK = frozenset(["na", "none", "notapplicable", "tbd", "tba", "never", "notrecorded", "purged"])
#: The lookup keys of what, as a whole note, says that someone was not there.
ABSENCE_KEYS = _LEAVE_CODES | _AWAY


def speaks_of_plans(label: str) -> bool:
    """Whether a heading or title is about what should happen: "Date (due)", "2026 Schedule"."""
    return _AHEAD.search(_plain(label)) is not None or speaks_of_expiry(label)


def speaks_of_expiry(label: str) -> bool:
    return _EXPIRY.search(_plain(label)) is not None


def speaks_of_completion(label: str) -> bool:
    return _BEHIND.search(_AHEAD.sub("", _plain(label))) is not None


def speaks_of_absence(text: str) -> bool:
    return lookup_key(text) in _AWAY or _ABSENCE.search(_plain(text)) is not None


def is_called_off(text: str) -> bool:
    return _CALLED_OFF.search(text.lower()) is not None


def is_leave_code(text: str) -> bool:
    """Or else it is someone's initials."""
    return lookup_key(text) in _LEAVE_CODES


def is_onlooker(role: str) -> bool:
    return _ONLOOKER.fullmatch(role) is not None


def may_be_a_real_event(note: str) -> bool:
    opens_so = note.lower().startswith(("real", "actual")) and speaks_of_real_events(note[:20])
    return opens_so or _WAS_REAL.search(_plain(note)) is not None


def speaks_of_real_events(text: str) -> bool:
    return _REAL.search(_plain(text)) is not None


def is_real_event(text: str) -> bool:
    return _REAL.fullmatch(_plain(text)) is not None


@lru_cache(maxsize=4096)
def is_blank(text: str) -> bool:
    return len(text) < 20 and (not text.strip(" \t-–—.") or lookup_key(text) in _BLANK)


@lru_cache(maxsize=4096)
def verdict_of(text: str) -> str | None:
    """`HELD` or `NOT_HELD` for a status or a tick: "Done", "✓", "Absent (leave)"."""
    head, *rest = re.split(r"\s*[-–—(,:;]\s+|\s*\(", text[:200], maxsplit=1)
    whole, key = lookup_key(text[:200]), lookup_key(head)
    if key in ("closed", "resolved") and rest:
        return verdict_of(rest[0].rstrip(")"))
    if whole in _NO or key in _NO or (text and text[0] in _CROSSES):
        return NOT_HELD
    if key in _YES or text == "100%" or (head and head[0] in _TICKS and len(head) <= 2):
        doubtful = rest and (warning_sign(rest[0]) or speaks_of_plans(rest[0]) or "part" in rest[0])
        return None if doubtful else HELD
    return None


def is_a_tick(text: str) -> bool:
    return len(text) < 3 and text[0] in f"{_TICKS}xX"


def is_plain_yes_or_no(text: str) -> bool:
    """Such a word says nothing without its heading."""
    return lookup_key(text) in ("yes", "y", "x", "true", "1", "no", "n", "false", "0", "ok", "")


def is_number(text: str) -> bool:
    """A count, a score, a share, or a formula for one."""
    return re.fullmatch(r"[\d.,]+ ?%?|\d+ of \d+|\0=(?:COUNT|SUM).*", text) is not None


def warning_sign(text: str) -> str | None:
    """For free text that may mean that its drill was not held: the likelier of the two."""
    lower = text.lower()
    if match := _CALLED_OFF.search(lower):
        # Drills are full of warnings that get cancelled.
        is_other = _PRODUCT.search(lower) or _BEHIND.match(lower) or _IN_PLACE_OF.match(lower)
        return HELD if is_other and match.start() else NOT_HELD
    if _NOT_DONE.match(lower):
        return NOT_HELD
    if len(text) > 60:
        return None
    opening = _OPENING.match(lower)
    return NOT_HELD if opening and " from " not in lower else None


def _plain(label: str) -> str:
    return " ".join(words(label[:300]))
