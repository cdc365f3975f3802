"""The figures and tables of expected credit loss. Imports nothing heavy."""

from tailbook._framework.declaration import Field, Output
from tailbook._results.change_specs import CAUSE

_STAGE = Field("stage", "Stage", "integer")
_EXPOSURE = Field("exposure", "Exposure", "amount", "The balance, and what is drawn by default.")
_ECL = Field("ecl", "Expected credit loss (ECL)", "amount", "Weighted over the scenarios.")
_YEAR = Field("ecl_12_month", "12-month ECL", "amount", "From defaults within a year.")
_LIFE = Field("ecl_lifetime", "Lifetime ECL", "amount", "From defaults over the whole term.")
_COVERAGE = Field("ecl_share", "Coverage", "share", "ECL over exposure.")
_LOANS = Field("loans", "Loans", "count")
_SCENARIO = Field("scenario", "Scenario", "text")
_ID = Field("id", "Loan", "text")

MEASURES = (
    _ECL,
    Field("overlays", "Overlays", "amount", "Management's additions."),
    Field("allowance", "Allowance", "amount", "ECL and overlays."),
    _YEAR,
    _LIFE,
    Field(
        "ecl_whole_distribution", "ECL over the whole distribution", "amount",
        "The mean over all that the model holds possible, in the same stages.",
    ),
    _EXPOSURE,
    _LOANS,
)  # fmt: skip

STAGES = Output(
    "stages", "By stage", "The ECL, before overlays, and its coverage by stage.",
    (_STAGE, _LOANS, _EXPOSURE, _ECL, _COVERAGE), headline=True,
)  # fmt: skip
SCENARIOS = Output(
    "scenarios", "By scenario", "Each scenario at 100%, and what its weight is worth.",
    (
        _SCENARIO,
        Field("weight", "Weight", "fraction"),
        Field("ecl", "ECL at 100%", "amount", "With every loan in its reported stage."),
        Field("ecl_restaged", "With its own stages", "amount", "Staged by this scenario's PDs."),
        Field(
            "ecl_change", "ECL for 10 more points", "amount",
            "The change if its weight rose by 10 points, at the others' expense, stages held.",
        ),
    ),
    headline=True,
)  # fmt: skip
GROUPS = Output(
    "groups", "By segment", "The ECL and its coverage by group and stage.",
    (
        Field("group_by", "Grouped by", "text", "A column of the book."),
        Field("group", "Group", "text"), _STAGE, _LOANS, _EXPOSURE, _ECL, _COVERAGE,
    ),
)  # fmt: skip
LOANS = Output(
    "loans", "Loans",
    "Each loan, in the book's order. A column ecl_<scenario> follows for each scenario.",
    (
        _ID, _STAGE, _ECL, _YEAR, _LIFE,
        Field("lifetime_pd", "Lifetime PD", "fraction", "Weighted over the scenarios."),
        _EXPOSURE,
        Field("stage_reason", "Why in this stage", "text"),
    ),
    others="amount",
)  # fmt: skip
OVERLAYS = Output(
    "overlays", "Overlays applied", "What management adds, apart from the model's figure.",
    (Field("reason", "Reason", "text"), Field("amount", "Amount", "amount")), headline=True,
)  # fmt: skip
MOVEMENT = Output(
    "movement", "Movement", "The ECL, before overlays, from the earlier date to today, by stage.",
    (
        _STAGE,
        Field("opening", "Opening", "amount"),
        Field("derecognised", "Derecognised", "amount", "At the opening ECL."),
        Field("transfers", "Transfers", "amount", "Between stages, at the opening ECL."),
        Field("remeasured", "Remeasured", "amount", "Of continuing loans, in their closing stage."),
        Field("new", "New", "amount", "At the closing ECL."),
        Field("closing", "Closing", "amount"),
    ),
    headline=True,
)  # fmt: skip
CHANGES = Output(
    "changes", "Why it moved",
    "From the earlier ECL to today's. The parts add up, and depend on no order of the causes.",
    (CAUSE, _ECL), headline=True,
)  # fmt: skip
MOVERS = Output(
    "movers", "Movers", "The twenty loans whose ECL has changed most.",
    (
        _ID,
        Field("previous_stage", "Stage before", "integer"),
        _STAGE,
        Field("ecl_change", "ECL, change", "amount"),
    ),
)  # fmt: skip
