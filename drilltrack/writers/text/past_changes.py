"""The warning that a write changes a period that has already ended."""

from collections.abc import Sequence

from drilltrack.core.errors import Notice
from drilltrack.core.reporting.ended_periods import NO_STATUS, Change, EndedPeriod
from drilltrack.core.text import count, some
from drilltrack.writers.text.period_labels import UNTRACKED, status_label

#: One warning describes at most this many periods, and counts the rest.
_MAX_PERIODS = 12
_MAX_ELEMENTS = 3
_RESULT_WORDS = {"met": "drilled", "open": "due"}


def past_changes_notice(office: str, changes: Sequence[Change]) -> Notice:
    """Describe an office's changes. Those to a status come first."""
    in_order = sorted(changes, key=lambda change: not change.changes_status)
    sentences = [_sentence(change) for change in in_order[:_MAX_PERIODS]]
    if len(changes) > _MAX_PERIODS:
        more = count(len(changes) - _MAX_PERIODS, "more period changes", "more periods change")
        sentences.append(f"{more} too.")
    changes_a_result = any(change.changes_status or change.changed_elements for change in changes)
    return Notice(f"At {office}, {' '.join(sentences)}", needs_confirmation=changes_a_result)


def _sentence(change: Change) -> str:
    before, after = change
    names = list(dict.fromkeys(ended.name for ended in change if ended.name))
    name = names[0] if len(names) == 1 else f"{names[0]} (now {names[1]})"
    if change.changes_status:
        return f"{name} changes from {_status(before)} to {_status(after)}."
    if elements := change.changed_elements:
        detail = _results_clause(before, after, elements)
    else:
        detail = _people_clause(len(before.behind), len(after.behind))
    return f"{name} stays {_status(after)}, but {detail}."


def _status(ended: EndedPeriod) -> str:
    if ended == NO_STATUS:
        return "no status"
    return UNTRACKED if ended.is_untracked else status_label(ended.status)


def _results_clause(before: EndedPeriod, after: EndedPeriod, elements: Sequence[str]) -> str:
    names = [
        (after if element in after.results else before).rulebook.element(element).short_name
        for element in elements
    ]
    if len(elements) == 1:
        [element] = elements
        return f"{names[0]} changes from {_result(before, element)} to {_result(after, element)}"
    now, then = _missed(after), _missed(before)
    clause = f"the results change for {some(names, _MAX_ELEMENTS)}"
    return clause if now == then else f"{clause} ({now} missed, not {then})"


def _missed(ended: EndedPeriod) -> int:
    return sum(results.count("missed") for results in ended.results.values())


def _result(ended: EndedPeriod, element: str) -> str:
    """Return a word such as "drilled", or "3 drilled and 1 missed" for several periods."""
    results = [_RESULT_WORDS.get(result, result) for result in ended.results.get(element, ())]
    if len(results) <= 1:
        return results[0] if results else "not required"
    return " and ".join(f"{results.count(result)} {result}" for result in sorted(set(results)))


def _people_clause(before: int, after: int) -> str:
    if before == after:
        return "different people are behind"
    return f"the number of people who are behind goes from {before} to {after}"
