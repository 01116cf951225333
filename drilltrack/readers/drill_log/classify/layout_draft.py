"""A block's columns while they are being classified, and what every step needs to judge them."""

from collections.abc import Callable
from datetime import date

from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.classify.column_draft import MOST, ColumnDraft
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.formats.sheets import column_letter
from drilltrack.readers.table.reading import Question
from drilltrack.readers.values.days import looks_dated


class LayoutDraft:
    """The columns of one block, some of which have been given a field."""

    def __init__(
        self, columns: list[ColumnDraft], caption: Caption, epoch: date, context: ImportContext
    ) -> None:
        self.columns = columns
        self.caption = caption
        self.context = context
        #: The offices whose staff the block may name.
        self.offices = [caption.office]
        self._epoch = epoch

    def having(self, *fields: str) -> list[ColumnDraft]:
        return [column for column in self.columns if column.field in fields]

    @property
    def free(self) -> list[ColumnDraft]:
        """Return the columns that have no field yet."""
        return self.having("")

    def has_dates(self, column: ColumnDraft) -> bool:
        return self._share_of_dates(column) > 0

    def is_mostly_dates(self, column: ColumnDraft) -> bool:
        return self._share_of_dates(column) >= MOST

    def is_staff(self, text: str) -> bool:
        return any(self.context.is_staff(text, office) for office in self.offices)

    def ask(self, column: ColumnDraft, doubt: str, guess: str, options: tuple[str, ...]) -> None:
        """Ask what a column is. It gets the guess for now, so that all questions come at once."""
        letter = column_letter(column.index)
        name = f'"{column.heading}" (column {letter})' if column.heading else f"Column {letter}"
        question = Question("column", column.label, f"{name} {doubt}", guess, options)
        column.question = self.context.reading.ask(question)
        column.take(guess, "unsure")

    def take_best(self, candidates: list[ColumnDraft], field: str) -> None:
        """Give a field to the column with the best heading. Ask if different columns tie."""
        best = with_best_heading(candidates)
        if any(column.cells != best[0].cells for column in best):
            doubt = (
                f'and "{best[1].label}" both look like the {field}. Is the first one the {field}?'
            )
            self.ask(best[0], doubt, field, (field, "notes"))
        elif best:
            best[0].take(field)

    def _share_of_dates(self, column: ColumnDraft) -> float:
        # A bare number is a date's serial number only under a heading that suggests dates.
        is_headed = column.hint.field in ("date", "stamp")
        epoch = self._epoch if is_headed or self.context.find_elements(column.heading) else None
        return column.share(lambda text: looks_dated(text, epoch))


def with_best_heading(columns: list[ColumnDraft]) -> list[ColumnDraft]:
    rank = min((column.hint.rank for column in columns), default=None)
    return [column for column in columns if column.hint.rank == rank]


def first_passing(
    columns: list[ColumnDraft], *tests: Callable[[ColumnDraft], object]
) -> list[ColumnDraft]:
    """Try the tests in order, and return the columns that pass the first one that any passes."""
    for test in tests:
        if passing := list(filter(test, columns)):
            return passing
    return []
