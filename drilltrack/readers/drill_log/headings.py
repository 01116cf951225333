"""Guesses a column's field from its heading. The cells below it can overrule the guess."""

import re
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.facts import Drill
from drilltrack.core.text import lookup_key, words
from drilltrack.readers.formats.sheets import UNCOMPUTED
from drilltrack.readers.formats.tables import (
    OFFICE_HEADINGS,
    PERSON_HEADINGS,
    Vocabulary,
    heading_key,
)
from drilltrack.readers.values.status import mentions_absence, mentions_real_event

VOCABULARY: Vocabulary = {
    "date": (
        *("datecompleted", "completiondate", "completeddate", "completedon", "dateofcompletion"),
        *("dateconducted", "dateactual"),
        *("dateheld", "dateperformed", "datedone", "actualdate", "drilldate"),
        *("dateofdrill", "exercisedate", "dateoftraining", "trainingdate"),
        *("date", "dates", "datetime", "when", "completed", "conducted"),
    ),
    #: When a form was sent, which is the drill's date only for want of another.
    "stamp": (
        "timestamp",
        "completiontime",
        "submitted",
        "submittedon",
        "submittedat",
        "starttime",
    ),
    "elements": (
        *("elements", "element", "drillelement", "drillelements", "drill", "drills", "drillname"),
        *("nameofdrill", "drilltopic", "drilltitle", "exercise", "hazard", "hazards", "topic"),
        *("subject", "scenario", "event"),
    ),
    "office": OFFICE_HEADINGS,
    "type": ("type", "drilltype", "typeofdrill", "exercisetype", "typeofexercise", "kind"),
    "people": (
        *("people", "participants", "personnel", "staff", "names", "attendees", "who"),
        *("namesofpersonnel", "staffpresent", "completedby", "employees", "attendance"),
    ),
    "person": PERSON_HEADINGS,
    "first-name": ("firstname", "givenname", "first"),
    "last-name": ("lastname", "surname", "last"),
    "email": ("email", "emailaddress", "username"),
    "partner": ("partner", "partneroffice", "backupoffice", "sisteroffice", "backuppartner"),
    # A field of free text goes by its own name and heading, unless more are given below.
    **{name: (lookup_key(name), lookup_key(heading)) for name, heading in Drill.texts.items()},
    "changes": (
        *("changes", "modificationstooperations", "changestooperations", "modifications"),
        *("operationalchanges", "resultingchanges", "changesmade"),
    ),
    "notes": ("notes", "note", "comments", "comment", "remarks", "description", "details"),
    "status": ("status", "drillstatus", "complete", "done"),
    "signature": ("signature", "initials", "signed", "initial", "signin"),
    "void": ("void", "voided", "cancelled", "canceled"),
}
_EXACT = {
    heading: (field, rank)
    for field, headings in VOCABULARY.items()
    for rank, heading in enumerate(headings)
}
#: For a heading in other words, the first of these that it fits.
_LOOSE = {
    "email": r"\be ?mail\b",
    "aside": r"^(?!.*\bname\b).*\b(hired?|eod|joined|birth|updated?|modified|entered|logged"
    r"|recorded|printed|exported|revised|reviewed|approved|verified|reported|created|signed|filed"
    r"|sent)\b|\bdate of (this )?(report|entry|review)|\b(report|entry|review) date",
    "date": r"\b(dates?|when)\b",
    "role": r"(?<!completed )(?<!attended )(?<!done )\bby\b|\b(lead|leader|facilitator|evaluator"
    r"|instructor|trainer|supervisor|manager|mic|soo|wcm|owner|coordinator|controller|observers?"
    r"|contact|poc|proctor|reviewer|approver|organizer|responsible|led|ran)\b"
    r"|\b(focal|scribe|recorder|author|reporter|reporting)\b",
    "signature": r"\b(signatures?|initials?)\b",
    "changes": r"\b(modifications?|changes?)\b",
    "notes": r"\b(notes?|comments?|remarks?|lessons?|feedback)\b",
    "partner": r"\b(partner|sister|backed|backing|with)\b|\bbackup (office|wfo|for|site)"
    r"|\b(office|wfo|site)s? (cover|support|involv|assist|affect)"
    r"|\b(other|cover\w+|support\w+|neighbor\w*) (office|wfo)",
    "first-name": r"\b(first|given) name",
    "last-name": r"\b(last|family) name",
    "status": r"^(?!who\b).*\b(status|attended|participated|present|attendance)\b$"
    r"|^(did|was|were|have)\b",
    "people": r"\b(participants?|participating|attendees?|personnel|staff|who|names|crew)\b",
    "elements": r"^(which|what)\b|\b(drill|course|exercise|training|item) (name|title)",
    "person": r"\b(name|employee|learner|student|trainee|forecaster|user|member)\b",
    "office": r"\b(office|wfo)\b",
    "subject": r"\b(drills?|exercises?|hazards?|elements?|course|scenario|topic|training"
    r"|activity)\b",
}
_LOOSE_RANK = 100


class Hint(NamedTuple):
    """The field that a heading suggests."""

    field: str
    #: Lower is a better heading for the field.
    rank: int

    @property
    def is_exact(self) -> bool:
        return self.rank < _LOOSE_RANK


NO_HINT = Hint("", _LOOSE_RANK * 2)


@lru_cache(maxsize=4096)
def is_heading(text: str) -> bool:
    return len(text) < 100 and heading_key(text) in _EXACT


def is_period(heading: str) -> bool:
    """Such as "Q1", "2nd half", "2026" or "Drill 2"."""
    pattern = (
        r"(?i)\b(q[1-4]|h[12]|quarter|qtr|half|(drill|date) #?\d"
        r"|[1-4](st|nd|rd|th))\b"  # codespell:ignore nd
    )
    return bool(re.search(pattern, heading) or re.fullmatch(r"(?i)([fc]y ?)?(19|20)\d\d", heading))


@lru_cache(maxsize=4096)
def hint_of(heading: str) -> Hint:
    if exact := _EXACT.get(heading_key(heading)):
        return Hint(*exact)
    plain = " ".join(words(heading[:200].partition(UNCOMPUTED)[0]))
    if mentions_real_event(heading):
        return Hint("real-event", _LOOSE_RANK)
    if mentions_absence(heading) or re.search(
        r"\b(missed|missing|not (present|attending|participating)|non participants|absentees)\b",
        plain,
    ):
        return Hint("absent", _LOOSE_RANK)
    field = next((name for name, pattern in _LOOSE.items() if re.search(pattern, plain)), None)
    return Hint(field.replace("subject", "elements"), _LOOSE_RANK) if field else NO_HINT
