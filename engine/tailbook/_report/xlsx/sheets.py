"""A workbook being written, and the two kinds of sheet in it: pages and tables."""

import re
from collections.abc import Callable, Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from openpyxl import Workbook
from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.header_footer import HeaderFooter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from tailbook._problems import column_letters
from tailbook._report.formats import SCIENTIFIC
from tailbook._report.look import OCHRE, WHITE, Align, Role
from tailbook._report.names import free_sheet_name, reference
from tailbook._report.pages import MARGIN_INCHES, PAGE_WIDTH, Cell, Page, row_heights, table_heading
from tailbook._report.printing import printing
from tailbook._report.tables import HEADING_ROWS, ColumnLayout, TableLayout
from tailbook._report.xlsx.cells import DATE, MOMENT, printable, stored
from tailbook._report.xlsx.rows import Body, StyledColumn
from tailbook._report.xlsx.styles import Styles

# A hidden name on each sheet that Tailbook made, which tells it from a user's sheet of that name.
OWN_SHEET = "_tailbook_sheet"
_LABEL_ROW = HEADING_ROWS - 1
_LONGEST_HEADER = 240
_EXCERPT = "Only the first {} rows print, unless the print area is cleared."
_ANY_EXCERPT = re.compile(r"\s*" + _EXCERPT.format(r"\d+"))


@dataclass
class Draft:
    """``furniture`` is the printed header and footer of a bank's template."""

    book: Workbook
    styles: Styles
    title: str
    bodies: dict[str, Body] = field(default_factory=dict)
    furniture: HeaderFooter | None = None
    edits: dict[str, Callable[[bytes], bytes]] = field(default_factory=dict)

    def new_sheet(self, wanted: str, tab: str | None = None) -> Worksheet:
        sheet = self.book.create_sheet(free_sheet_name(wanted, self.book.sheetnames))
        sheet.sheet_properties.tabColor = tab and f"FF{tab}"
        mark = '"' + sheet.title.replace('"', '""') + '"'
        sheet.defined_names[OWN_SHEET] = DefinedName(OWN_SHEET, attr_text=mark, hidden=True)
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToHeight = 0
        sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
        side = MARGIN_INCHES
        sheet.page_margins = PageMargins(side, side, side, 0.7, header=0.3, footer=0.35)
        sheet.oddFooter.left.text = printable(self.title)[:100].replace("&", "&&") + ": &A"
        sheet.oddFooter.right.text = "Page &P of &N"
        sheet.oddFooter.left.size = sheet.oddFooter.right.size = 8
        if self.furniture is not None:
            sheet.HeaderFooter = deepcopy(self.furniture)
        return sheet

    def name(self, name: str, refers_to: str) -> None:
        for existing in list(self.book.defined_names):
            if existing.casefold() == name.casefold():
                del self.book.defined_names[existing]
        self.book.defined_names[name] = DefinedName(name, attr_text=refers_to)

    def put(
        self,
        sheet: Worksheet,
        row: int,
        column: int,
        cell: Cell,
        wrap: bool = True,
        model: Any = None,
    ) -> None:
        """Sets the type itself: openpyxl would take text for a formula or an error, or cut it."""
        target = sheet.cell(row, column)
        kind, content, date_format = stored(cell.value, self.book.epoch) or ("n", None, None)
        target._value, target.data_type = content, kind
        style = self.styles.cell(cell.role, date_format or cell.format, cell.align, wrap, model)
        target._style = copy(style._style)
        if kind == "s" and content and content[0] in "=+-@":
            target.quotePrefix = True

    def styled(self, column: ColumnLayout, role: Role, model: Any = None) -> StyledColumn:
        def number(code: str) -> int:
            return self.styles.cell(role, code, column.align, column.wraps, model).style_id

        dates = {code: number(code) for code in (DATE, MOMENT) if column.values.dtype == object}
        usual = number(column.format.code)
        tiny = number(SCIENTIFIC) if column.format.tiny else usual
        return StyledColumn(column.values, usual, column.format.tiny, tiny, dates)


def write_page(draft: Draft, sheet: Worksheet, page: Page) -> None:
    _write_rows(draft, sheet, page)
    if page.single:
        sheet.page_setup.fitToHeight = 1
    for number in page.breaks:
        sheet.row_breaks.append(Break(id=number))
    sheet.print_area = f"A1:{column_letters(len(page.widths))}{len(page.rows)}"


def _write_rows(draft: Draft, sheet: Worksheet, page: Page) -> None:
    sheet.sheet_view.showGridLines = False
    set_widths(sheet, page.widths)
    for number, row in enumerate(page.rows, 1):
        sheet.row_dimensions[number].height = row.height
        at = 1
        for cell in row.cells:
            for column in range(at, at + cell.span):
                draft.put(
                    sheet, number, column, cell if column == at else replace(cell, value=None)
                )
            if cell.span > 1:
                # merge_cells would work out the borders again, which takes ten times as long.
                merged = CellRange(None, at, number, at + cell.span - 1, number)
                sheet.merged_cells.ranges.add(merged)
            at += cell.span
        if any(cell.shaded for cell in row.cells):
            _shade(sheet, f"B{number}:{column_letters(at - 1)}{number}")


