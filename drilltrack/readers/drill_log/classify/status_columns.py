"""Finds the columns that say whether a row counts."""

import re

from drilltrack.core.text import words
from drilltrack.readers.drill_log.classify.classifier import ColumnClassifier
from drilltrack.readers.drill_log.classify.drafts import ColumnDraft
from drilltrack.readers.drill_log.layout import CELLS
from drilltrack.readers.table.reading import HELD, IGNORE, NOT_HELD, Question, quoted
from drilltrack.readers.values.status import (
    is_number,
    is_plain_yes_or_no,
    mentions_completion,
    read_status,
)

_DOUBT = "looks like attendance or a status. Does it say whether the drill was done?"
#: Headings of yes-or-no columns that are plainly about something else.
_OTHER_MATTERS = re.compile(
    r"\b(follow|needed|issues?|problems?|actions?|filed|sent|notified|report|aar|debrief\w*"
    r"|active|certificate|all day|private|reminder)\b"
)
#: As are these, unless they only say which drill: "Completed required drill?"
_KINDS = re.compile(r"\b(required|announced|unannounced|mandatory|remote|wes)\b")
_PROGRESS = re.compile(r"(?i)in ?progress|incomplete|overdue|past due|due|not started|pending")
#: A form's question, but not "Did you attend?" or "Was the drill held?".
_OTHER_QUESTION = re.compile(
    r"(was|were|did) (?!you\b|((it|the|this|they|drill|exercise|training|employee|person) )+"
    r"(held|comp|done|take p|happen|occur|run|conducted|go ahead|attend|participate|present))"
)


def _status_question(column: ColumnDraft) -> Question:
    doubt = f"{quoted(column.label)} {_DOUBT}"
    return Question("column", column.label, doubt, "status", ("status", "notes"))


class StatusFinder:
    """Checks each unassigned column of a block for attendance or a status."""

    def __init__(self, classifier: ColumnClassifier) -> None:
        self._classifier = classifier

    def find(self) -> None:
        for column in self._classifier.free:
            self._consider(column)

    def _consider(self, column: ColumnDraft) -> None:
        field, heading = column.hint.field, " ".join(words(column.heading))
        is_flags = column.share(is_plain_yes_or_no) == 1
        is_verdicts = is_flags or (column.mostly(read_status) and not column.mostly(is_number))
        is_letters = {"P", "A"} <= {text.upper() for text in column.cells} <= set("PAEL")
        asks_if_held = field in ("status", "people") or mentions_completion(heading)
        is_of_a_kind = _KINDS.search(heading) and not re.search(r"complete|attend|done", heading)
        is_other_matter = is_of_a_kind or _OTHER_MATTERS.search(heading)
        if field == "real-event" or (field == "signature" and self._is_by_person):
            column.take(field)
        elif field in ("void", "absent") and (is_verdicts or column.hint.is_exact):
            column.take("void")
        elif is_other_matter or field in ("aside", "role", "partner", "signature"):
            return
        elif self._classifier.having(CELLS) and (
            field != "status" or "status" not in heading or not is_verdicts
        ):
            # Beside a grid, "Complete?" sums a row up, unless the row is one day's drill.
            if self._classifier.having("date") and is_verdicts and self._could_rule_out(column):
                is_sum = not asks_if_held or re.search(r"\b(all|every)", heading)
                self._classifier.ask(
                    column, _DOUBT, "notes" if is_sum else "status", "status", "notes"
                )
        elif self._sums_up_drills(column):
            column.take(IGNORE, "assumed")
        elif column.is_named("status", "date") and not self._classifier.dated(column):
            # A Status that nobody has ever filled in says nothing. An empty Done does.
            if column.cells or "status" not in heading:
                column.take("status")
            column.status_question = None if column.field else _status_question(column)
        elif (
            is_verdicts
            and (asks_if_held or not is_flags)
            and not _OTHER_QUESTION.match(heading)
            # Columns that open alike are more likely a grid of something unrecognized.
            and not any(
                words(c.heading)[:2] == heading.split()[:2]
                for c in self._classifier.having("status")
            )
        ):
            column.take("status", "assumed")
        elif is_letters or (is_verdicts and self._could_rule_out(column)):
            is_all_no = column.share(lambda text: read_status(text) == NOT_HELD) == 1
            is_other = _OTHER_QUESTION.match(heading) or (is_all_no and len(column.cells) > 2)
            guess = "notes" if is_other else "status"
            self._classifier.ask(column, _DOUBT, guess, "status", "notes")
        elif is_verdicts or not column.cells:
            column.status_question = _status_question(column)

    def _sums_up_drills(self, column: ColumnDraft) -> bool:
        """Someone who is "In progress" has still done the drills that have dates."""
        cells = [each for each in self._classifier.having(CELLS) if "elements" in each.facts]
        against = (text for text in column.cells if read_status(text) != HELD)
        is_dated = len(cells) > 1 and any(map(self._classifier.dated, cells))
        return is_dated and all(map(_PROGRESS.fullmatch, against))

    def _could_rule_out(self, column: ColumnDraft) -> bool:
        is_all_yes = column.share(lambda text: read_status(text) == HELD) == 1
        return not is_all_yes or (column.has_gaps and not column.share(is_number))

    @property
    def _is_by_person(self) -> bool:
        return bool(self._classifier.having("person", "last-name")) and not self._classifier.having(
            CELLS
        )
