"""Settings that several analyses share. Imports nothing heavy."""

from collections.abc import Iterable

from tailbook._framework.declaration import Analysis, Setting

# Of the workbooks that users store. Raise it when an older Tailbook would misread a new one.
FORMAT_VERSION = 1
SETTINGS_SHEET = "Settings"
# The input that holds the book of an earlier date.
PREVIOUS = "previous"

LEVELS = Setting(
    "levels",
    "fractions",
    "Confidence levels of VaR and ES.",
    (0.99, 0.999),
    minimum=0.001,
    maximum=0.99999999,
)

SIMULATION = (
    Setting(
        "seed",
        "integer",
        "Fixes the random numbers: the same seed gives the same result.",
        1,
        minimum=0,
        maximum=10**15 - 1,  # a cell holds 15 digits
    ),
    Setting(
        "trials",
        "integer",
        "Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.",
        minimum=1,
        maximum=100_000_000,
    ),
    Setting(
        "threads",
        "integer",
        "Processor threads; all if not set. The result is the same for any number.",
        minimum=1,
        maximum=1024,
    ),
    Setting(
        "method",
        "choice",
        "Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling, and "
        "several times faster on a book with no large names.",
        "auto",
        choices=("auto", "plain", "importance"),
    ),
    Setting(
        "precision",
        "fraction",
        "Run until the 95% intervals of VaR and ES lie within this share of them, such as 0.01.",
        minimum=0.0001,
        maximum=1,
    ),
    Setting("scheduler", "text", "Address of a Dask scheduler that shares out the trials."),
)

READING = (
    Setting(
        "columns",
        "texts",
        "Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower",
    ),
    Setting("units", "texts", "Columns in fraction, percent or bp, as in: pd=percent"),
    Setting(
        "decimal",
        "choice",
        "The decimal mark of numbers that are stored as text.",
        "auto",
        choices=("auto", "point", "comma"),
    ),
    Setting(
        "date_order",
        "choice",
        "Whether a date such as 03/04/2024 has its day or its month first.",
        "auto",
        choices=("auto", "dmy", "mdy"),
    ),
    Setting("encoding", "text", "Encoding of text files, such as cp1252; detected if not set."),
    Setting("sheet", "text", "The main table's sheet. Any file may name one: book.xlsx#Loans"),
    Setting(
        "missing",
        "texts",
        "Values that mean missing, in all columns or in one, as in: -999, score=9999",
    ),
    Setting(
        "where",
        "texts",
        "In tables with periods, use only the rows that have these values, as in: geo=DE, unit=PC",
    ),
)

# A scheduler receives the book and returns objects that are unpickled, so only the person at the
# keyboard may name one. A workbook that came by e-mail may not.
NEVER_STORED = frozenset({"scheduler"})


def settings_of(analysis: Analysis) -> tuple[Setting, ...]:
    """Every setting that the analysis takes: its own, then those for reading its inputs."""
    own = {setting.name for setting in analysis.settings}
    if not any(table.is_dated for table in analysis.tables):
        own.add("where")
    return (*analysis.settings, *(setting for setting in READING if setting.name not in own))


def stored_settings(analysis: Analysis) -> tuple[Setting, ...]:
    """The settings that a Settings sheet lists."""
    return tuple(s for s in settings_of(analysis) if s.name not in NEVER_STORED)


def essentials_first(
    analysis: Analysis, settings: Iterable[Setting]
) -> tuple[list[Setting], list[Setting]]:
    """The settings that most runs need, and the others. With no essentials, all its own count."""
    rest = {setting.name: setting for setting in settings}
    names = analysis.essentials or [setting.name for setting in analysis.settings]
    return [rest.pop(name) for name in names if name in rest], list(rest.values())
