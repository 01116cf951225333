"""Works out what someone who looks at a workbook's sheet can see, besides the text."""

from functools import cache

from drilltrack.readers.formats.sheets import HIDDEN, STRUCK, Appearance, ByCell
from drilltrack.readers.formats.workbooks.formatting import (
    PLAIN,
    Block,
    Formatting,
    RowStyles,
    Size,
)
from drilltrack.readers.formats.workbooks.texts import Texts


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


def _fills(formatting: Formatting, size: Size) -> ByCell:
    # Rows that look alike share one dictionary.
    @cache
    def fills_of(styles: RowStyles) -> dict[int, str]:
        return {column: style.fill for column, style in enumerate(styles) if style.fill}

    return {row + 1: own for row in range(size.rows) if (own := fills_of(formatting.styles(row)))}


def _marks(texts: Texts, formatting: Formatting) -> ByCell:
    @cache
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
