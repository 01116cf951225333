"""Reads the styles of an .xlsx workbook."""

from xml.etree.ElementTree import Element

from drilltrack.readers.formats.sheets import STRUCK
from drilltrack.readers.formats.workbooks import colors
from drilltrack.readers.formats.workbooks.colors import BLACK, WHITE, Color
from drilltrack.readers.formats.workbooks.formatting import PLAIN, Style, shows_only_a_month

#: The id of Excel's built-in number format "mmm-yy".
_MONTH_AND_YEAR = "17"
#: The theme's colors in the order that styles number them, with the Office theme's values.
_THEME = {
    **{"lt1": "FFFFFF", "dk1": "000000", "lt2": "E7E6E6", "dk2": "44546A"},
    **{"accent1": "4472C4", "accent2": "ED7D31", "accent3": "A5A5A5", "accent4": "FFC000"},
    **{"accent5": "5B9BD5", "accent6": "70AD47", "hlink": "0563C1", "folHlink": "954F72"},
}
#: The first colors of the standard palette are listed twice.
_REPEATED_COLORS = 8


class Stylesheet:
    def __init__(self, styles: Element, theme: Element) -> None:
        self._root = styles
        self._theme = {str(index): _theme_color(theme, name) for index, name in enumerate(_THEME)}
        #: The styles that are not plain, by the number that a cell gives.
        self.cell_styles = self._cell_styles()
        self._rule_styles = {
            str(number): tag for number, tag in enumerate(styles.iterfind("{*}dxfs//{*}dxf"))
        }

    def rule_style(self, rule: Element) -> Style:
        """Return what a conditional format changes."""
        changes = self._rule_styles.get(rule.get("dxfId", ""), rule.find("{*}dxf"))
        if changes is None:
            return PLAIN
        font = changes.find("{*}font")
        # Unlike a cell's solid fill, a rule's is its background color.
        color = self._color(changes.find("{*}fill/{*}patternFill/{*}bgColor"))
        if changes.find("{*}fill/{*}patternFill[@patternType='none']") is not None:
            color = None
        return Style(colors.as_fill(color), "" if font is None else _mark(font))

    def _cell_styles(self) -> dict[bytes, Style]:
        marks = dict(enumerate(map(_mark, self._root.iterfind("{*}fonts//{*}font"))))
        fills = dict(enumerate(map(self._fill, self._root.iterfind("{*}fills//{*}fill"))))
        months = {_MONTH_AND_YEAR: True} | {
            tag.get("numFmtId", ""): shows_only_a_month(tag.get("formatCode", ""))
            for tag in self._root.iterfind("{*}numFmts/{*}numFmt")
        }
        styles = (
            Style(
                fills.get(int(tag.get("fillId", 0)), ""),
                marks.get(int(tag.get("fontId", 0)), ""),
                months.get(tag.get("numFmtId", ""), False),
            )
            for tag in self._root.iterfind("{*}cellXfs//{*}xf")
        )
        return {b"%d" % number: style for number, style in enumerate(styles) if style != PLAIN}

    def _fill(self, fill: Element) -> str:
        if stops := fill.findall("{*}gradientFill/{*}stop/{*}color"):
            first, second = self._color(stops[0]), self._color(stops[len(stops) // 2])
            return colors.as_fill(colors.blend(first or WHITE, second or WHITE, 0.5))
        pattern = fill.find("{*}patternFill")
        if pattern is None:
            return ""
        coverage = colors.PATTERN_COVERAGE.get(pattern.get("patternType", ""))
        if not coverage:
            return ""
        front = self._color(pattern.find("{*}fgColor")) or BLACK
        back = self._color(pattern.find("{*}bgColor")) or WHITE
        return colors.as_fill(colors.blend(front, back, coverage))

    def _color(self, tag: Element | None) -> Color | None:
        """Return a color, or None if it is automatic."""
        if tag is None:
            return None
        if "theme" in tag.attrib:
            color = self._theme.get(tag.attrib["theme"])
        elif "indexed" in tag.attrib:
            color = self._palette_color(int(tag.attrib["indexed"]))
        else:
            color = colors.from_hex(tag.get("rgb", ""))
        return color and colors.tinted(color, float(tag.get("tint", 0)))

    def _palette_color(self, index: int) -> Color | None:
        from xlrd.formatting import excel_default_palette_b8 as standard

        own = self._root.iterfind("{*}colors/{*}indexedColors/{*}rgbColor")
        palette = [colors.from_hex(tag.get("rgb", "")) for tag in own]
        palette = palette or [*standard[:_REPEATED_COLORS], *standard]
        return palette[index] if index < len(palette) else None


def _theme_color(theme: Element, name: str) -> Color | None:
    tag = theme.find(f".//{{*}}clrScheme/{{*}}{name}/*")
    own = None if tag is None else colors.from_hex(tag.get("lastClr") or tag.get("val", ""))
    return own or colors.from_hex(_THEME[name])


def _mark(font: Element) -> str:
    is_struck = any(tag.get("val") not in ("0", "false") for tag in font.iterfind("{*}strike"))
    return STRUCK if is_struck else ""
