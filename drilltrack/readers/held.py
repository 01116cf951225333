"""Signs in a log that a row is not a drill that was held. Missing one gives a wrong "complete"."""

import re

from drilltrack.core.errors import Refusal
from drilltrack.core.text import lookup_key, words

_AHEAD = re.compile(
    r"\b(due|deadlines?|schedule[ds]?|plan|planned|proposed|upcoming|next|targets?|cancell?ed"
    r"|postponed|pending|not (held|done|completed?))\b"
)
_BEHIND = re.compile(r"\b(completed?|completion|done|held|actual|conducted|performed)\b")
_REAL = re.compile(r"\b(real|actual) (events?|backups?|outages?|world)\b")
_ASKS_IF_HELD = re.compile(r"\b(status|held|completed?|done|attended|present|conducted)\b")

_YES = frozenset(["yes", "y", "x", "true", "1", "done", "complete", "completed", "held", "ok"])
_NO = frozenset(["no", "n", "false", "0", "absent", "excused", "missed"])
_NOT_HELD = frozenset(
    [
        *("cancelled", "canceled", "postponed", "rescheduled", "planned", "scheduled", "pending"),
        *("notstarted", "notheld", "notdone", "notcomplete", "notcompleted", "incomplete"),
        *("inprogress", "overdue", "void"),
    ]
)


def speaks_of_plans(label: str) -> bool:
    """Whether a heading or title is about what should happen: "Date (due)", "2026 Schedule"."""
    return _AHEAD.search(_plain(label)) is not None


def speaks_of_completion(label: str) -> bool:
    return _BEHIND.search(_plain(label)) is not None


def without_completion(heading: str) -> str:
    """ "Tornado (date completed)" heads the same column as "Tornado"."""
    return re.sub(r"\bdate\b", "", _BEHIND.sub("", heading.casefold()))


def titles_real_events(title: str) -> bool:
    return _REAL.search(_plain(title)) is not None and "drill" not in title.casefold()


def marks_real_event(heading: str, text: str) -> bool:
    """Whether a cell in a column that is no field's says so: "Real event?" over "Yes"."""
    if _REAL.search(_plain(heading)):
        return _is_yes(text) or lookup_key(text).startswith(("real", "actual"))
    return _REAL.fullmatch(_plain(text)) is not None


def check_remark(heading: str, text: str) -> None:
    """Refuse a cell in a column that is no field's, if it says that the drill was not held."""
    key = lookup_key(text[:40])
    if key in _NOT_HELD or (key in _NO and _ASKS_IF_HELD.search(_plain(heading))):
        check_status(text)


def check_status(status: str) -> None:
    if not _is_yes(status):
        said = f'"{status}"' if status else "A blank"
        raise Refusal(f"{said} does not say that the drill was held. Write Done, or drop the row.")


def check_not_void(flag: str) -> None:
    if flag and lookup_key(flag) not in _NO:
        raise Refusal("The drill is marked void or cancelled. Drop the row.")


def _is_yes(text: str) -> bool:
    return lookup_key(text) in _YES or text in ("✓", "✔")


def _plain(label: str) -> str:
    return " ".join(words(label[:300]))
