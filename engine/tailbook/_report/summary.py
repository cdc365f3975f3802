"""The first sheet of a report, and its sheet of further charts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from tailbook._framework.declaration import Field
from tailbook._framework.job import Result
from tailbook._framework.verdicts import objections, overall
from tailbook._report.formats import NumberFormat, error_format, number_format, text_width
from tailbook._report.look import Align
from tailbook._report.pages import CHART_SHARES, PAGE_WIDTH, ROW_HEIGHT, Cell, Page, Placed, Row
from tailbook._report.plots import Plot
from tailbook._report.tables import ColumnLayout, TableLayout, key_count
from tailbook._version import __version__

SUMMARY_SHEET = "Summary"
_CHARTS_ON_SUMMARY, _CHARTS_ON_BRIEFING = 2, 3
_BRIEFING_WIDTH = 116.0
_BRIEFING_CHART_ROWS = (11, 18)
_MOST_ROWS = 25
_MOST_OBJECTIONS, _MOST_BRIEFED = 6, 4
_MOST_NOTES = 20
_MOST_COLUMNS, _FEWEST_COLUMNS = 9, 6  # of a table, before it is split
_WIDEST_PAGE = 1.25 * PAGE_WIDTH
_WIDEST_TEXT, _WIDEST_IN_TABLE = 30, 24
_FEWEST_HELP_WIDTH = 40

Panel = Sequence[ColumnLayout]


@dataclass(frozen=True)
class Summary:
    """``figures`` is the top, left, bottom and right of the headline figures with their header."""

    page: Page
    figures: tuple[int, int, int, int]


def summary_page(
    result: Result,
    tables: Sequence[TableLayout],
    plots: Sequence[Plot],
    sheets: Mapping[str, str],
    banner: float = 0,
) -> Summary:
    """``sheets`` gives the name of the sheet on which each table stands in full.

    ``banner`` is the height that is left free above the title, for a logo.
    """
    if result.analysis.briefing:
        return _briefing(result, {table.name: table for table in tables}, plots, sheets, banner)
    headline = {output.name for output in result.analysis.outputs if output.headline}
    shown = [table for table in tables if table.name in headline and table.length]
    figures, needs = _figures(result)
    panels, widths = _fitted(shown, needs)
    page = Page(widths)

    _add_heading(page, result, banner)
    _add_verdicts(page, result, sheets, _MOST_OBJECTIONS)
    top = 1 + page.add([page.line("Headline figures", "section"), *_figure_rows(page, figures)])
    for table in shown:
        rows = [page.line(table.sheet, "section"), page.line(table.help, "caption")]
        for panel in panels[table.name]:
            rows += _panel_rows(page, panel, table.shaded)
            if table.length > _MOST_ROWS:
                more = f"The first {_MOST_ROWS} of {table.length:,} rows"
                rows.append(page.line(f"{more}; all are on sheet {sheets[table.name]}.", "caption"))
            page.add(rows)
            rows = []
    notes = next(table for table in tables if table.name == "notes")

    def ended(share: float) -> Page:
        whole = Page(page.widths, list(page.rows), list(page.breaks))
        for plot in plots[:_CHARTS_ON_SUMMARY]:
            whole.add_plot(plot, share)
        _add_notes(whole, notes, sheets["notes"])
        return whole

    return Summary(_shortest(ended), (top, 1, top + len(figures) - 1, len(needs)))


def _briefing(
    result: Result,
    tables: Mapping[str, TableLayout],
    plots: Sequence[Plot],
    sheets: Mapping[str, str],
    banner: float,
) -> Summary:
    """One page: sentences, figures, and charts in the room that is left. No notes."""
    figures, needs = _figures(result)
    # The first two charts stand side by side, so the middle of the page is a column's edge.
    half, left, right = _BRIEFING_WIDTH / 2, needs[:3], needs[3:]
    widths = [*(w * half / sum(left) for w in left), *right, half - sum(right) - 2, 2]
    page = Page(widths, single=True)
    width = len(page.widths)

    _add_heading(page, result, banner)
    _add_verdicts(page, result, sheets, _MOST_BRIEFED)
    topics, sentences = (c.values for c in tables[result.analysis.briefing or ""].columns)
    page.add(
        [
            page.row(Cell(topic, "topic"), Cell(text, span=width - 1))
            for topic, text in zip(topics, sentences, strict=True)
        ]
    )
    top = page.add(_figure_rows(page, figures))

    warned = list(tables["notes"].columns[1].values).count("warning")
    warnings = f", with {warned} warning{'s' * (warned > 1)}," if warned else ""
    where = f"The assumptions{warnings} and the abbreviations are on sheet {sheets['notes']}."
    foot = page.line(where, "caption")
    strips: list[tuple[Placed, ...]] = [(Placed(p, 1, width),) for p in plots[:_CHARTS_ON_BRIEFING]]
    if len(strips) == _CHARTS_ON_BRIEFING:
        strips[:2] = [(Placed(plots[0], 1, len(left)), Placed(plots[1], len(left) + 1, width))]
    fewest, most = _BRIEFING_CHART_ROWS
    rows = int((page.room() - foot.height - 24) / ROW_HEIGHT / max(len(strips), 1))
    for strip in strips:
        page.add_plots(strip, min(max(rows, fewest), most))
    page.add([foot], gap=4)
    return Summary(page, (top, 1, top + len(figures) - 1, len(needs)))


def further_plots(result: Result, plots: Sequence[Plot]) -> Sequence[Plot]:
    """Those for which the first sheet has no room."""
    return plots[_CHARTS_ON_BRIEFING if result.analysis.briefing else _CHARTS_ON_SUMMARY :]


def charts_page(plots: Sequence[Plot]) -> Page:
    def filled(share: float) -> Page:
        page = Page([PAGE_WIDTH / 8] * 8)
        page.add([page.line("Charts", "title")])
        for plot in plots:
            page.add_plot(plot, share)
        return page

    return _shortest(filled)


def _shortest(laid_out: Callable[[float], Page]) -> Page:
    """The largest charts that cost no further page."""
    return min(map(laid_out, CHART_SHARES), key=lambda page: len(page.breaks))


def _add_heading(page: Page, result: Result, banner: float) -> None:
    heading = [page.line(result.analysis.title, "title"), page.line(_origin(result), "caption")]
    page.add([Row(height=banner), *heading] if banner else heading)


def _add_verdicts(page: Page, result: Result, sheets: Mapping[str, str], most: int) -> None:
    """A coloured line that sums them up, and the worst of them."""
    verdicts = result.tables["verdicts"]
    found = objections(verdicts)
    shown = f" The worst {most} follow." if len(found) > most else ""
    headline = f"{overall(verdicts)}{shown} Sheet {sheets['verdicts']} has every check."
    rows = [page.line(headline, verdicts["status"].iloc[0])]
    page.add([*rows, *(page.line(text, "body") for text in found[:most])], gap=4)


def _origin(result: Result) -> str:
    """What was analysed, and with what. It has no date, so equal runs give equal sheets."""
    inputs = [
        f"{table.grid.source or table.name} ({len(table):,} row{'s' * (len(table) != 1)})"
        for table in result.job.tables(result.analysis.tables[0].name)[:3]
    ]
    return "  ·  ".join([*inputs, f"Tailbook {__version__}"])


def _figures(result: Result) -> tuple[list[list[Cell]], list[float]]:
    """The header and a row for each measure, ending in its help; and the width of each column."""
    fields = {field.name: field for field in result.analysis.measures}
    measures = result.outcome.summary
    errors = any(m.std_error is not None for m in measures)
    shares = [m.share_of_exposure for m in measures if m.share_of_exposure is not None]
    share = number_format("share", shares)
    labels = ["Value", *["Standard error"] * errors, *["Share of exposure"] * bool(shares)]
    rows = [[Cell("Measure", "header"), *(Cell(s, "header", align="right") for s in labels)]]
    rows[0].append(Cell("What it means", "header"))
    needs = [22.0] + [12.0] * len(labels)
    for measure in measures:
        field = fields.get(measure.name) or Field(measure.name, measure.name, "number")
        value = number_format(field.unit, [measure.value])
        error = error_format(field.unit, measure.std_error)
        numbers: list[tuple[float | str | None, NumberFormat]] = [(measure.value, value)]
        numbers += [(measure.std_error, error)] * errors
        numbers += [(measure.share_of_exposure, share)] * bool(shares)
        cells = [Cell(v, format=f.of(v), align="right") for v, f in numbers]
        rows.append([Cell(field.label), *cells, Cell(field.help, "help")])
        sizes = [text_width(field.label)]
        sizes += [text_width(v) if isinstance(v, str) else f.width for v, f in numbers]
        needs = [max(a, min(b + 3, _WIDEST_TEXT)) for a, b in zip(needs, sizes, strict=True)]
    return rows, needs


def _figure_rows(page: Page, figures: list[list[Cell]]) -> list[Row]:
    explained = any(row[-1].value for row in figures[1:])
    rows = []
    for *cells, last in figures:
        spare = len(page.widths) - len(cells)
        help = [Cell(last.value, last.role, span=spare)] * explained
        rows.append(page.row(*cells, *help))
    return rows


def _fitted(
    tables: Sequence[TableLayout], figures: list[float]
) -> tuple[dict[str, list[Panel]], list[float]]:
    """Each table's panels, and the sheet's widths. Tables are split until it prints legibly."""
    for most in range(_MOST_COLUMNS, _FEWEST_COLUMNS - 1, -1):
        panels = {table.name: _panels(table, most) for table in tables}
        widths = _widths(figures, [panel for some in panels.values() for panel in some])
        if sum(widths) <= _WIDEST_PAGE:
            break
    return panels, widths


def _panels(table: TableLayout, most: int) -> list[Panel]:
    """A wide table in even parts that fit the page, each led by the columns that name a row."""
    if len(table.columns) <= most:
        return [table.columns]
    keys = key_count(table)
    lead, rest = table.columns[:keys], table.columns[keys:]
    count = -(-len(rest) // (most - keys))
    size = -(-len(rest) // count)
    return [(*lead, *rest[at : at + size]) for at in range(0, len(rest), size)]


def _widths(figures: list[float], panels: list[Panel]) -> list[float]:
    """Columns that suit every table on the sheet, and that together fill the page."""
    widths = list(figures)
    for panel in sorted(panels, key=len, reverse=True):
        widths += [0.0] * (len(panel) - len(widths))
        for at, (column, span) in enumerate(zip(panel, _spans(panel, widths), strict=True)):
            need = min(
                column.narrowest, _WIDEST_IN_TABLE if column.align == "left" else _WIDEST_TEXT
            )
            widths[at] = max(widths[at], need - sum(widths[at + 1 : at + span]))
    for_help = sum(widths[len(figures) :])
    if for_help < _FEWEST_HELP_WIDTH:
        widths.append(_FEWEST_HELP_WIDTH - for_help)
    stretch = max(PAGE_WIDTH / sum(widths), 1)
    return [width * stretch for width in widths]


def _spans(panel: Panel, widths: Sequence[float]) -> list[int]:
    """Text in the last column runs on to the page's edge, so that it widens no other table."""
    spare = len(widths) - len(panel) if panel[-1].align == "left" else 0
    return [1] * (len(panel) - 1) + [1 + spare]


def _panel_rows(page: Page, panel: Panel, shaded: bool) -> list[Row]:
    # A panel's first column is wide, for the measures' sake, and reads better from the left.
    aligns: list[Align] = ["left" if at == 0 else column.align for at, column in enumerate(panel)]
    parts = list(zip(panel, aligns, _spans(panel, page.widths), strict=True))
    rows = [page.row(*(Cell(c.label, "header", align=a, span=n) for c, a, n in parts))]
    for at in range(min(len(panel[0].values), _MOST_ROWS)):
        cells = (
            Cell(c.values[at], "body", c.format.of(c.values[at]), a, n, shaded) for c, a, n in parts
        )
        rows.append(page.row(*cells))
    return rows


def _add_notes(page: Page, table: TableLayout, sheet: str) -> None:
    notes = list(table.columns[0].values)
    rows = [page.line(note, "body") for note in notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        rows.append(
            page.line(f"{len(notes) - _MOST_NOTES:,} more are on sheet {sheet}.", "caption")
        )
    if rows:
        page.add([page.line("Notes", "section"), rows[0]])
    for row in rows[1:]:
        page.add([row], gap=0)
