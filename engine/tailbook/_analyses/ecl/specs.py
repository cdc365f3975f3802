"""The inputs, settings and checks of expected credit loss. Imports nothing heavy."""

from dataclasses import replace

from tailbook._framework.declaration import Check, Setting
from tailbook._inputs.book import specs as book
from tailbook._inputs.ratings.specs import HORIZON_YEARS
from tailbook._inputs.scenario import specs as scenario
from tailbook._models.satellite import specs as satellite
from tailbook._tables.spec import Column, Kind, TableSpec

_OF_VAR = {column.name: column for column in book.PORTFOLIO.columns}


def _optional(
    name: str, kind: Kind, help: str, *synonyms: str, most: float | None = None
) -> Column:
    least = 0 if kind in ("amount", "fraction", "number") else None
    return Column(name, kind, help, False, True, synonyms, least, most)


PORTFOLIO = TableSpec(
    "portfolio",
    "Portfolio",
    "The book, one row per loan. Any other column can group the results.",
    (
        *(_OF_VAR[name] for name in ("id", "obligor", "sector")),
        Column(
            "balance", "amount", "The amount that is drawn today.", required=True, minimum=0,
            synonyms=(
                "drawn", "drawn amount", "outstanding", "outstanding balance",
                "gross carrying amount", "ead", "exposure",
            ),
        ),
        _optional("undrawn", "amount", "The commitment that is not drawn.", "undrawn amount"),
        _optional("ccf", "fraction", "The share of it that is drawn by default.", most=1),
        _OF_VAR["lgd"],
        replace(_OF_VAR["rating"], help="A rating of the Transitions or the Ratings table."),
        replace(_OF_VAR["pd"], help="The long-run one-year PD of a loan that has no rating."),
        _OF_VAR["rho"],
        _optional(
            "rate", "fraction",
            "The effective yearly interest rate, for discounting.",
            "eir", "effective interest rate", "effective rate", "interest rate",
        ),
        _optional(
            "term_months", "number", "The remaining term in months.", "remaining term months",
            "remaining months", "months to maturity",
        ),
        replace(_OF_VAR["maturity"], help="Or the remaining term in years, or its last day."),
        _optional(
            "repayment", "label", "bullet (if blank), linear or annuity.", "repayment type",
            "amortisation", "amortization",
        ),
        _optional("prepayment", "fraction", "The share repaid early in a year.", "cpr", most=1),
        _optional(
            "origination_pd", "fraction",
            "The PD that was expected at the outset for the term that now remains.", most=1,
        ),
        _optional(
            "days_past_due", "number", "Over 30: stage 2. From 90: stage 3.",
            "dpd", "days in arrears", "arrears days", "days overdue",
        ),
        _optional("watch_list", "flag", "Yes puts the loan in stage 2.", "watchlist"),
        _optional("cancellable", "flag", "Under CECL, yes leaves the undrawn amount out."),
        _optional("stage", "label", "1, 2 or 3, in place of the rules.", "ifrs9 stage"),
    ),
    required=True,
)  # fmt: skip

SCENARIO = replace(
    scenario.SCENARIO,
    help="By scenario and year, the cycle factor in a column z: 0 is the median year and -2 a bad "
    "one. With a model, paths of its macro variables instead. A column weight weighs the "
    "scenarios.",
)
RATINGS = replace(
    book.RATINGS,
    help="Your own PD curves: each grade's cumulative PD, at one horizon or at several.",
    columns=(*book.RATINGS.columns, HORIZON_YEARS),
)
HISTORY = replace(
    satellite.HISTORY,
    help="A default history, to which a satellite model of the drivers in Macro is fitted.",
    required=False,
)
MACRO = replace(satellite.MACRO, required=False)
OVERLAYS = TableSpec(
    "overlays",
    "Overlays",
    "Management's additions to the model's figure, each with its reason.",
    (
        Column("reason", "label", "Why the model misses this.", required=True),
        Column("amount", "amount", "What it adds to the allowance.", required=True),
    ),
)

CECL = "cecl"
STANDARD = Setting(
    "standard", "choice", "IFRS 9 provides by stage; CECL for the lifetime of every loan.",
    "ifrs9", choices=("ifrs9", CECL),
)  # fmt: skip
SCENARIO_WEIGHTS = Setting(
    "scenario_weights", "texts",
    "The scenarios' weights in their order, or as in: base=0.6, severe=0.4. Unset: those of the "
    "column weight.",
)  # fmt: skip
FREQUENCY = Setting(
    "frequency", "choice", "The steps in which loans are repaid and default; auto: monthly.",
    "auto", choices=("auto", "monthly", "quarterly", "annual"),
)  # fmt: skip
STAGING_SETTINGS = (
    Setting(
        "relative_pd_rise", "number",
        "Stage 2 needs a lifetime PD of at least so many times origination_pd.", 2.0, minimum=1,
    ),
    Setting(
        "absolute_pd_rise", "fraction", "It also needs one at least so far above it.", 0.0,
        minimum=0, maximum=1,
    ),
    Setting(
        "low_risk_pd", "fraction",
        "A loan with a one-year PD up to this is exempt from that test. Unset: none is.",
        minimum=0, maximum=1,
    ),
)  # fmt: skip
PREVIOUS_DATE = Setting(
    "previous_valuation_date",
    "text",
    "The day from which the previous book's maturity dates count.",
)

STAGING = Check(
    "staging",
    "Loans that cannot be tested for a rise in PD, or whose given stage is below what default or "
    "days past due require, hold over 5% of the exposure: doubt.",
)
WEIGHTS = Check("weights", "There is no scenario, or only one, or several with no weights: doubt.")
COVERAGE_OF_RISK = Check(
    "scenario_range",
    "The weighted ECL of performing loans is under 75% of the mean over the model's whole "
    "distribution, or over twice it: doubt.",
)
