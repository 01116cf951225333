"""Works out what someone who looks at a workbook's sheet can see, besides the text."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from drilltrack.readers.formats.sheets import HIDDEN, STRUCK, Appearance, ByCell
from drilltrack.readers.formats.workbooks.formatting import (
    PLAIN,
    Block,
    Formatting,
    RowStyles,
    Size,
)
from drilltrack.readers.formats.workbooks.texts import Texts

#: Rows that look alike share their fills and their marks, if they are among this many recent looks.
_RECENT_LOOKS = 1024


def appearance_of(texts: Texts, formatting: Formatting, size: Size) -> Appearance:
    for block in formatting.merged:
        _spread_look(formatting, block)
    comments = {row + 1: own for row, own in sorted(formatting.comments.items())}
    return Appearance(_marks(texts, formatting), _fills(formatting, size), comments)


def _spread_look(formatting: Formatting, merged: Block) -> None:
    """Give every cell of a merged range the style and comment of its top left cell."""
    rows, columns = merged
    style = _padded(formatting.styles(rows.start), columns.stop)[columns.start]
    comment = formatting.comments.get(rows.start, {}).get(columns.start, "")
    for row in rows:
        styles = list(_padded(formatting.styles(row), columns.stop))
        styles[columns.start : columns.stop] = [style] * len(columns)
        formatting.set_styles(row, styles)
        for column in columns:
            formatting.add_comment(row, column, comment)


def _padded(styles: RowStyles, width: int) -> RowStyles:
    return styles + (PLAIN,) * (width - len(styles))


class _RowFills(Mapping[int, str]):
    """A row's fills by column. A dictionary for each row would take ten times the memory."""

    __slots__ = ("_styles",)

    def __init__(self, styles: RowStyles) -> None:
        self._styles = styles

    def __getitem__(self, column: int) -> str:
        if 0 <= column < len(self._styles) and (fill := self._styles[column].fill):
            return fill
        raise KeyError(column)

    def __iter__(self) -> Iterator[int]:
        return (column for column, style in enumerate(self._styles) if style.fill)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _fills(formatting: Formatting, size: Size) -> ByCell:
    @lru_cache(_RECENT_LOOKS)
    def fills_of(styles: RowStyles) -> _RowFills | None:
        return _RowFills(styles) or None

    return {
        row + 1: own
        for row in range(size.rows)
        if (own := fills_of(formatting.styles(row))) is not None
    }


def _marks(texts: Texts, formatting: Formatting) -> ByCell:
    @lru_cache(_RECENT_LOOKS)
    def marks_of(styles: RowStyles, is_hidden: bool, width: int) -> dict[int, str]:
        hidden = range(width) if is_hidden else formatting.hidden_columns
        struck = {column: style.mark for column, style in enumerate(styles) if style.mark}
        return struck | {column: HIDDEN for column in hidden if struck.get(column) != STRUCK}

    marks = {}
    for row, cells in texts.items():
        own = marks_of(formatting.styles(row), row in formatting.hidden_rows, len(cells))
        filled = [column for column in own if column < len(cells) and cells[column]]
        if filled:
            is_whole = len(filled) == len(own)
            marks[row + 1] = own if is_whole else {column: own[column] for column in filled}
    return marks
