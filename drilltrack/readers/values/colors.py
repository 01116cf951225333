"""Names fill colors, and tells rows that are merely banded from colors that may mean something."""

import colorsys
from collections import Counter
from collections.abc import Iterable, Mapping

from drilltrack.readers.formats.sheets import ByCell

#: Each hue's name, by the angle at which it ends.
_HUES = {
    15: "red",
    45: "orange",
    70: "yellow",
    170: "green",
    260: "blue",
    330: "purple",
    360: "red",
}
#: A color is gray if its red, green and blue differ by no more than this, out of 255.
_GRAY_SPREAD = 8
#: A band's darkest channel is at least this bright, out of 255.
_PALE = 0xB0
#: A single colored row is taken for a band only if it is this bright.
_VERY_PALE = 0xE6
_FEWEST_BANDED_ROWS = 3
#: Red, yellow and green often mean something, so it takes a longer pattern to call them bands.
_FEWEST_ROWS_IN_TELLING_COLORS = 6
_PLAIN_COLORS = {"gray", "blue"}


def color_name(color: str) -> str:
    """Return the everyday name of a color such as "92D050"."""
    channels = bytes.fromhex(color)
    if max(channels) - min(channels) <= _GRAY_SPREAD:
        return "gray"
    hue, _, _ = colorsys.rgb_to_hsv(*channels)
    return next(name for end, name in _HUES.items() if hue * 360 <= end)


def band_colors(row_colors: Mapping[int, str], fills: ByCell) -> set[str]:
    """Return the two colors that the rows alternate between, if they do. No fill is "".

    `row_colors` has the usual color of some rows, by number, and `fills` has the whole sheet's.
    """
    if len(row_colors) < _FEWEST_BANDED_ROWS:
        return set()
    even, odd = ([c for row, c in row_colors.items() if row % 2 == side] for side in (0, 1))
    even_color, odd_color = most_common(even), most_common(odd)
    if even_color in odd or odd_color in even or not (even and odd):
        return set()
    colors = {even_color, odd_color} - {""}
    names = set(map(color_name, colors))
    colored_rows = sum(not colors.isdisjoint(row.values()) for row in fills.values())
    palest = _PALE if colored_rows > 1 else _VERY_PALE
    is_pale = all(min(bytes.fromhex(color)) >= palest for color in colors)
    is_long_enough = names <= _PLAIN_COLORS or len(row_colors) >= _FEWEST_ROWS_IN_TELLING_COLORS
    return {even_color, odd_color} if is_pale and len(names) == 1 and is_long_enough else set()


def most_common(colors: Iterable[str]) -> str:
    return next((color for color, _ in Counter(colors).most_common(1)), "")
