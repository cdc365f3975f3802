"""The review's steps, and the tables and settings it takes from them. Imports nothing heavy."""

from dataclasses import replace

from tailbook._framework.declaration import Analysis, Setting
from tailbook._framework.registry import analysis_named
from tailbook._tables.spec import TableSpec

HAZARD, VAR, COMPARE, STRESS, REVERSE, CYCLE, CAPITAL = map(
    analysis_named, ("hazard", "var", "compare", "stress", "reverse", "cycle", "capital")
)
SATELLITE, ECL, MIGRATION = map(analysis_named, ("satellite", "ecl", "migration"))


def _table(analysis: Analysis, name: str) -> TableSpec:
    return next(spec for spec in analysis.tables if spec.name == name)


def _settings(analysis: Analysis, *names: str) -> tuple[Setting, ...]:
    declared = {setting.name: setting for setting in analysis.settings}
    return tuple(declared[name] for name in names)


def _reworded(analysis: Analysis, name: str, help: str) -> Setting:
    return replace(*_settings(analysis, name), help=help)


TABLES = (
    replace(
        _table(VAR, "portfolio"),
        help="The book, one row per loan. With a panel it needs a column for each of the "
        "formula's drivers, and no pd, rating or rho.",
    ),
    replace(_table(HAZARD, "history"), name="panel"),
    replace(
        _table(HAZARD, "macro"),
        help="The economy's history: a row for each period, and a column for each macro driver of "
        "the formula and each of the variables.",
    ),
    _table(STRESS, "scenario"),
    _table(STRESS, "stressed_lgds"),
    replace(_table(CYCLE, "history"), name="default_rates", required=False),
    _table(VAR, "deals"),
    replace(
        _table(VAR, "correlations"),
        help="For a review without a panel: correlations between the sectors' factors, with the "
        "sectors' names along the top and down the side.",
    ),
    _table(VAR, "ratings"),
    replace(
        _table(STRESS, "saved_model"),
        help="A saved model, such as a satellite, by which the scenarios reach the book.",
    ),
    replace(_table(ECL, "scenario"), name="ecl_scenario", sheet="ECL scenarios", from_result=None),
    _table(ECL, "overlays"),
    _table(ECL, "transitions"),
    _table(MIGRATION, "curves"),
    _table(VAR, "previous"),
)

SETTINGS = (
    Setting("bank", "text", "The bank's name, for the first page."),
    Setting("currency_label", "text", "The book's currency, if its exposures do not say it."),
    _reworded(COMPARE, "level", "The confidence level of VaR, ES and capital, for one year."),
    *_settings(HAZARD, "formula", "link", "cluster", "shocks", "equal_variances", "after_default"),
    *_settings(HAZARD, "holdout"),
    replace(*_settings(HAZARD, "parameter_uncertainty"), recommended=True),
    _reworded(
        HAZARD, "rises_with",
        "Drivers with which defaults should rise. Without a panel, they are the candidates of a "
        "satellite model of the default rates, which then takes the scenarios to the book.",
    ),
    *_settings(HAZARD, "falls_with"),
    _reworded(STRESS, "exclude", "Periods that the macro models leave out, as in: 2020-2021"),
    *_settings(VAR, "lgd_model", "lgd", "unrated_pd", "hurdle_rate"),
    _reworded(
        STRESS, "variables",
        "Columns of the macro table to model, each perhaps in log(), probit() or diff(). Without "
        "a panel, a default rate comes first. Unset: the formula's macro drivers.",
    ),
    _reworded(
        STRESS, "lags",
        "The macro model's lags of the differences, such as 1, 2; 0 for none. Unset: by the data.",
    ),
    *_settings(STRESS, "rank", "common_factor"),
    _reworded(
        STRESS, "horizon", "Periods of the stress tests. Unset: to the end of the longest scenario."
    ),
    *_settings(STRESS, "run_off", "scenario_columns"),
    _reworded(
        REVERSE, "losses",
        "Reverse stress: the losses to reach, over the stress test's periods if there is one. "
        "Unset: next year's VaR, reached by sector.",
    ),
    _reworded(REVERSE, "loss_shares", "Reverse stress: the same, as shares of exposure."),
    _reworded(CAPITAL, "coupons", "Capital plan: yearly coupons. The first page has the first."),
    _reworded(CAPITAL, "funding_rate", "Capital plan: the yearly interest on the bank's debt."),
    _reworded(CAPITAL, "recovery", "Capital plan: the share recovered of a defaulted loan."),
    *_settings(STRESS, "basel", "bank_capital", "pre_provision_income", "other_rwa", "ccf"),
    *_settings(ECL, "standard", "previous_valuation_date"),
    *_settings(MIGRATION, "risk_free_rate"),
    _reworded(CYCLE, "rate_basis", "For default rates by quarter or month: what each rate covers."),
    *_settings(VAR, "seed"),
    _reworded(VAR, "trials", "Monte Carlo trials of each run of the book; 100,000 if not set."),
    *_settings(VAR, "threads", "valuation_date"),
)  # fmt: skip
