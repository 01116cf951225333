"""Importing a drill log from a spreadsheet."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.sheet_changes import Change, NewCopy
from drilltrack.core.exchange.sheet_year import SheetYear
from drilltrack.core.facts import Action, Drill, Entry, Plan
from drilltrack.core.next_steps import retry_with
from drilltrack.core.people.staff import Staff
from drilltrack.database.connection import read_snapshot
from drilltrack.database.imports import Imports
from drilltrack.readers.drill_log import read_log
from drilltrack.readers.drill_log.context import KnownData
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.table.tables import Progress
from drilltrack.service.drills.follow_ups import decline_follow_ups
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.exchange.sheet_changes import EarlierCopies, SheetChanged
from drilltrack.service.exchange.sheet_drills import add_drills
from drilltrack.service.exchange.sheet_elements import add_elements
from drilltrack.service.exchange.sheet_excusals import (
    NewExcusal,
    add_excusals,
    warn_of_dropped_excusals,
)
from drilltrack.service.exchange.sheet_rows import RowSource, add_rows
from drilltrack.service.exercise.partners import find_partner
from drilltrack.service.session import Session, writes

#: The kind of saved answer for dropped rows that the user chose to keep.
_KEPT_ROWS = "kept"
#: What to do if a sheet has changed since its last import.
OnChange = Literal["ask", "apply", "keep"]


@dataclass
class LogImport:
    """The result of importing a drill log. Its lists are filled in a dry run too."""

    reading: Reading
    #: The problem with each row that was skipped.
    skipped: list[str]
    #: What the sheet says about the office's year, as it was read.
    year: SheetYear
    #: The import's number. It is None after a dry run, or if there was nothing to add.
    id: int | None = None
    added: list[Entry[Drill]] = field(default_factory=list)
    #: The stored drills that gained names or details.
    extended: list[Entry[Drill]] = field(default_factory=list)
    #: How many rows had nothing new.
    known: int = 0
    changes: list[Change] = field(default_factory=list)
    #: The drills that were made from the sheet's columns.
    new_drills: list[Entry[Plan]] = field(default_factory=list)
    new_excusals: list[NewExcusal] = field(default_factory=list)
    #: The names of the elements that were added as an office's own.
    new_elements: list[str] = field(default_factory=list)
    #: The follow-up actions that the import opened, or would have opened if it were allowed to.
    follow_ups: list[Entry[Action]] = field(default_factory=list)


@writes
def import_log(
    session: Session,
    upload: Upload,
    office: str | None,
    options: TableOptions,
    *,
    dry_run: bool = False,
    skip_bad: bool = False,
    on_change: OnChange = "ask",
    create_drills: bool = False,
    open_follow_ups: bool = True,
    may_write: Callable[[str], bool] = lambda office: True,
    progress: Progress | None = None,
) -> LogImport:
    """Import a drill log. `office` is used for rows that do not name one.

    With `create_drills`, a grid's columns also become the office's drills.
    """
    saved_answers = SavedAnswers(session, office, "log", options.answers)
    known_data = _known_data(session, office, may_write)
    with session.released():
        drills, table, not_held, year = read_log(
            upload,
            options,
            saved_answers.reading,
            known_data,
            session.warn,
            progress,
            create_drills,
        )
    if not (skip_bad and _can_skip_questions(saved_answers.reading)):
        table.finish(
            retry_with(
                "Fix these rows and try again, or choose to leave out bad rows", "--skip-bad"
            )
        )
    if not (drills or year.drills or year.excusals):
        session.warn(f"{upload.name} contains no drills.")
    result = LogImport(saved_answers.reading, table.row_problems, year)

    copies, imports = EarlierCopies(session, upload.name), Imports(session.db)
    import_id = imports.begin("sheet", upload.name, session.timestamp, session.caller.actor)
    session.journal.import_id = import_id
    stamp = session.stamp(f"Import {import_id}")
    source = RowSource(stamp, table.is_own, session.purged_before, copies.active)
    _import_year(session, drills, known_data, import_id, result)
    saved = add_rows(session, drills, known_data.staff, source)
    result.added, result.extended, result.known = saved.added, saved.extended, saved.known
    result.follow_ups, matched = saved.follow_ups, saved.matched
    if not open_follow_ups:
        decline_follow_ups(session, result.follow_ups)
    imports.add_repeats(import_id, matched.keys() & copies.active.keys())

    kept_rows = {} if options.answers.forget else saved_answers.book.get(_KEPT_ROWS)
    # If only part of the file was read, a missing row does not mean that the sheet has changed.
    if not (options.sheet or table.row_problems):
        sheet = NewCopy(drills, not_held, dict(matched.values()), result.added)
        changes = copies.find_changes(sheet, matched, kept_rows)
        result.changes = [change for change in changes if may_write(change.entry.office)]
    if on_change == "apply":
        copies.apply(result.changes, import_id)
    elif on_change == "keep":
        kept_rows |= _as_kept_rows(result.changes)
    elif not dry_run:
        _require_no_credit_changes(upload.name, result)

    if dry_run or _is_repeat(result, copies, matched, on_change):
        session.discard()
    else:
        result.id = import_id
    # Answers are saved even if the import itself was discarded, except in a dry run.
    saved_answers.keep()
    saved_answers.book.put(_KEPT_ROWS, kept_rows)
    if dry_run:
        session.discard()
    return result


def _can_skip_questions(reading: Reading) -> bool:
    """Return whether skipping rows avoids every question. One about a column cannot be skipped."""
    return all(question.place for question in reading.questions)


def _as_kept_rows(changes: list[Change]) -> dict[str, str]:
    """Return the answers to save so that the user is not asked about these changes again."""
    return {uid: "" for change in changes for uid in change.sheet_revisions}


def _require_no_credit_changes(name: str, result: LogImport) -> None:
    if any(change.alters_credit for change in result.changes):
        raise SheetChanged(name, result.changes, result.added)


def _is_repeat(
    result: LogImport, copies: EarlierCopies, matched: Collection[str], on_change: OnChange
) -> bool:
    """Return whether the import only repeats an earlier import of the same file.

    A different file that adds nothing is not a repeat: it becomes another source for its drills.
    """
    if result.added or result.new_drills or result.new_excusals or result.new_elements:
        return False
    if result.changes and on_change == "apply":
        return False
    return copies.has_all(matched)


def _known_data(
    session: Session, default: str | None, may_write: Callable[[str], bool]
) -> KnownData:
    """Return the lookups that the reader needs to recognize offices, elements and people."""

    def find_office(name: str) -> str:
        found = session.office(name or default).id
        if not may_write(found):
            raise UserError(f"You may not log drills for {found}.")
        return found

    def any_office(name: str) -> str | None:
        with suppress(UserError):
            if session.directory.knows(name):
                return session.directory.office(name, session.tracked).id
        return None

    def staff(office: str) -> Staff:
        with read_snapshot(session.db):
            return session.staff(office)

    # This also rejects a bad office before the file is read.
    offices = [find_office(default)] if default else filter(may_write, session.tracked)
    return KnownData(
        session.rulebook.for_offices(*offices),
        find_office,
        cache(any_office),
        lambda name, office: find_partner(session, name, office),
        cache(staff),
        cache(session.today),
        session.now.year,
        [session.directory.offices[office] for office in session.tracked],
    )


def _import_year(
    session: Session,
    rows: dict[str, list[Drill]],
    known_data: KnownData,
    import_id: int,
    result: LogImport,
) -> None:
    """Save every office's new elements, drills and excusals, and list them in `result`.

    This comes before the rows, which may use the elements. An undo also relies on that order to
    find the completions that were recorded or corrected since a drill was added.
    """
    year = result.year
    offices = {
        *rows,
        *(each.office for each in year.drills),
        *(each.office for each in year.excusals),
    }
    # Looking an office up also checks that the caller may change it.
    for office in sorted(map(known_data.office, offices)):
        office_rows = rows.get(office, [])
        columns = [each for each in year.drills if each.office == office]
        cells = [each for each in year.excusals if each.office == office]
        office_year = SheetYear(columns, cells, year.new_elements)
        names = add_elements(session, office, office_year, office_rows, import_id)
        result.new_elements += [name for name in names if name not in result.new_elements]
        result.new_drills += add_drills(session, office, columns, office_rows, import_id)
        warn_of_dropped_excusals(session, office, office_year)
        result.new_excusals += add_excusals(session, office, cells, import_id)
