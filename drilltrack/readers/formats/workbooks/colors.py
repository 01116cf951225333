"""Works out the color that a cell's background appears to have."""

import colorsys
from collections.abc import Sequence

#: Red, green and blue, each from 0 to 255.
Color = Sequence[float]

BLACK, WHITE = (0, 0, 0), (255, 255, 255)
#: How much of a cell each of Excel's patterns covers, in the order that .xls numbers them.
PATTERN_COVERAGE = {
    **{"none": 0, "solid": 1, "mediumGray": 0.5, "darkGray": 0.75, "lightGray": 0.25},
    **{"darkHorizontal": 0.5, "darkVertical": 0.5, "darkDown": 0.5, "darkUp": 0.5},
    **{"darkGrid": 0.5, "darkTrellis": 0.75},
    **{"lightHorizontal": 0.25, "lightVertical": 0.25, "lightDown": 0.25, "lightUp": 0.25},
    **{"lightGrid": 0.4375, "lightTrellis": 0.375, "gray125": 0.125, "gray0625": 0.0625},
}


def from_hex(text: str) -> Color | None:
    """Read a color such as "#92d050" or "FF92D050". Spreadsheets ignore the opacity."""
    try:
        red, green, blue = bytes.fromhex(text[-6:])
    except ValueError:
        return None
    return red, green, blue


def as_fill(color: Color | None) -> str:
    """Return a color as "RRGGBB", or an empty string for white."""
    parts = tuple(map(round, color or WHITE))
    return "" if parts == WHITE else bytes(parts).hex().upper()


def blend(front: Color, back: Color, coverage: float) -> Color:
    """Return how a pattern of one color over another looks from a distance."""
    return [own * coverage + other * (1 - coverage) for own, other in zip(front, back, strict=True)]


def tinted(color: Color, tint: float) -> Color:
    """Return a darker or lighter color. A tint of -1 gives black, and 1 gives white."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*(part / 255 for part in color))
    lightness += tint * (lightness if tint < 0 else 1 - lightness)
    return [part * 255 for part in colorsys.hls_to_rgb(hue, lightness, saturation)]