def set_widths(sheet: Worksheet, widths: Sequence[float]) -> None:
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[column_letters(number)].width = round(width, 1)


def write_table(draft: Draft, sheet: Worksheet, table: TableLayout) -> str:
    """Returns the reference of the heading's last row, which programs read, and the rows."""
    page = table_heading(table)
    last, header = page.rows[-1], len(page.rows)
    cells = tuple(replace(cell, align=beside_filter(cell.align)) for cell in last.cells)
    page.rows[-1] = replace(last, cells=cells)
    _write_rows(draft, sheet, page)
    if table.columns:
        styled = [draft.styled(column, "body") for column in table.columns]
        finish_table(draft, sheet, header, table, styled, page.widths, titled=True)
    if table.shaded and table.length:
        corner = f"{column_letters(len(table.columns))}{header + table.length}"
        _shade(sheet, f"B{header + 1}:{corner}")
    return reference(sheet.title, header, 1, header + table.length, max(len(table.columns), 1))


def _shade(sheet: Worksheet, cells: str) -> None:
    # The middle colour stands at 3%, since most of a transition matrix lies below that.
    scale = ColorScaleRule("num", 0, WHITE, "num", 0.03, "F3E3C2", "num", 1, OCHRE)
    sheet.conditional_formatting.add(cells, scale)


def beside_filter(align: Align) -> Align:
    return "inset" if align == "right" else align


def finish_table(
    draft: Draft,
    sheet: Worksheet,
    header: int,
    table: TableLayout,
    columns: Sequence[StyledColumn],
    widths: Sequence[float],
    *,
    titled: bool = False,
    filtered: bool = True,
) -> None:
    """Hands over the rows, and keeps the headers in view on screen and on paper."""
    length = table.length
    if length:
        draft.bodies[sheet.title] = Body(header + 1, columns, row_heights(table.columns))
    if length > 1 and filtered:
        sheet.auto_filter.ref = f"A{header}:{column_letters(len(columns))}{header + length}"
    sheet.freeze_panes = f"{'B' if sum(widths) > 1.7 * PAGE_WIDTH else 'A'}{header + 1}"
    _set_printing(sheet, table, widths, header, titled)


def _set_printing(
    sheet: Worksheet, table: TableLayout, widths: Sequence[float], header: int, titled: bool
) -> None:
    paper, first = printing(table, widths), 1
    sheet.print_title_rows = f"{_LABEL_ROW if titled else header}:{header}"
    sheet.page_setup.orientation = "landscape" if paper.landscape else "portrait"
    sheet.page_setup.fitToWidth = paper.pages_across
    sheet.page_setup.fitToHeight = int(paper.squeezed and titled)  # an input may yet grow
    if paper.rows < table.length:
        _print_above(sheet, _EXCERPT.format(paper.rows))
    if paper.pages_across > 1:
        sheet.print_title_cols = f"A:{column_letters(paper.keys)}"
        if titled:  # those columns would repeat a torn piece of the title and the help
            first = _LABEL_ROW
            _print_above(sheet, f"{table.sheet}. {table.help}")
    if paper.rows < table.length or first > 1:
        sheet.print_area = f"A{first}:{column_letters(len(widths))}{header + paper.rows}"


def _print_above(sheet: Worksheet, text: str) -> None:
    """Adds to the printed header. Excel takes a file with too long a one for damaged."""
    corner = sheet.oddHeader.left
    room = max(_LONGEST_HEADER - len(str(sheet.oddHeader)) - text.count("&"), 0)
    if not corner.text:
        corner.size = 10
    corner.text = f"{corner.text or ''}  {printable(text)[:room].replace('&', '&&')}".lstrip()


def forget_excerpt(sheet: Worksheet) -> None:
    """For a sheet of an earlier report, which now serves as a template."""
    sheet.print_area = None
    corner = sheet.oddHeader.left
    corner.text = _ANY_EXCERPT.sub("", corner.text or "") or None


def order_sheets(book: Workbook, rank: Mapping[str, float]) -> None:
    for place, name in enumerate(sorted(book.sheetnames, key=rank.__getitem__)):
        book.move_sheet(name, place - book.sheetnames.index(name))
    first = next(book[name] for name in book.sheetnames if book[name].sheet_state == "visible")
    book.active = first
    book.views[0].firstSheet, book.views[0].tabRatio = 0, 850
    for sheet in book.worksheets:
        sheet.sheet_view.tabSelected = sheet is first
