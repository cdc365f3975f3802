# The Python API as editors see it. Written by `python tools/stubs.py`; do not edit.
# mypy: disable-error-code="overload-overlap"

import datetime
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, overload, type_check_only

from numpy import float64
from numpy.typing import ArrayLike, NDArray
from pandas import DataFrame, Period, Series

from tailbook._api import Result

_Table: TypeAlias = DataFrame | Series | str | PathLike[str]
_Tables: TypeAlias = _Table | Sequence[_Table] | Mapping[str, DataFrame]
# A setting that is read as text may name a year, a date or a period.
_Text: TypeAlias = str | float | datetime.date | Period

@type_check_only
class _DeclaredResult(Result):
    # Its subclasses name all their tables, so any other attribute is a mistake.
    __getattr__: None  # type: ignore[assignment, misc]

__all__ = [
    'var',
    'hazard',
    'vecm',
    'stress',
    'reverse',
    'cycle',
    'capital',
    'gvar',
    'firms',
    'compare',
    'ecl',
    'migration',
    'review',
    'satellite',
    'transitions',
    'validate',
    'asset_correlation',
    'conditional_lgd',
    'conditional_pd',
    'default_correlation',
    'irb_capital',
    'irb_correlation',
    'unexpected_loss',
    'vasicek_cdf',
    'vasicek_density',
    'vasicek_quantile',
]

@type_check_only
class _VarResult(_DeclaredResult):
    """The result of ``var``. A table that does not apply to the run is absent."""

    @property
    def tail(self) -> DataFrame:
        """Value at risk (VaR), expected shortfall (ES) and economic capital at each confidence
        level.

        Columns: level, var, var_low, var_high, es, es_std_error, economic_capital, var_share,
        es_share, economic_capital_share, fine_grained_var, fine_grained_es.
        """

    @property
    def contributions(self) -> DataFrame:
        """Each obligor's part of the risk, largest ES first. Each contribution adds up to its
        total.

        Columns: obligor, exposure, expected_loss, ul_contribution, var_contribution,
        es_contribution, es_std_error, share_of_es, pd.
        """

    @property
    def groups(self) -> DataFrame:
        """Each group's part of the risk. The groups of one column add up to the book.

        Columns: group_by, group, loans, exposure, expected_loss, ul_contribution,
        var_contribution, es_contribution, es_std_error, share_of_es.
        """

    @property
    def deals(self) -> DataFrame:
        """What each deal adds to the book at the summary's confidence level, and what it must
        earn.

        Columns: deal, obligor, kind, added_exposure, added_expected_loss, added_var,
        added_var_std_error, added_es, added_es_std_error, added_economic_capital,
        added_es_capital, required_income, required_spread, required_spread_std_error.
        """

    @property
    def distribution(self) -> DataFrame:
        """Percentiles of the loss, of its fine-grained limit and of the default rate.

        Columns: level, loss, loss_share, fine_grained_loss, default_rate.
        """

    @property
    def convergence(self) -> DataFrame:
        """How VaR and ES settle as the trials add up.

        Columns: trials, level, var, var_low, var_high, es, es_std_error.
        """

    @property
    def what_if(self) -> DataFrame:
        """EL, VaR and ES at the summary's confidence level as each assumption changes, on common
        random numbers.

        Columns: assumption, case, expected_loss, var, es, expected_loss_change, var_change,
        var_change_std_error, es_change, es_change_std_error.
        """

    @property
    def changes(self) -> DataFrame:
        """From the earlier figures to today's. The parts add up, and depend on no order of the
        causes.

        Columns: cause, expected_loss, var, var_std_error, es, es_std_error.
        """

    @property
    def movers(self) -> DataFrame:
        """The twenty obligors whose part of ES has changed most.

        Columns: obligor, exposure_change, expected_loss_change, es_change.
        """

def var(
    portfolio: _Table,
    correlations: _Table | None = None,
    ratings: _Table | None = None,
    deals: _Table | None = None,
    previous: _Table | None = None,
    previous_correlations: _Table | None = None,
    previous_ratings: _Table | None = None,
    *,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.999),
    contribution_level: float | str | None = 0.999,
    group_by: Iterable[_Text] | _Text | None = None,
    hurdle_rate: float | str | None = 0.1,
    copula: Literal['gaussian', 't'] | None = 'gaussian',
    df: float | None = None,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    rho: float | str | None = None,
    unrated_pd: float | str | None = None,
    repair_correlations: bool | None = False,
    repair_obligors: bool | None = False,
    valuation_date: _Text | None = None,
    ccf: float | str | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    what_if: bool | None = False,
    basel: int | None = 2,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _VarResult:
    """Simulate a loan book's losses: VaR, expected shortfall, capital and who drives them.

    Parameters
    ----------
    portfolio : DataFrame or path
        The book, one row per loan. Any other column can group the results. Columns named
        loading_<factor> take the place of sector and rho. Columns: id, obligor, sector,
        ead, lgd, pd, rating, rho, lgd_sd, maturity, asset_class. A workbook also supplies
        the tables and settings that are not given here.
    correlations : DataFrame or path
        Correlations between the sectors' factors, with the sectors' names along the top and
        down the side; or the obligors' asset correlations, with theirs. Without it, all
        obligors share one factor.
    ratings : DataFrame or path
        The rating scale: a PD for each grade. Needed only for loans that have a rating and
        no PD. Columns: rating, pd.
    deals : DataFrame or path
        New loans, sales and hedges to judge against the book, one per row. Optional.
        Columns: id, obligor, sector, ead, lgd, pd, rating, rho, lgd_sd.
    previous : DataFrame or path
        The book at an earlier date, or the report of that date, to see why the figures
        moved. Columns: id, obligor, sector, ead, lgd, pd, rating, rho, lgd_sd, maturity,
        asset_class.
    previous_correlations : DataFrame or path
        The Correlations table of that date. Unset: that of its report, or else today's.
    previous_ratings : DataFrame or path
        The Ratings table of that date. Unset: that of its report, or else today's. Columns:
        rating, pd.
    levels : list of float
        Confidence levels of VaR and ES.
    contribution_level : float
        The confidence level of the summary, the VaR and ES contributions and the deals.
    group_by : list of str
        Columns of the book by which to group the results. Unset: sector and rating.
    hurdle_rate : float
        The return that a deal must earn on the capital it adds, above the cost of funds.
    copula : {'gaussian', 't'}
        Gaussian, or Student t, under which defaults cluster more.
    df : float
        Degrees of freedom of the t copula: 2 or more.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    rho : float
        The asset correlation of obligors that have none. Unset: Basel's corporate formula.
    unrated_pd : float
        The PD of obligors that have neither a PD nor a rating.
    repair_correlations : bool
        Replace a faulty correlation table by the nearest valid one, and report the change.
    repair_obligors : bool
        Where an obligor's loans disagree, take the highest PD and rho, and the sector of
        its largest loan.
    valuation_date : str
        The day from which maturity dates count. Unset: in a stress test, the history's end.
    ccf : float
        The credit conversion factor of undrawn amounts that have none.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    what_if : bool
        Also show what moves the answer: EL, VaR and ES under other PDs, LGDs, correlations
        and copulas. It takes about 20 more simulations.
    basel : int
        Whose floors IRB capital takes: those of Basel 2, or of Basel 3.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, tail, contributions, groups, deals, distribution,
        convergence, what_if, changes, movers, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _HazardResult(_DeclaredResult):
    """The result of ``hazard``. A table that does not apply to the run is absent."""

    @property
    def coefficients(self) -> DataFrame:
        """A positive coefficient raises the PD. A category's name follows its column's. Degrees of
        freedom are blank where they are very many.

        Columns: cluster, term, estimate, std_error, p_value, low, high, df, label.
        """

    @property
    def factors(self) -> DataFrame:
        """The size of the shocks, and the correlations that it implies.

        Columns: cluster, sd, sd_low, sd_high, variance, asset_correlation, default_correlation,
        p_value, gaussian_rho.
        """

    @property
    def correlations(self) -> DataFrame:
        """Correlations within and between clusters.

        Columns: cluster, other, shock_correlation, std_error, asset_correlation,
        default_correlation, gaussian_rho.
        """

    @property
    def tests(self) -> DataFrame:
        """Likelihood-ratio tests. A small p-value rejects the hypothesis.

        Columns: test, hypothesis, statistic, df, p_value.
        """

    @property
    def persistence(self) -> DataFrame:
        """How much of a shock lasts into the next period.

        Columns: cluster, estimate, std_error, statistic, p_value.
        """

    @property
    def predicted_shocks(self) -> DataFrame:
        """The likeliest value of each shock. High is bad.

        Columns: period, cluster, estimate, std_error, standardised.
        """

    @property
    def fitted(self) -> DataFrame:
        """The history's default rates beside the model's PDs.

        Columns: period, obligors, defaults, default_rate, pd.
        """

    @property
    def selection(self) -> DataFrame:
        """The steps by which the terms were chosen.

        Columns: cluster, action, term, log_likelihood, criterion.
        """

    @property
    def backtest(self) -> DataFrame:
        """Each held-out period beside the forecast made before it.

        Columns: period, obligors, defaults, default_rate, pd, low, high, percentile,
        accuracy_ratio, brier_score, default_rate_low, default_rate_high, breach.
        """

    @property
    def calibration(self) -> DataFrame:
        """Held-out default rates and PDs by grade.

        Columns: grade, obligors, defaults, default_rate, pd, low, high, p_value.
        """

    @property
    def pds(self) -> DataFrame:
        """Each loan's PD for the next period, and over 2, 3 and more periods.

        Columns: id, obligor, cluster, pd.
        """

    @property
    def term_structure(self) -> DataFrame:
        """The book's mean PD, period by period.

        Columns: period, pd, marginal_pd, cumulative_pd, expected_loss.
        """

    @property
    def comparison(self) -> DataFrame:
        """The book under the model, and under rivals that lack its shocks or some of its drivers.

        Columns: model, level, asset_correlation, expected_default_rate, default_rate,
        expected_loss, var, var_std_error, es, economic_capital, key.
        """

    @property
    def tail(self) -> DataFrame:
        """Value at risk (VaR), expected shortfall (ES) and economic capital at each confidence
        level.

        Columns: level, var, var_low, var_high, es, es_std_error, economic_capital, var_share,
        es_share, economic_capital_share, fine_grained_var, fine_grained_es.
        """

    @property
    def uncertainty(self) -> DataFrame:
        """How sure VaR and ES are: with the parameters as estimated, and with their uncertainty.

        Columns: scenario, measure, level, estimate, std_error, with_uncertainty,
        with_uncertainty_std_error, change, change_std_error, low, high.
        """

    @property
    def distribution(self) -> DataFrame:
        """Percentiles of the loss, of its fine-grained limit and of the default rate.

        Columns: level, loss, loss_share, fine_grained_loss, default_rate.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

    @property
    def past_percentiles(self) -> DataFrame:
        """What each past period's obligors could have lost, with and without the shocks, beside
        what happened. The estimates are those of the whole history, so this is no back-test.

        Columns: period, model, level, actual_default_rate, expected_default_rate, default_rate,
        actual_loss_share, expected_loss_share, var_share.
        """

    @property
    def driver_statistics(self) -> DataFrame:
        """The formula's numbers in the rows that were fitted. A macro driver counts once a period.

        Columns: driver, kind, mean, median, sd, minimum, maximum, mean_of_defaults,
        mean_of_survivors.
        """

    @property
    def driver_correlations(self) -> DataFrame:
        """Pearson's correlations among the first 30 drivers of each kind.

        Columns: driver, other, correlation.
        """

def hazard(
    history: _Table | None = None,
    macro: _Table | None = None,
    portfolio: _Table | None = None,
    approved: _Table | None = None,
    saved_model: _Table | Result | None = None,
    *,
    formula: _Text | None = None,
    period: _Text | None = None,
    link: Literal['logit', 'probit', 'cloglog'] | None = 'logit',
    cluster: _Text | None = None,
    shocks: Literal['none', 'period', 'cluster', 'period-and-cluster', 'segments'] | None = None,
    equal_variances: bool | None = False,
    persistent_shocks: bool | None = False,
    at_risk: _Text | None = None,
    obligor: _Text | None = None,
    after_default: Literal['refuse', 'drop', 'keep'] | None = 'refuse',
    select: Literal['none', 'forward', 'backward', 'stepwise'] | None = 'none',
    criterion: Literal['bic', 'aic'] | None = 'bic',
    intervals: Literal['adjusted', 'asymptotic'] | None = 'adjusted',
    holdout: int | None = None,
    grade: _Text | None = None,
    horizon: int | None = 1,
    forecast_start: _Text | None = None,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.999),
    parameter_uncertainty: bool | None = False,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
    rises_with: Iterable[_Text] | _Text | None = None,
    falls_with: Iterable[_Text] | _Text | None = None,
    ead_column: _Text | None = None,
    default_values: Iterable[_Text] | _Text | None = None,
    default_next_period: bool | None = False,
    sample_weight: _Text | None = None,
    loan_start: _Text | None = None,
    loan_end: Iterable[_Text] | _Text | None = None,
    loan_term: _Text | None = None,
    event_date: _Text | None = None,
    exit_values: Iterable[_Text] | _Text | None = None,
    frequency: Literal['auto', 'monthly', 'quarterly', 'annual'] | None = 'auto',
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _HazardResult:
    """Fit a hazard model with random shocks to a default history, back-test it, and forecast a
    book's PDs and losses.

    Parameters
    ----------
    history : DataFrame or path
        The default history: a row for each obligor and period, or counts by grade and
        period. Add a column of defaults and one for each driver, as known when the period
        began. A loan tape or dated rating actions will do too, with the setting loan_start
        or event_date. Columns: obligor, period. A workbook also supplies the tables and
        settings that are not given here.
    macro : DataFrame or path
        Macro drivers: a row for each period and a column for each driver. Rows after the
        end of the history serve the forecast. Columns: period.
    portfolio : DataFrame or path
        The book to score, one row per loan, with a column for each driver and for the
        cluster. Without ead it gives default rates and no losses. Columns: id, obligor,
        ead, lgd, lgd_sd.
    approved : DataFrame or path
        Approved coefficients of the formula, to use in place of a fit. Give a baseline
        category the estimate 0, and a shock's standard deviation the term sd. Columns:
        term, estimate, cluster.
    saved_model : DataFrame, path or earlier Result
        A saved hazard model, to use in place of a fit. Columns: part, row, column, value,
        text.
    formula : str
        The model, as in: default ~ leverage + log(assets) + lag(gdp)
    period : str
        The history's period column. Unset: found by its name.
    link : {'logit', 'probit', 'cloglog'}
        The function from index to PD.
    cluster : str
        The column of clusters, such as industries, that share shocks.
    shocks : {'none', 'period', 'cluster', 'period-and-cluster', 'segments'}
        Who shares a shock. Unset: cluster if one is named, else period.
    equal_variances : bool
        Give all clusters' shocks one variance.
    persistent_shocks : bool
        Carry the shocks' AR(1) persistence into forecasts.
    at_risk : str
        The column of obligor counts, where rows count their defaults.
    obligor : str
        The history's obligor column. Unset: found by its name.
    after_default : {'refuse', 'drop', 'keep'}
        What to do with an obligor's rows after its default.
    select : {'none', 'forward', 'backward', 'stepwise'}
        Choose among the formula's terms, step by step.
    criterion : {'bic', 'aic'}
        What the selection minimises.
    intervals : {'adjusted', 'asymptotic'}
        Intervals and p-values: adjusted for few periods, or asymptotic.
    holdout : int
        Back-test this many last periods, each from those before it. Unset: up to 5, if
        quick.
    grade : str
        The history's column of grades for calibration. Unset: PD bands.
    horizon : int
        Periods ahead that PDs and losses cover.
    forecast_start : str
        The first period to forecast. Unset: the one after the history.
    levels : list of float
        Confidence levels of VaR and ES.
    parameter_uncertainty : bool
        Also give VaR and ES with the uncertainty of the model's estimates. It takes a few
        times as long.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    start : str
        The first period of the history to use. Unset: its first.
    end : str
        The last period of the history to use. Unset: its last.
    where : list of str
        Use only the history's rows with these values, as in: rating=B
    rises_with : list of str
        Drivers with which defaults should rise, as in: diff(unemployment)
    falls_with : list of str
        Drivers with which defaults should fall, as in: gdp_growth
    ead_column : str
        The history's column of exposures, for past losses and today's book.
    default_values : list of str
        The values that mean default, as in: Charged Off, or 2.
    default_next_period : bool
        A row's defaults are those of the period after its own.
    sample_weight : str
        The column that says how many obligors a row stands for.
    loan_start : str
        For a tape, with a row for each loan: its start dates.
    loan_end : list of str
        The tape's columns of end dates; the first filled counts.
    loan_term : str
        The tape's terms in months, for loans with no end date.
    event_date : str
        For a row for each rating action: its column of dates.
    exit_values : list of str
        The values that mean repaid or withdrawn. Unset: usual words, such as PIF, Repaid
        and NR.
    frequency : {'auto', 'monthly', 'quarterly', 'annual'}
        The periods to build from a tape or from actions; auto: annual.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, coefficients, factors, correlations, tests,
        persistence, predicted_shocks, fitted, selection, backtest, calibration, pds,
        term_structure, comparison, tail, uncertainty, distribution, saved_model,
        past_percentiles, driver_statistics, driver_correlations, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _VecmResult(_DeclaredResult):
    """The result of ``vecm``. A table that does not apply to the run is absent."""

    @property
    def forecast(self) -> DataFrame:
        """Each variable's path under each scenario: on the model's scale, and in the data's units
        with transforms and differences undone.

        Columns: scenario, period, variable, mean, std_error, data_mean, data_std_error, median,
        low, high.
        """

    @property
    def plausibility(self) -> DataFrame:
        """How unlikely the model finds each scenario, with normal errors and its estimates as
        known.

        Columns: scenario, restrictions, distance, p_value, largest_shock, variable, period.
        """

    @property
    def rank_test(self) -> DataFrame:
        """Johansen's tests that there are no more long-run relations than this rank.

        Columns: rank, eigenvalue, trace, critical_value, p_value, max_eigenvalue,
        max_eigenvalue_critical_value, max_eigenvalue_p_value.
        """

    @property
    def long_run(self) -> DataFrame:
        """The long-run relations (the sum of beta × variable is stationary) and each variable's
        adjustment alpha to them.

        Columns: relation, variable, beta, beta_std_error, beta_t_ratio, alpha, alpha_std_error,
        alpha_t_ratio.
        """

    @property
    def coefficients(self) -> DataFrame:
        """The equation for each variable's change.

        Columns: equation, term, estimate, std_error, p_value.
        """

    @property
    def equations(self) -> DataFrame:
        """How well each variable's change is explained.

        Columns: equation, residual_sd, r_squared, adjusted_r_squared.
        """

    @property
    def unit_roots(self) -> DataFrame:
        """A small p-value of the augmented Dickey-Fuller (ADF) test speaks against a unit root.
        One of Kwiatkowski, Phillips, Schmidt and Shin's (KPSS) speaks for it.

        Columns: variable, form, adf, adf_lags, adf_p_value, kpss, kpss_p_value.
        """

    @property
    def lag_choice(self) -> DataFrame:
        """Lag structures compared on one sample and at full rank. Lower criteria are better.

        Columns: lags, aic, hq, bic, lm_p_value, rmse, used.
        """

    @property
    def restrictions(self) -> DataFrame:
        """Likelihood-ratio tests. A beta of 0 leaves a variable out of the long run; an alpha of 0
        makes it weakly exogenous. An x is a free entry.

        Columns: hypothesis, variable, statistic, df, p_value.
        """

    @property
    def residual_tests(self) -> DataFrame:
        """The LM test of autocorrelation, White's and Jarque and Bera's. A small p-value speaks
        against the model's assumption.

        Columns: test, equation, statistic, df, p_value.
        """

    @property
    def evaluation(self) -> DataFrame:
        """Out-of-sample forecasts of the default measure from an expanding window, in the data's
        units. RMSE is the root mean squared error.

        Columns: model, horizon, forecasts, rmse, rmse_over_random_walk, rmse_over_sd,
        right_sign, p_value.
        """

    @property
    def impulse_responses(self) -> DataFrame:
        """The effect of a shock of one standard deviation, on the model's scale.

        Columns: shock, variable, horizon, response, low, high, orthogonal.
        """

    @property
    def stability(self) -> DataFrame:
        """Beta as estimated on the history up to each period.

        Columns: period, relation, variable, beta, low, high, p_value.
        """

    @property
    def fitted(self) -> DataFrame:
        """The default measure and its one-period forecasts within the sample, in the data's units.

        Columns: period, actual, fitted.
        """

    @property
    def relations(self) -> DataFrame:
        """How far each period stood from the long run.

        Columns: period, relation, gap.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

def vecm(
    history: _Tables,
    scenario: _Tables | Result | None = None,
    *,
    variables: Iterable[_Text] | _Text | None = None,
    lags: Iterable[int] | int | str | None = None,
    rank: int | None = None,
    deterministic: Literal['none', 'restricted-constant', 'constant', 'restricted-trend', 'trend'] | None = 'constant',
    lag_criterion: Literal['aic', 'hq', 'bic'] | None = 'hq',
    max_lags: int | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    period: _Text | None = None,
    frequency: Literal['auto', 'monthly', 'quarterly', 'annual'] | None = 'auto',
    allow_explosive: bool | None = False,
    exclude: Iterable[_Text] | _Text | None = None,
    seasonal: bool | None = False,
    dummies: Iterable[_Text] | _Text | None = None,
    horizon: int | None = None,
    conditioning: Literal['exact', 'overwrite'] | None = 'exact',
    scenario_columns: Iterable[_Text] | _Text | None = None,
    scenario_timing: Literal['average', 'end'] | None = 'average',
    check_scenarios: bool | None = True,
    interest_rate: _Text | None = None,
    test_beta: _Text | None = None,
    test_alpha: _Text | None = None,
    first_window: int | None = None,
    replay: Iterable[_Text] | _Text | None = None,
    rises_with: Iterable[_Text] | _Text | None = None,
    falls_with: Iterable[_Text] | _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
) -> _VecmResult:
    """Fit an error-correction model of a default measure and macro series, test it, and
    forecast it freely and under scenarios.

    Parameters
    ----------
    history : DataFrame or path, or a list of them
        A default measure and macro series, with a column for each. Several tables are
        joined by period. Columns: period. A workbook also supplies the tables and settings
        that are not given here.
    scenario : DataFrame, path or earlier Result, or a list of them
        Paths for some of the variables: a column for each variable, or a row for each
        value. The model fills in whatever is left empty. Columns: scenario, period,
        variable, kind, value.
    variables : list of str, required
        Columns of the history, the default measure first. Each may stand in log(), logit()
        or probit(), and in diff(), as in: log(edf), rate, diff(log(cpi))
    lags : list of int
        Every lag of the differences, such as 1, 2, 5, 6; 0 for none. Unset: by
        lag_criterion.
    rank : int
        The number of long-run relations, from 0 to that of the variables. Unset: by the
        trace test at 5%.
    deterministic : {'none', 'restricted-constant', 'constant', 'restricted-trend', 'trend'}
        Constant and trend. A restricted term stands only in the long-run relations; both
        trend cases have a free constant.
    lag_criterion : {'aic', 'hq', 'bic'}
        Chooses the lags if they are not set: Akaike's, Hannan and Quinn's or Schwarz's.
    max_lags : int
        The longest lag to compare. Unset: 12 months, 4 quarters or 2 years, in a long
        sample.
    start : str
        The first period to use. Unset: the first that all series have.
    end : str
        The last period to use. Unset: the last that all series have.
    period : str
        The history's column of periods, if it is not found by itself.
    frequency : {'auto', 'monthly', 'quarterly', 'annual'}
        Average finer history tables to this frequency. With auto, all must have the same.
    allow_explosive : bool
        Go on, with a warning, even if a root would double a shock within five years.
    exclude : list of str
        Periods that the fit leaves out, as in: 2020, or 2020-2021, or 2020Q1-2021Q2. The
        forecast still starts from the end of the history.
    seasonal : bool
        Add centred seasonal dummies, for series that are not adjusted.
    dummies : list of str
        Exogenous dummies: columns of the history, or periods in which one is 1, as in:
        lockdown, 2020Q2, 2008Q4-2009Q1
    horizon : int
        Periods ahead. Unset: to the end of the longest scenario, or 8 if there is none.
    conditioning : {'exact', 'overwrite'}
        How a scenario moves the other variables: exactly, or only through the lags, by
        overwriting its variables period by period.
    scenario_columns : list of str
        A scenario's own headers for your variables, as in: unrate=Unemployment rate, gdp
        (annualised growth)=Real GDP growth. Write ignore=Header to pass one over.
    scenario_timing : {'average', 'end'}
        Whether a scenario's value for several of the model's periods, such as a quarter of
        months, is their average or the last of them.
    check_scenarios : bool
        Refuse a scenario that starts late or seems to be in other units. No: only warn.
    interest_rate : str
        The variable that is the interest rate: adds each scenario given that path alone.
    test_beta : str
        A hypothesis on beta, with x for a free entry, such as 0, 1, x, x. Put semicolons
        between several.
    test_alpha : str
        A hypothesis on alpha, such as x, 0, 0, x.
    first_window : int
        Periods in the first window of the evaluation and of the stability test. Unset: half
        of the history.
    replay : list of str
        Stretches of the history to run as scenarios from today's starting point, as in:
        2007Q4-2010Q4. The first period stands for today.
    rises_with : list of str
        Drivers with which defaults should rise, as in: diff(unemployment)
    falls_with : list of str
        Drivers with which defaults should fall, as in: gdp_growth
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999
    where : list of str
        In tables with periods, use only the rows that have these values, as in: geo=DE,
        unit=PC

    Returns
    -------
    Result
        Those that apply of: summary, forecast, plausibility, rank_test, long_run,
        coefficients, equations, unit_roots, lag_choice, restrictions, residual_tests,
        evaluation, impulse_responses, stability, fitted, relations, saved_model, verdicts,
        notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _StressResult(_DeclaredResult):
    """The result of ``stress``. A table that does not apply to the run is absent."""

    @property
    def scenarios(self) -> DataFrame:
        """Each scenario's loss over all periods, and its change from the baseline.

        Columns: scenario, peak_pd, expected_loss, expected_loss_share, expected_loss_change,
        var, var_change, es, es_change, expected_loss_low, expected_loss_high.
        """

    @property
    def plausibility(self) -> DataFrame:
        """How unlikely the model finds each scenario, with normal errors and its estimates as
        known.

        Columns: scenario, restrictions, distance, p_value, largest_shock, variable, period.
        """

    @property
    def losses(self) -> DataFrame:
        """PDs and losses by scenario and period. PDs are weighted by exposure.

        Columns: scenario, period, exposure, pd, annual_pd, cumulative_pd, expected_loss,
        cumulative_expected_loss, cumulative_expected_loss_share, var, es, pd_change,
        expected_loss_change, cumulative_expected_loss_change, var_change, es_change.
        """

    @property
    def tail(self) -> DataFrame:
        """VaR, ES and capital for the loss up to each period, with their Monte Carlo errors.

        Columns: scenario, period, level, var, var_low, var_high, es, es_std_error,
        economic_capital, var_change, var_change_std_error, es_change, es_change_std_error.
        """

    @property
    def uncertainty(self) -> DataFrame:
        """How sure VaR and ES are: with the parameters as estimated, and with their uncertainty.

        Columns: scenario, measure, level, estimate, std_error, with_uncertainty,
        with_uncertainty_std_error, change, change_std_error, low, high.
        """

    @property
    def drivers(self) -> DataFrame:
        """By period: every group, and the ten obligors whose expected loss has moved most. In the
        baseline, the ten with the largest.

        Columns: scenario, period, group_by, group, expected_loss, cumulative_expected_loss,
        cumulative_expected_loss_change, share_of_change.
        """

    @property
    def groups(self) -> DataFrame:
        """Each group's part of each scenario's loss over all periods, largest ES first.

        Columns: scenario, group_by, group, exposure, expected_loss, expected_loss_change,
        es_contribution, es_std_error, es_change.
        """

    @property
    def contributions(self) -> DataFrame:
        """Each obligor's part of each scenario's loss over all periods, largest ES first.

        Columns: scenario, obligor, exposure, expected_loss, expected_loss_change,
        es_contribution, es_std_error, es_change, cumulative_pd.
        """

    @property
    def forecast(self) -> DataFrame:
        """Each variable's path under each scenario: on the model's scale, and in the data's units
        with transforms and differences undone.

        Columns: scenario, period, variable, mean, std_error, data_mean, data_std_error, median,
        low, high.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

    @property
    def specifications(self) -> DataFrame:
        """Each scenario's expected loss under the other models that might as well have been
        chosen.

        Columns: scenario, specification, weight, expected_loss, expected_loss_share.
        """

    @property
    def solvency(self) -> DataFrame:
        """Risk-weighted assets and the bank's capital: today, and at the end of each period.

        Columns: scenario, period, irb_rwa, bank_capital, capital_to_rwa.
        """

def stress(
    portfolio: _Table,
    scenario: _Tables | Result | None = None,
    saved_model: _Tables | Result | None = None,
    history: _Tables | None = None,
    correlations: _Table | None = None,
    ratings: _Table | None = None,
    sensitivities: _Table | None = None,
    stressed_lgds: _Table | None = None,
    *,
    horizon: int | None = None,
    baseline: _Text | None = None,
    replay: Iterable[_Text] | _Text | None = None,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.999),
    contribution_level: float | str | None = 0.999,
    group_by: Iterable[_Text] | _Text | None = None,
    parameter_uncertainty: bool | None = False,
    bank_capital: float | None = None,
    pre_provision_income: float | None = None,
    other_rwa: float | None = None,
    basel: int | None = 2,
    run_off: Literal['bullet', 'linear', 'none'] | None = 'bullet',
    sensitivity: float | None = None,
    pd_basis: Literal['point-in-time', 'through-the-cycle'] | None = None,
    pd_horizon: float | None = 1.0,
    persistence: float | str | None = 0.0,
    common_factor: bool | None = False,
    sensitivity_from: _Text | None = None,
    variables: Iterable[_Text] | _Text | None = None,
    lags: Iterable[int] | int | str | None = None,
    rank: int | None = None,
    deterministic: Literal['none', 'restricted-constant', 'constant', 'restricted-trend', 'trend'] | None = 'constant',
    lag_criterion: Literal['aic', 'hq', 'bic'] | None = 'hq',
    max_lags: int | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    period: _Text | None = None,
    frequency: Literal['auto', 'monthly', 'quarterly', 'annual'] | None = 'auto',
    allow_explosive: bool | None = False,
    exclude: Iterable[_Text] | _Text | None = None,
    seasonal: bool | None = False,
    dummies: Iterable[_Text] | _Text | None = None,
    rises_with: Iterable[_Text] | _Text | None = None,
    falls_with: Iterable[_Text] | _Text | None = None,
    conditioning: Literal['exact', 'overwrite'] | None = 'exact',
    scenario_columns: Iterable[_Text] | _Text | None = None,
    scenario_timing: Literal['average', 'end'] | None = 'average',
    check_scenarios: bool | None = True,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    rho: float | str | None = None,
    unrated_pd: float | str | None = None,
    repair_correlations: bool | None = False,
    repair_obligors: bool | None = False,
    valuation_date: _Text | None = None,
    ccf: float | str | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
) -> _StressResult:
    """Take macro scenarios to a book's PDs, expected loss, VaR and ES, period by period.

    Parameters
    ----------
    portfolio : DataFrame or path
        The book, one row per loan. Any other column can group the results. Columns named
        loading_<factor> take the place of sector and rho. Columns: id, obligor, sector,
        ead, lgd, pd, rating, rho, lgd_sd, maturity, asset_class. A workbook also supplies
        the tables and settings that are not given here.
    scenario : DataFrame, path or earlier Result, or a list of them
        Paths for some of the variables: a column for each variable, or a row for each
        value. The model fills in whatever is left empty. Columns: scenario, period,
        variable, kind, value.
    saved_model : DataFrame, path or earlier Result, or a list of them
        A saved satellite, vecm, hazard, cycle or firms model. A hazard model may come with
        a vecm, on a second sheet, that fills in its macro drivers. Columns: part, row,
        column, value, text.
    history : DataFrame or path, or a list of them
        A default measure and macro series, with a column for each. Several tables are
        joined by period. Columns: period.
    correlations : DataFrame or path
        Correlations between the sectors' factors, with the sectors' names along the top and
        down the side; or the obligors' asset correlations, with theirs. Without it, all
        obligors share one factor.
    ratings : DataFrame or path
        The rating scale: a PD for each grade. Needed only for loans that have a rating and
        no PD. Columns: rating, pd.
    sensitivities : DataFrame or path
        How strongly each sector's PDs follow the default measure. Other sectors take the
        setting sensitivity. Columns: sector, sensitivity.
    stressed_lgds : DataFrame or path
        How scenarios change LGDs: to LGD × multiplier + add_on, and at most 100%. A row for
        a sector goes before one for all, and then one for a period before one for all.
        Columns: scenario, period, sector, multiplier, add_on.
    horizon : int
        Periods ahead. Unset: to the end of the longest scenario, or 8 if there is none.
    baseline : str
        The scenario from which changes are measured. Unset: one named Baseline or
        Supervisory Baseline, or else the model's own forecast.
    replay : list of str
        Stretches of the history to run as scenarios from today's starting point, as in:
        2007Q4-2010Q4. The first period stands for today.
    levels : list of float
        Confidence levels of VaR and ES.
    contribution_level : float
        The confidence level of the summary, the charts and the ES contributions.
    group_by : list of str
        Columns of the book by which to group the results. Unset: sector and rating.
    parameter_uncertainty : bool
        Also give VaR and ES with the uncertainty of the model's estimates. It takes a few
        times as long.
    bank_capital : float
        The bank's capital today, in the book's currency. With it, the capital ratio is
        projected.
    pre_provision_income : float
        What the bank earns a year before credit losses.
    other_rwa : float
        Risk-weighted assets outside this book, held constant.
    basel : int
        Whose floors IRB capital takes: those of Basel 2, or of Basel 3.
    run_off : {'bullet', 'linear', 'none'}
        How loans with a maturity are repaid: at once on that date, evenly until it, or not
        at all. none is the EBA's constant balance sheet: what matures is replaced, and what
        defaults is not.
    sensitivity : float
        How strongly PDs follow the default measure. Unset: 1, or as rho implies if it is
        the common factor.
    pd_basis : {'point-in-time', 'through-the-cycle'}
        Whether the book's PDs hold today or on average. Unset: today with a VECM, on
        average with a cycle.
    pd_horizon : float
        The horizon of the book's PDs and correlations, in years.
    persistence : float
        The correlation, from one PD horizon to the next, of what the macro model leaves of
        the sector factors.
    common_factor : bool
        Take a VECM's default measure as the book's common factor, as a cycle is: each PD
        follows it as far as its rho implies, and a scenario that fixes it removes that
        risk. Advised.
    sensitivity_from : str
        Estimate sensitivity from the book's own default rates: a column of the history, or
        two columns of counts as in defaults/obligors.
    variables : list of str
        Columns of the history, the default measure first. Each may stand in log(), logit()
        or probit(), and in diff(), as in: log(edf), rate, diff(log(cpi))
    lags : list of int
        Every lag of the differences, such as 1, 2, 5, 6; 0 for none. Unset: by
        lag_criterion.
    rank : int
        The number of long-run relations, from 0 to that of the variables. Unset: by the
        trace test at 5%.
    deterministic : {'none', 'restricted-constant', 'constant', 'restricted-trend', 'trend'}
        Constant and trend. A restricted term stands only in the long-run relations; both
        trend cases have a free constant.
    lag_criterion : {'aic', 'hq', 'bic'}
        Chooses the lags if they are not set: Akaike's, Hannan and Quinn's or Schwarz's.
    max_lags : int
        The longest lag to compare. Unset: 12 months, 4 quarters or 2 years, in a long
        sample.
    start : str
        The first period to use. Unset: the first that all series have.
    end : str
        The last period to use. Unset: the last that all series have.
    period : str
        The history's column of periods, if it is not found by itself.
    frequency : {'auto', 'monthly', 'quarterly', 'annual'}
        Average finer history tables to this frequency. With auto, all must have the same.
    allow_explosive : bool
        Go on, with a warning, even if a root would double a shock within five years.
    exclude : list of str
        Periods that the fit leaves out, as in: 2020, or 2020-2021, or 2020Q1-2021Q2. The
        forecast still starts from the end of the history.
    seasonal : bool
        Add centred seasonal dummies, for series that are not adjusted.
    dummies : list of str
        Exogenous dummies: columns of the history, or periods in which one is 1, as in:
        lockdown, 2020Q2, 2008Q4-2009Q1
    rises_with : list of str
        Drivers with which defaults should rise, as in: diff(unemployment)
    falls_with : list of str
        Drivers with which defaults should fall, as in: gdp_growth
    conditioning : {'exact', 'overwrite'}
        How a scenario moves the other variables: exactly, or only through the lags, by
        overwriting its variables period by period.
    scenario_columns : list of str
        A scenario's own headers for your variables, as in: unrate=Unemployment rate, gdp
        (annualised growth)=Real GDP growth. Write ignore=Header to pass one over.
    scenario_timing : {'average', 'end'}
        Whether a scenario's value for several of the model's periods, such as a quarter of
        months, is their average or the last of them.
    check_scenarios : bool
        Refuse a scenario that starts late or seems to be in other units. No: only warn.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    rho : float
        The asset correlation of obligors that have none. Unset: Basel's corporate formula.
    unrated_pd : float
        The PD of obligors that have neither a PD nor a rating.
    repair_correlations : bool
        Replace a faulty correlation table by the nearest valid one, and report the change.
    repair_obligors : bool
        Where an obligor's loans disagree, take the highest PD and rho, and the sector of
        its largest loan.
    valuation_date : str
        The day from which maturity dates count. Unset: in a stress test, the history's end.
    ccf : float
        The credit conversion factor of undrawn amounts that have none.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999
    where : list of str
        In tables with periods, use only the rows that have these values, as in: geo=DE,
        unit=PC

    Returns
    -------
    Result
        Those that apply of: summary, scenarios, plausibility, losses, tail, uncertainty,
        drivers, groups, contributions, forecast, saved_model, specifications, solvency,
        verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _ReverseResult(_DeclaredResult):
    """The result of ``reverse``. A table that does not apply to the run is absent."""

    @property
    def targets(self) -> DataFrame:
        """How likely each loss is from any cause, and whether a scenario reaches it.

        Columns: loss, loss_share, loss_probability, loss_probability_std_error, finding.
        """

    @property
    def scenarios(self) -> DataFrame:
        """For each loss, the most plausible scenario in which it is expected, and then its rivals.

        Columns: scenario, loss, distance, probability, default_rate, hit_hardest.
        """

    @property
    def scenario(self) -> DataFrame:
        """Each scenario's macro path, in the units of the history. The stress test reads it as it
        is.

        Columns: scenario, period.
        """

    @property
    def factors(self) -> DataFrame:
        """Where each scenario puts the book's factors.

        Columns: scenario, factor, move, probability, scale.
        """

    @property
    def groups(self) -> DataFrame:
        """Each group's default rate and loss in each scenario, beside those with no scenario
        imposed.

        Columns: scenario, group_by, group, exposure, baseline_default_rate, default_rate,
        baseline_expected_loss, expected_loss.
        """

    @property
    def forecast(self) -> DataFrame:
        """Each variable's path under each scenario: on the model's scale, and in the data's units
        with transforms and differences undone.

        Columns: scenario, period, variable, mean, std_error, data_mean, data_std_error, median,
        low, high.
        """

def reverse(
    portfolio: _Table,
    saved_model: _Tables | Result | None = None,
    history: _Tables | None = None,
    correlations: _Table | None = None,
    ratings: _Table | None = None,
    sensitivities: _Table | None = None,
    *,
    losses: Iterable[float] | float | str | None = None,
    loss_shares: Iterable[float | str] | float | str | None = None,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.999),
    group_by: Iterable[_Text] | _Text | None = None,
    copula: Literal['gaussian', 't'] | None = 'gaussian',
    df: float | None = None,
    scenario_variables: Iterable[_Text] | _Text | None = None,
    horizon: int | None = None,
    run_off: Literal['bullet', 'linear', 'none'] | None = 'bullet',
    sensitivity: float | None = None,
    pd_basis: Literal['point-in-time', 'through-the-cycle'] | None = None,
    pd_horizon: float | None = 1.0,
    persistence: float | str | None = 0.0,
    common_factor: bool | None = False,
    sensitivity_from: _Text | None = None,
    variables: Iterable[_Text] | _Text | None = None,
    lags: Iterable[int] | int | str | None = None,
    rank: int | None = None,
    deterministic: Literal['none', 'restricted-constant', 'constant', 'restricted-trend', 'trend'] | None = 'constant',
    lag_criterion: Literal['aic', 'hq', 'bic'] | None = 'hq',
    max_lags: int | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    period: _Text | None = None,
    frequency: Literal['auto', 'monthly', 'quarterly', 'annual'] | None = 'auto',
    allow_explosive: bool | None = False,
    exclude: Iterable[_Text] | _Text | None = None,
    seasonal: bool | None = False,
    dummies: Iterable[_Text] | _Text | None = None,
    rises_with: Iterable[_Text] | _Text | None = None,
    falls_with: Iterable[_Text] | _Text | None = None,
    scenario_timing: Literal['average', 'end'] | None = 'average',
    check_scenarios: bool | None = True,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    rho: float | str | None = None,
    unrated_pd: float | str | None = None,
    repair_correlations: bool | None = False,
    repair_obligors: bool | None = False,
    valuation_date: _Text | None = None,
    ccf: float | str | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
) -> _ReverseResult:
    """Find the most plausible scenarios in which a book loses a given amount.

    Parameters
    ----------
    portfolio : DataFrame or path
        The book, one row per loan. Any other column can group the results. Columns named
        loading_<factor> take the place of sector and rho. Columns: id, obligor, sector,
        ead, lgd, pd, rating, rho, lgd_sd, maturity, asset_class. A workbook also supplies
        the tables and settings that are not given here.
    saved_model : DataFrame, path or earlier Result, or a list of them
        A saved satellite, vecm, hazard, cycle or firms model. A hazard model may come with
        a vecm, on a second sheet, that fills in its macro drivers. Columns: part, row,
        column, value, text.
    history : DataFrame or path, or a list of them
        A default measure and macro series, with a column for each. Several tables are
        joined by period. Columns: period.
    correlations : DataFrame or path
        Correlations between the sectors' factors, with the sectors' names along the top and
        down the side; or the obligors' asset correlations, with theirs. Without it, all
        obligors share one factor.
    ratings : DataFrame or path
        The rating scale: a PD for each grade. Needed only for loans that have a rating and
        no PD. Columns: rating, pd.
    sensitivities : DataFrame or path
        How strongly each sector's PDs follow the default measure. Other sectors take the
        setting sensitivity. Columns: sector, sensitivity.
    losses : list of float
        The losses to reach, in the book's currency.
    loss_shares : list of float
        The losses to reach, as shares of exposure.
    levels : list of float
        If no loss is given, VaR at these confidence levels is reached.
    group_by : list of str
        Columns of the book by which to group the results. Unset: sector and rating.
    copula : {'gaussian', 't'}
        Gaussian, or Student t, under which defaults cluster more.
    df : float
        Degrees of freedom of the t copula: 2 or more.
    scenario_variables : list of str
        The macro variables that a scenario fixes. The others stay random. Unset: all.
    horizon : int
        With a macro model, the periods over which losses add up. Unset: 8.
    run_off : {'bullet', 'linear', 'none'}
        How loans with a maturity are repaid: at once on that date, evenly until it, or not
        at all. none is the EBA's constant balance sheet: what matures is replaced, and what
        defaults is not.
    sensitivity : float
        How strongly PDs follow the default measure. Unset: 1, or as rho implies if it is
        the common factor.
    pd_basis : {'point-in-time', 'through-the-cycle'}
        Whether the book's PDs hold today or on average. Unset: today with a VECM, on
        average with a cycle.
    pd_horizon : float
        The horizon of the book's PDs and correlations, in years.
    persistence : float
        The correlation, from one PD horizon to the next, of what the macro model leaves of
        the sector factors.
    common_factor : bool
        Take a VECM's default measure as the book's common factor, as a cycle is: each PD
        follows it as far as its rho implies, and a scenario that fixes it removes that
        risk. Advised.
    sensitivity_from : str
        Estimate sensitivity from the book's own default rates: a column of the history, or
        two columns of counts as in defaults/obligors.
    variables : list of str
        Columns of the history, the default measure first. Each may stand in log(), logit()
        or probit(), and in diff(), as in: log(edf), rate, diff(log(cpi))
    lags : list of int
        Every lag of the differences, such as 1, 2, 5, 6; 0 for none. Unset: by
        lag_criterion.
    rank : int
        The number of long-run relations, from 0 to that of the variables. Unset: by the
        trace test at 5%.
    deterministic : {'none', 'restricted-constant', 'constant', 'restricted-trend', 'trend'}
        Constant and trend. A restricted term stands only in the long-run relations; both
        trend cases have a free constant.
    lag_criterion : {'aic', 'hq', 'bic'}
        Chooses the lags if they are not set: Akaike's, Hannan and Quinn's or Schwarz's.
    max_lags : int
        The longest lag to compare. Unset: 12 months, 4 quarters or 2 years, in a long
        sample.
    start : str
        The first period to use. Unset: the first that all series have.
    end : str
        The last period to use. Unset: the last that all series have.
    period : str
        The history's column of periods, if it is not found by itself.
    frequency : {'auto', 'monthly', 'quarterly', 'annual'}
        Average finer history tables to this frequency. With auto, all must have the same.
    allow_explosive : bool
        Go on, with a warning, even if a root would double a shock within five years.
    exclude : list of str
        Periods that the fit leaves out, as in: 2020, or 2020-2021, or 2020Q1-2021Q2. The
        forecast still starts from the end of the history.
    seasonal : bool
        Add centred seasonal dummies, for series that are not adjusted.
    dummies : list of str
        Exogenous dummies: columns of the history, or periods in which one is 1, as in:
        lockdown, 2020Q2, 2008Q4-2009Q1
    rises_with : list of str
        Drivers with which defaults should rise, as in: diff(unemployment)
    falls_with : list of str
        Drivers with which defaults should fall, as in: gdp_growth
    scenario_timing : {'average', 'end'}
        Whether a scenario's value for several of the model's periods, such as a quarter of
        months, is their average or the last of them.
    check_scenarios : bool
        Refuse a scenario that starts late or seems to be in other units. No: only warn.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    rho : float
        The asset correlation of obligors that have none. Unset: Basel's corporate formula.
    unrated_pd : float
        The PD of obligors that have neither a PD nor a rating.
    repair_correlations : bool
        Replace a faulty correlation table by the nearest valid one, and report the change.
    repair_obligors : bool
        Where an obligor's loans disagree, take the highest PD and rho, and the sector of
        its largest loan.
    valuation_date : str
        The day from which maturity dates count. Unset: in a stress test, the history's end.
    ccf : float
        The credit conversion factor of undrawn amounts that have none.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999
    where : list of str
        In tables with periods, use only the rows that have these values, as in: geo=DE,
        unit=PC

    Returns
    -------
    Result
        Those that apply of: summary, targets, scenarios, scenario, factors, groups,
        forecast, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _CycleResult(_DeclaredResult):
    """The result of ``cycle``. A table that does not apply to the run is absent."""

    @property
    def parameters(self) -> DataFrame:
        """The chosen model's estimates.

        Columns: parameter, estimate, std_error, low, high, remark, meaning.
        """

    @property
    def regimes(self) -> DataFrame:
        """Correlations and shares of variance between the breaks.

        Columns: first_year, last_year, asset_correlation, asset_correlation_low,
        asset_correlation_high, default_correlation, default_correlation_low,
        default_correlation_high, slow_share, short_share.
        """

    @property
    def static(self) -> DataFrame:
        """PD and correlation with the years taken as independent (iid), beside the cycle model's.

        Columns: estimator, pd, threshold, asset_correlation, default_correlation,
        log_likelihood.
        """

    @property
    def forecast(self) -> DataFrame:
        """The default rate of each coming year.

        Columns: period, horizon, pd, median, low, high, probit_mean, probit_sd.
        """

    @property
    def diagnostics(self) -> DataFrame:
        """Tests of the chosen model's one-year prediction errors.

        Columns: test, statistic, p_value, years, meaning.
        """

    @property
    def comparison(self) -> DataFrame:
        """The four models, without and with the breaks.

        Columns: model, breaks, log_likelihood, parameters, aic, bic, breaks_p_value,
        short_period, long_period, long_run_pd, asset_correlation, durbin_watson, normality,
        normality_p_value, heteroskedasticity, heteroskedasticity_p_value,
        first_autocorrelation, last_autocorrelation, ljung_box, ljung_box_p_value.
        """

    @property
    def all_parameters(self) -> DataFrame:
        """The estimates of every model that is compared.

        Columns: model, breaks, parameter, estimate, std_error, low, high, remark.
        """

    @property
    def optima(self) -> DataFrame:
        """The highest peaks of the chosen model's likelihood.

        Columns: log_likelihood, short_period, long_period, long_run_pd, asset_correlation,
        starts.
        """

    @property
    def break_search(self) -> DataFrame:
        """The likelihood as each break moves and the others stay.

        Columns: break, period, log_likelihood.
        """

    @property
    def components(self) -> DataFrame:
        """The probit's parts: filtered from the years so far, and smoothed from all of them.

        Columns: period, rate, hp_trend, probit, status, slow_filtered, slow_filtered_low,
        slow_filtered_high, slow_smoothed, slow_smoothed_low, slow_smoothed_high,
        short_filtered, short_filtered_low, short_filtered_high, short_smoothed,
        short_smoothed_low, short_smoothed_high, residual.
        """

    @property
    def term_structure(self) -> DataFrame:
        """Each obligor's point-in-time PDs. The marginal PD allows for a default in earlier years.

        Columns: obligor, period, horizon, ttc_pd, pd, marginal_pd, cumulative_pd.
        """

    @property
    def losses(self) -> DataFrame:
        """The book's losses from today until the end of each year.

        Columns: period, horizon, level, expected_loss, var, var_low, var_high, es,
        es_std_error.
        """

    @property
    def tail(self) -> DataFrame:
        """Value at risk (VaR), expected shortfall (ES) and economic capital at each confidence
        level.

        Columns: level, var, var_low, var_high, es, es_std_error, economic_capital, var_share,
        es_share, economic_capital_share, fine_grained_var, fine_grained_es.
        """

    @property
    def uncertainty(self) -> DataFrame:
        """How sure VaR and ES are: with the parameters as estimated, and with their uncertainty.

        Columns: scenario, measure, level, estimate, std_error, with_uncertainty,
        with_uncertainty_std_error, change, change_std_error, low, high.
        """

    @property
    def distribution(self) -> DataFrame:
        """Percentiles of the loss, of its fine-grained limit and of the default rate.

        Columns: level, loss, loss_share, fine_grained_loss, default_rate.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

def cycle(
    history: _Table,
    portfolio: _Table | None = None,
    ratings: _Table | None = None,
    *,
    model: Literal['ar1-cycle', 'ar2-cycle', 'two-cycles', 'no-cycle'] | None = None,
    breaks: Iterable[int] | int | str | None = None,
    find_breaks: int | None = None,
    short_period_range: Iterable[float] | float | str | None = (2.0, 200.0),
    horizon: int | None = 10,
    rate: _Text | None = None,
    period: _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
    rate_basis: Literal['per-period', 'annualised', 'trailing-year'] | None = None,
    zeros: Literal['censored', 'missing'] | None = 'censored',
    zero_limit: float | str | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    loss_horizon: int | None = 1,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.999),
    parameter_uncertainty: bool | None = False,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    rho: float | str | None = None,
    unrated_pd: float | str | None = None,
    repair_obligors: bool | None = False,
    ccf: float | str | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _CycleResult:
    """Find the cycles in past default rates, and forecast point-in-time PDs and losses.

    Parameters
    ----------
    history : DataFrame or path
        Default rates, one row per year. A blank rate or an absent row is a missing year.
        Columns: period, rate, obligors, defaults. A workbook also supplies the tables and
        settings that are not given here.
    portfolio : DataFrame or path
        Optional: a book with through-the-cycle PDs, one row per loan. Columns: id, obligor,
        sector, ead, lgd, pd, rating, rho, lgd_sd, maturity, asset_class.
    ratings : DataFrame or path
        The rating scale: a PD for each grade. Needed only for loans that have a rating and
        no PD. Columns: rating, pd.
    model : {'ar1-cycle', 'ar2-cycle', 'two-cycles', 'no-cycle'}
        The slow component beside the short cycle, or neither. Unset: the lowest AIC.
    breaks : list of int
        Years from which the short cycle has a new loading, as in: 1949, 1976
    find_breaks : int
        The number of such breaks to search for instead.
    short_period_range : list of float
        The shortest and longest period, in years, that the short cycle may have.
    horizon : int
        Years to forecast.
    rate : str
        The column of default rates, if the history has several.
    period : str
        The column of years, if it has a name of your own.
    where : list of str
        Use only the rows that have these values, as in: rating=B
    rate_basis : {'per-period', 'annualised', 'trailing-year'}
        For quarterly or monthly rows, which are made yearly: what each rate covers.
    zeros : {'censored', 'missing'}
        A year without defaults is used, or is left out. Without obligors, its rate is known
        only to lie below a limit.
    zero_limit : float
        That limit. Unset: half a default among the year's obligors, or else the smallest
        positive rate. Not used if every year has its obligors.
    start : str
        The first period to use. Unset: the history's first.
    end : str
        The last period to use. Unset: the history's last.
    loss_horizon : int
        Years over which the book's losses are simulated.
    levels : list of float
        Confidence levels of VaR and ES.
    parameter_uncertainty : bool
        Also give VaR and ES with the uncertainty of the model's estimates. It takes a few
        times as long.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    rho : float
        The asset correlation of obligors that have none. Unset: the fitted one.
    unrated_pd : float
        The PD of obligors that have neither a PD nor a rating.
    repair_obligors : bool
        Where an obligor's loans disagree, take the highest PD and rho, and the sector of
        its largest loan.
    ccf : float
        The credit conversion factor of undrawn amounts that have none.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, parameters, regimes, static, forecast, diagnostics,
        comparison, all_parameters, optima, break_search, components, term_structure,
        losses, tail, uncertainty, distribution, saved_model, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _CapitalResult(_DeclaredResult):
    """The result of ``capital``. A table that does not apply to the run is absent."""

    @property
    def today(self) -> DataFrame:
        """Equity required from today's state under the first model, by coupon.

        Columns: horizon.
        """

    @property
    def capital(self) -> DataFrame:
        """Required equity by approach, starting year, coupon and horizon.

        Columns: approach, condition, estimation, period, coupon, horizon, survival, equity,
        low, high.
        """

    @property
    def study(self) -> DataFrame:
        """The equity required at the end of each past year, at the first coupon.

        Columns: approach, condition, estimation, period, horizon, equity, low, high.
        """

    @property
    def procyclicality(self) -> DataFrame:
        """How each approach fared, over the years that all of them cover.

        Columns: approach, condition, estimation, horizon, years, mean_equity, largest_rise,
        shortfall_years, largest_shortfall, foresight_correlation.
        """

    @property
    def inputs_by_year(self) -> DataFrame:
        """What each approach assumed at the end of each year.

        Columns: approach, condition, estimation, period, next_year_pd, long_run_pd,
        asset_correlation, short_period, long_period.
        """

def capital(
    history: _Table,
    saved_model: _Tables | Result | None = None,
    *,
    coupons: Iterable[float | str] | float | str | None = (0.048, 0.05, 0.052, 0.054),
    funding_rate: float | str | None = 0.045,
    recovery: float | str | None = 0.5,
    level: float | str | None = 0.9995,
    horizon: int | None = 10,
    models: Iterable[Literal['ar1-cycle', 'ar2-cycle', 'two-cycles', 'no-cycle']] | str | None = ('two-cycles', 'ar2-cycle'),
    breaks: Iterable[int] | int | str | None = None,
    find_breaks: int | None = None,
    short_period_range: Iterable[float] | float | str | None = (2.0, 200.0),
    years: Iterable[int] | int | str | None = None,
    state_uncertainty: bool | None = True,
    study: bool | None = True,
    estimation: Literal['full-sample', 'real-time'] | None = 'full-sample',
    first_fit_years: int | None = 20,
    pd_window: int | None = 5,
    correlation_window: int | None = 10,
    rate: _Text | None = None,
    period: _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
    rate_basis: Literal['per-period', 'annualised', 'trailing-year'] | None = None,
    zeros: Literal['censored', 'missing'] | None = 'censored',
    zero_limit: float | str | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _CapitalResult:
    """Find the equity that survives the coming years of the cycle, today and in the past.

    Parameters
    ----------
    history : DataFrame or path
        Default rates, one row per year. A blank rate or an absent row is a missing year.
        Columns: period, rate, obligors, defaults. A workbook also supplies the tables and
        settings that are not given here.
    saved_model : DataFrame, path or earlier Result, or a list of them
        Optional: saved cycle models, used in place of a new fit. Columns: part, row,
        column, value, text.
    coupons : list of float
        The loans' yearly coupons. The study uses the first.
    funding_rate : float
        The yearly interest on the bank's debt.
    recovery : float
        The share of a defaulted loan that is recovered.
    level : float
        The yearly confidence level. It compounds over the years.
    horizon : int
        The longest planning horizon, in years.
    models : {'ar1-cycle', 'ar2-cycle', 'two-cycles', 'no-cycle'}
        The dynamic models: any of ar1-cycle, ar2-cycle, two-cycles, no-cycle.
    breaks : list of int
        Years from which the short cycle has a new loading, as in: 1949, 1976
    find_breaks : int
        The number of such breaks to search for instead.
    short_period_range : list of float
        The shortest and longest period, in years, that the short cycle may have.
    years : list of int
        Past years from which to draw curves, besides the last.
    state_uncertainty : bool
        Allow for doubt about the filtered state. No: take it as known.
    study : bool
        Work out the requirement for every past year.
    estimation : {'full-sample', 'real-time'}
        Fit once to the whole history, or anew from each year's past.
    first_fit_years : int
        The years with defaults that a real-time fit waits for.
    pd_window : int
        The years whose mean rate is re-rating's PD.
    correlation_window : int
        The years that give re-rating's correlation.
    rate : str
        The column of default rates, if the history has several.
    period : str
        The column of years, if it has a name of your own.
    where : list of str
        Use only the rows that have these values, as in: rating=B
    rate_basis : {'per-period', 'annualised', 'trailing-year'}
        For quarterly or monthly rows, which are made yearly: what each rate covers.
    zeros : {'censored', 'missing'}
        A year without defaults is used, or is left out. Without obligors, its rate is known
        only to lie below a limit.
    zero_limit : float
        That limit. Unset: half a default among the year's obligors, or else the smallest
        positive rate. Not used if every year has its obligors.
    start : str
        The first period to use. Unset: the history's first.
    end : str
        The last period to use. Unset: the history's last.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Simulated paths of default rates; 100,000 if not set.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, today, capital, study, procyclicality, inputs_by_year,
        verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _GvarResult(_DeclaredResult):
    """The result of ``gvar``. A table that does not apply to the run is absent."""

    @property
    def shocks(self) -> DataFrame:
        """The shocks that strike in the first period ahead, as departures from the baseline
        forecast.

        Columns: scenario, variable, size, size_in_sd, sd.
        """

    @property
    def plausibility(self) -> DataFrame:
        """How unlikely the model finds each scenario, with normal errors and its estimates as
        known.

        Columns: scenario, restrictions, distance, p_value, largest_shock, variable, period.
        """

    @property
    def impulse_responses(self) -> DataFrame:
        """Generalised impulse responses: each variable's expected departure from the baseline,
        with a bootstrap band of the chosen coverage (95% unless set).

        Columns: scenario, variable, horizon, response, low, high.
        """

    @property
    def forecast(self) -> DataFrame:
        """The baseline and each scenario, in the history's units, with an interval of the chosen
        coverage (95% unless set) that takes the estimates as known.

        Columns: scenario, period, variable, mean, std_error, low, high.
        """

    @property
    def countries(self) -> DataFrame:
        """Each country's model.

        Columns: country, variables, foreign, domestic_lags, foreign_lags, tested_rank, rank,
        log_likelihood.
        """

    @property
    def rank_test(self) -> DataFrame:
        """Tests of at most so many relations, allowing for the weakly exogenous variables.

        Columns: country, rank, eigenvalue, trace, critical_value, p_value, max_eigenvalue,
        max_eigenvalue_critical_value, max_eigenvalue_p_value.
        """

    @property
    def exogeneity(self) -> DataFrame:
        """A low p-value says that a foreign variable responds to the country's relations.

        Columns: country, variable, statistic, df, residual_df, p_value.
        """

    @property
    def long_run(self) -> DataFrame:
        """The cointegrating vectors. A star marks a foreign variable.

        Columns: country, relation, variable, beta.
        """

    @property
    def coefficients(self) -> DataFrame:
        """The equation of each variable's change. A relation's coefficient is its alpha, and the
        standard errors take beta as known.

        Columns: equation, term, estimate, std_error, p_value.
        """

    @property
    def equations(self) -> DataFrame:
        """How well each equation fits, and what its residuals still hold.

        Columns: equation, r_squared, residual_sd, forecast_sd, serial_p_value,
        change_correlation, residual_correlation.
        """

    @property
    def roots(self) -> DataFrame:
        """The eigenvalues of the global system that are not 0, largest first.

        Columns: modulus, real, imaginary.
        """

    @property
    def persistence(self) -> DataFrame:
        """What a system-wide shock leaves in each relation. It starts at 1 and should fall to 0.

        Columns: country, relation, horizon, persistence.
        """

    @property
    def trade_weights(self) -> DataFrame:
        """The trade weights that were used.

        Columns: country, partner, weight.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

def gvar(
    history: _Table,
    weights: _Table | None = None,
    global_series: _Table | None = None,
    regions: _Table | None = None,
    ppp: _Table | None = None,
    scenario: _Tables | Result | None = None,
    *,
    shock: Iterable[_Text] | _Text | None = None,
    shock_to: Literal['variable', 'equation'] | None = 'variable',
    horizon: int | None = None,
    variables: Iterable[_Text] | _Text | None = None,
    period: _Text | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    ragged: Literal['refuse', 'trim', 'drop'] | None = 'refuse',
    weight_years: _Text | None = None,
    repair_weights: bool | None = False,
    dominant: _Text | None = None,
    foreign: Iterable[_Text] | _Text | None = None,
    domestic_lags: Iterable[_Text] | _Text | None = None,
    foreign_lags: Iterable[_Text] | _Text | None = None,
    rank: Iterable[_Text] | _Text | None = None,
    max_domestic_lags: int | None = 2,
    lag_criterion: Literal['aic', 'hq', 'bic'] | None = 'bic',
    stabilise: bool | None = True,
    shrinkage: float | str | None = 0.0,
    replications: int | None = 200,
    coverage: float | str | None = 0.95,
    seed: int | None = 1,
    conditioning: Literal['exact', 'overwrite'] | None = 'exact',
    scenario_columns: Iterable[_Text] | _Text | None = None,
    scenario_timing: Literal['average', 'end'] | None = 'average',
    check_scenarios: bool | None = True,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
) -> _GvarResult:
    """Link countries' economies by trade, and trace shocks and scenarios around the world.

    Parameters
    ----------
    history : DataFrame or path
        A row for each country and period, and a column for each variable, such as y, dp,
        eq, ep and r. A country that lacks a variable leaves it empty. Or a row for each
        period, with columns such as US.y; or a sheet for each country. Columns: country,
        period. A workbook also supplies the tables and settings that are not given here.
    weights : DataFrame or path
        Each country's trading partners: a row for each pair, with a weight or a trade flow,
        or a square matrix with a row for each country. Columns: country, partner, weight,
        trade, year.
    global_series : DataFrame or path
        A row for each period, and a column for each global variable, such as the log price
        of oil. Columns: period.
    regions : DataFrame or path
        Countries to merge into regions by PPP weights. The others keep a model of their
        own. Columns: country, region.
    ppp : DataFrame or path
        Each country's GDP at purchasing power parity, which weights regions and global
        indices. Columns: country, ppp_gdp, year.
    scenario : DataFrame, path or earlier Result, or a list of them
        Paths for some of the variables: a column for each variable, or a row for each
        value. The model fills in whatever is left empty. Columns: scenario, period,
        variable, kind, value.
    shock : list of str
        Shocks in the first period ahead, each a scenario; + joins those that strike at
        once, as in: US.eq=-2.33sd, Crash: US.eq=-0.2 + DE.r=2sd
    shock_to : {'variable', 'equation'}
        What a shock moves: the variable itself, or the error of its country's equation.
    horizon : int
        Periods ahead. Unset: to the end of the longest scenario, or 8 if there is none.
    variables : list of str
        The country and global variables to model; all if not set.
    period : str
        The history's column of periods, if it is not found by itself.
    start : str
        The first period of the sample, such as 1979Q2.
    end : str
        The last period of the sample, such as 1999Q1.
    ragged : {'refuse', 'trim', 'drop'}
        Series that do not span the sample: refuse them, trim the sample, or drop them.
    weight_years : str
        The years of trade and PPP to average, such as 2014-2016. Unset: the sample's last
        three.
    repair_weights : bool
        Leave out unknown countries and trade with oneself, and scale the weights to add up
        to 1.
    dominant : str
        The economy that drives the global variables and world finance, or none. Unset: the
        US.
    foreign : list of str
        Foreign and global variables of all models or of some, as in: US=y dp ep, CN=none
    domestic_lags : list of str
        Lags of the levels of own variables, for all or for some, as in: 2, US=1. Unset:
        chosen.
    foreign_lags : list of str
        Lags of the foreign variables, given likewise. Unset: 1.
    rank : list of str
        Cointegrating relations, given likewise. Unset: by the trace test.
    max_domestic_lags : int
        The most lags that are compared.
    lag_criterion : {'aic', 'hq', 'bic'}
        Chooses the lags if they are not set: Akaike's, Hannan and Quinn's or Schwarz's.
    stabilise : bool
        Lower chosen ranks and lags until the global system is stable. Each step is in the
        notes.
    shrinkage : float
        The share by which covariances between countries' residuals are shrunk towards 0.
    replications : int
        Bootstrap refits behind the responses' bands; 0 for none.
    coverage : float
        The confidence of the bands and the forecast intervals.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    conditioning : {'exact', 'overwrite'}
        How a scenario moves the other variables: exactly, or only through the lags, by
        overwriting its variables period by period.
    scenario_columns : list of str
        A scenario's own headers for your variables, as in: unrate=Unemployment rate, gdp
        (annualised growth)=Real GDP growth. Write ignore=Header to pass one over.
    scenario_timing : {'average', 'end'}
        Whether a scenario's value for several of the model's periods, such as a quarter of
        months, is their average or the last of them.
    check_scenarios : bool
        Refuse a scenario that starts late or seems to be in other units. No: only warn.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999
    where : list of str
        In tables with periods, use only the rows that have these values, as in: geo=DE,
        unit=PC

    Returns
    -------
    Result
        Those that apply of: summary, shocks, plausibility, impulse_responses, forecast,
        countries, rank_test, exogeneity, long_run, coefficients, equations, roots,
        persistence, trade_weights, saved_model, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _FirmsResult(_DeclaredResult):
    """The result of ``firms``. A table that does not apply to the run is absent."""

    @property
    def scenarios(self) -> DataFrame:
        """The first model's losses under each scenario.

        Columns: scenario, expected_loss, expected_loss_relative_change, unexpected_loss,
        unexpected_loss_relative_change, var, var_relative_change, es.
        """

    @property
    def losses(self) -> DataFrame:
        """Each model under each scenario, and the change from its own baseline.

        Columns: model, scenario, expected_loss, expected_loss_share,
        expected_loss_relative_change, simulated_loss, simulated_loss_std_error,
        unexpected_loss, unexpected_loss_share, unexpected_loss_relative_change, skewness,
        kurtosis, var, var_share, var_relative_change, es.
        """

    @property
    def baselines(self) -> DataFrame:
        """Each model's baseline under both identifications of the threshold.

        Columns: identification, model, expected_loss_share, unexpected_loss_share,
        unexpected_loss_multiple, skewness, kurtosis, var_share, var_multiple, pd_correlation.
        """

    @property
    def tail(self) -> DataFrame:
        """VaR and ES of every simulation, at each confidence level.

        Columns: identification, model, scenario, level, var, var_low, var_high, var_share,
        var_relative_change, var_multiple, es, es_std_error.
        """

    @property
    def shocks(self) -> DataFrame:
        """The shocks that strike in the first period ahead, as departures from the baseline
        forecast.

        Columns: scenario, variable, size, size_in_sd, sd.
        """

    @property
    def plausibility(self) -> DataFrame:
        """How unlikely the model finds each scenario, with normal errors and its estimates as
        known.

        Columns: scenario, restrictions, distance, p_value, largest_shock, variable, period.
        """

    @property
    def fits(self) -> DataFrame:
        """How well each model explains returns, and what correlation it leaves.

        Columns: model, description, observations, r_squared, adjusted_r_squared,
        return_correlation, residual_correlation.
        """

    @property
    def mean_group(self) -> DataFrame:
        """The mean of the firms' estimates, with errors from their spread.

        Columns: model, term, estimate, std_error, t_ratio, p_value, positive_share.
        """

    @property
    def coefficients(self) -> DataFrame:
        """The regressions that firms share.

        Columns: model, group, term, estimate, std_error, p_value, clustered_std_error,
        observations, residual_sd.
        """

    @property
    def rating_pds(self) -> DataFrame:
        """Each rating's cumulative PD, and the book's share in it.

        Columns: rating, firms, share_of_exposure, pd, pd_before_floor, one_year_pd,
        years_at_risk, defaults.
        """

    @property
    def one_factor(self) -> DataFrame:
        """Vasicek's model, with the book's mean PD by rating.

        Columns: basis, pd, rho, default_correlation, unexpected_loss_share, threshold.
        """

    @property
    def granularity(self) -> DataFrame:
        """How far unexpected loss (UL) exceeds its limit in the one-factor model, with an LGD of
        100%.

        Columns: book, obligors, unexpected_loss_share, excess.
        """

    @property
    def firms(self) -> DataFrame:
        """The book as it was used. Returns are log returns over one period.

        Columns: firm, country, sector, region, rating, exposure, lgd, observations,
        mean_return, return_sd.
        """

    @property
    def loadings(self) -> DataFrame:
        """The estimates that are each firm's own.

        Columns: model, firm, term, factor, estimate, std_error, residual_sd, r_squared.
        """

    @property
    def pds(self) -> DataFrame:
        """Each firm's PD over the horizon, before and after the forecast.

        Columns: identification, model, scenario, firm, threshold, expected_return,
        unconditional_pd, conditional_pd.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

    @property
    def factor_tests(self) -> DataFrame:
        """The mean group tests that chose the factors, step by step.

        Columns: round, term, estimate, std_error, t_ratio, p_value, decision.
        """

def firms(
    portfolio: _Table,
    returns: _Table | None = None,
    saved_model: _Table | Result | None = None,
    ratings: _Table | None = None,
    transitions: _Table | Result | None = None,
    rating_history: _Table | None = None,
    scenario: _Tables | Result | None = None,
    *,
    shock: Iterable[_Text] | _Text | None = None,
    shock_to: Literal['variable', 'equation'] | None = 'variable',
    horizon: int | None = None,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.995, 0.999),
    models: Iterable[_Text] | _Text | None = None,
    identification: Literal['same-threshold', 'same-distance'] | None = 'same-threshold',
    factors: Iterable[_Text] | _Text | None = None,
    extra_factors: Iterable[_Text] | _Text | None = None,
    copula: Literal['gaussian', 't'] | None = 'gaussian',
    df: float | None = None,
    factor_selection: Literal['none', 'mean-group'] | None = 'none',
    pd_floor: float | str | None = 1e-05,
    withdrawn: Literal['rescale', 'stay'] | None = 'rescale',
    assumed_rating: _Text | None = None,
    other_countries: Iterable[_Text] | _Text | None = None,
    return_type: Literal['log', 'simple', 'percent', 'price'] | None = None,
    return_limit: float | None = 1.0,
    large_returns: Literal['refuse', 'drop', 'cap', 'keep'] | None = 'refuse',
    min_periods: int | None = 20,
    short_histories: Literal['refuse', 'drop', 'pool'] | None = 'refuse',
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    conditioning: Literal['exact', 'overwrite'] | None = 'exact',
    scenario_columns: Iterable[_Text] | _Text | None = None,
    scenario_timing: Literal['average', 'end'] | None = 'average',
    check_scenarios: bool | None = True,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
) -> _FirmsResult:
    """Tie firms' equity returns to a global VAR, and take shocks to their PDs and losses.

    Parameters
    ----------
    portfolio : DataFrame or path
        The firms, with a row for each firm or for each loan. Loans of one firm default
        together. Columns: id, firm, country, sector, region, rating, ead, lgd, lgd_sd. A
        workbook also supplies the tables and settings that are not given here.
    returns : DataFrame or path
        The firms' equity returns or prices: a row for each firm and period, or a row for
        each period and a column for each firm. Histories may differ in length. Columns:
        firm, period, return, price.
    saved_model : DataFrame, path or earlier Result
        The saved model of gvar, or its report. Columns: part, row, column, value, text.
    ratings : DataFrame or path
        A PD for each rating. Give this, a transition matrix or rating histories. Columns:
        rating, pd, horizon_years.
    transitions : DataFrame, path or earlier Result
        A transition matrix, in fractions or per cent: a row for each rating from the best
        down, and a column for each rating, for default and perhaps for withdrawn ratings.
        Or a row for each pair of ratings. Columns: from_rating, horizon_years, to_rating,
        probability.
    rating_history : DataFrame or path
        Dated ratings of any firms, with D for a default and NR for a withdrawal. Columns:
        firm, date, rating, agency.
    scenario : DataFrame, path or earlier Result, or a list of them
        Paths for some of the variables: a column for each variable, or a row for each
        value. The model fills in whatever is left empty. Columns: scenario, period,
        variable, kind, value.
    shock : list of str
        Shocks in the first period ahead, each a scenario, as in: US.eq=-2.33sd, DE.r=2sd;
        or none. Unset and with no scenario: six standard ones.
    shock_to : {'variable', 'equation'}
        What a shock moves: the variable itself, or the error of its country's equation.
    horizon : int
        The global VAR's periods ahead. Unset: a year.
    levels : list of float
        Confidence levels of VaR and ES.
    models : list of str
        M0: each firm on its own; M1a: pooled, without ratings; M1b: pooled, with ratings;
        M2: pooled, with firm effects; M3: by sector; M4: by region; M0b: each firm, on a
        global index. Unset: all. The first is summarised.
    identification : {'same-threshold', 'same-distance'}
        What the firms of a rating share: their default threshold or their distance to
        default. The second keeps each firm's PD near its rating's, and is recommended.
    factors : list of str
        The variables that explain returns, with the equity index first. Unset: eq, r, poil.
    extra_factors : list of str
        What the model M0b adds to them, or none. Unset: y.
    copula : {'gaussian', 't'}
        Normal innovations, or Student t ones of the same variance.
    df : float
        Their degrees of freedom: above 2.
    factor_selection : {'none', 'mean-group'}
        Use all the factors, or drop those whose mean group estimate is insignificant. With
        factors unset, the tests start from all the global VAR's variables.
    pd_floor : float
        The lowest PD of a rating, for each year of the horizon.
    withdrawn : {'rescale', 'stay'}
        Whether a matrix's withdrawn firms fare as the rest of their row, or keep their
        rating.
    assumed_rating : str
        The rating of firms that have none.
    other_countries : list of str
        What stands in for a country that the global VAR lacks: another, world or drop, for
        all or for some, as in: HK=CN, world
    return_type : {'log', 'simple', 'percent', 'price'}
        Log returns, simple ones as fractions or in per cent, or prices. Unset: by the
        header.
    return_limit : float
        A log return beyond this size may be a price error.
    large_returns : {'refuse', 'drop', 'cap', 'keep'}
        Refuse such returns, drop them, cap them or keep them.
    min_periods : int
        The fewest returns that a firm's own equation needs.
    short_histories : {'refuse', 'drop', 'pool'}
        Refuse firms with fewer, drop them from the book, or give them the pooled equation.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none; 100% if no loan has one.
    conditioning : {'exact', 'overwrite'}
        How a scenario moves the other variables: exactly, or only through the lags, by
        overwriting its variables period by period.
    scenario_columns : list of str
        A scenario's own headers for your variables, as in: unrate=Unemployment rate, gdp
        (annualised growth)=Real GDP growth. Write ignore=Header to pass one over.
    scenario_timing : {'average', 'end'}
        Whether a scenario's value for several of the model's periods, such as a quarter of
        months, is their average or the last of them.
    check_scenarios : bool
        Refuse a scenario that starts late or seems to be in other units. No: only warn.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999
    where : list of str
        In tables with periods, use only the rows that have these values, as in: geo=DE,
        unit=PC

    Returns
    -------
    Result
        Those that apply of: summary, scenarios, losses, baselines, tail, shocks,
        plausibility, fits, mean_group, coefficients, rating_pds, one_factor, granularity,
        firms, loadings, pds, saved_model, factor_tests, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _CompareResult(_DeclaredResult):
    """The result of ``compare``. A table that does not apply to the run is absent."""

    @property
    def walk(self) -> DataFrame:
        """From Basel's capital to economic capital, one assumption at a time. The changes add up.

        Columns: step, change, change_std_error, capital, capital_std_error, capital_share,
        basis.
        """

    @property
    def alternatives(self) -> DataFrame:
        """What economic capital would be under one harsher assumption. These are not part of the
        walk.

        Columns: assumption, change, change_std_error, capital, capital_std_error,
        capital_share.
        """

    @property
    def models(self) -> DataFrame:
        """The book's loss over one year: by its own PDs and correlations, and by each fitted
        model.

        Columns: model, period, level, expected_loss, var, var_std_error, es, es_std_error,
        economic_capital.
        """

    @property
    def approximations(self) -> DataFrame:
        """VaR and ES by formula, beside the simulation with a Gaussian copula and fixed LGDs.

        Columns: model, level, var, es, economic_capital, var_relative_change.
        """

def compare(
    portfolio: _Table,
    correlations: _Table | None = None,
    ratings: _Table | None = None,
    saved_model: _Tables | Result | None = None,
    *,
    level: float | str | None = 0.999,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.999),
    copula: Literal['gaussian', 't'] | None = 'gaussian',
    df: float | None = None,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    rho: float | str | None = None,
    unrated_pd: float | str | None = None,
    repair_correlations: bool | None = False,
    repair_obligors: bool | None = False,
    valuation_date: _Text | None = None,
    ccf: float | str | None = None,
    basel: int | None = 2,
    sensitivity: float | None = None,
    pd_basis: Literal['point-in-time', 'through-the-cycle'] | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _CompareResult:
    """Walk a book from Basel IRB capital to economic capital, and compare fitted models on it.

    Parameters
    ----------
    portfolio : DataFrame or path
        The book, one row per loan. Any other column can group the results. Columns named
        loading_<factor> take the place of sector and rho. Columns: id, obligor, sector,
        ead, lgd, pd, rating, rho, lgd_sd, maturity, asset_class. A workbook also supplies
        the tables and settings that are not given here.
    correlations : DataFrame or path
        Correlations between the sectors' factors, with the sectors' names along the top and
        down the side; or the obligors' asset correlations, with theirs. Without it, all
        obligors share one factor.
    ratings : DataFrame or path
        The rating scale: a PD for each grade. Needed only for loans that have a rating and
        no PD. Columns: rating, pd.
    saved_model : DataFrame, path or earlier Result, or a list of them
        Saved models of any kind, one on each sheet (Model, Model 2...). Each is applied to
        the book over one year. Columns: part, row, column, value, text.
    level : float
        The confidence level of the economic capital that ends the walk.
    levels : list of float
        Confidence levels of VaR and ES.
    copula : {'gaussian', 't'}
        Gaussian, or Student t, under which defaults cluster more.
    df : float
        Degrees of freedom of the t copula: 2 or more.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    rho : float
        The asset correlation of obligors that have none. Unset: Basel's corporate formula.
    unrated_pd : float
        The PD of obligors that have neither a PD nor a rating.
    repair_correlations : bool
        Replace a faulty correlation table by the nearest valid one, and report the change.
    repair_obligors : bool
        Where an obligor's loans disagree, take the highest PD and rho, and the sector of
        its largest loan.
    valuation_date : str
        The day from which maturity dates count. Unset: in a stress test, the history's end.
    ccf : float
        The credit conversion factor of undrawn amounts that have none.
    basel : int
        Whose floors IRB capital takes: those of Basel 2, or of Basel 3.
    sensitivity : float
        How strongly PDs follow the default measure. Unset: 1, or as rho implies if it is
        the common factor.
    pd_basis : {'point-in-time', 'through-the-cycle'}
        Whether the book's PDs hold today or on average. Unset: today with a VECM, on
        average with a cycle.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, walk, alternatives, models, approximations, verdicts,
        notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _EclResult(_DeclaredResult):
    """The result of ``ecl``. A table that does not apply to the run is absent."""

    @property
    def stages(self) -> DataFrame:
        """The ECL, before overlays, and its coverage by stage.

        Columns: stage, loans, exposure, ecl, ecl_share.
        """

    @property
    def scenarios(self) -> DataFrame:
        """Each scenario at 100%, and what its weight is worth.

        Columns: scenario, weight, ecl, ecl_restaged, ecl_change.
        """

    @property
    def overlays(self) -> DataFrame:
        """What management adds, apart from the model's figure.

        Columns: reason, amount.
        """

    @property
    def movement(self) -> DataFrame:
        """The ECL, before overlays, from the earlier date to today, by stage.

        Columns: stage, opening, derecognised, transfers, remeasured, new, closing.
        """

    @property
    def changes(self) -> DataFrame:
        """From the earlier ECL to today's. The parts add up, and depend on no order of the causes.

        Columns: cause, ecl.
        """

    @property
    def movers(self) -> DataFrame:
        """The twenty loans whose ECL has changed most.

        Columns: id, previous_stage, stage, ecl_change.
        """

    @property
    def groups(self) -> DataFrame:
        """The ECL and its coverage by group and stage.

        Columns: group_by, group, stage, loans, exposure, ecl, ecl_share.
        """

    @property
    def loans(self) -> DataFrame:
        """Each loan, in the book's order. A column ecl_<scenario> follows for each scenario.

        Columns: id, stage, ecl, ecl_12_month, ecl_lifetime, lifetime_pd, exposure,
        stage_reason.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

def ecl(
    portfolio: _Table,
    transitions: _Table | Result | None = None,
    scenario: _Tables | Result | None = None,
    ratings: _Table | None = None,
    saved_model: _Tables | Result | None = None,
    history: _Table | Result | None = None,
    macro: _Tables | None = None,
    overlays: _Table | None = None,
    previous: _Table | None = None,
    previous_transitions: _Table | Result | None = None,
    previous_scenario: _Tables | Result | None = None,
    previous_ratings: _Table | None = None,
    previous_saved_model: _Tables | Result | None = None,
    *,
    standard: Literal['ifrs9', 'cecl'] | None = 'ifrs9',
    scenario_weights: Iterable[_Text] | _Text | None = None,
    rho: float | str | None = None,
    frequency: Literal['auto', 'monthly', 'quarterly', 'annual'] | None = 'auto',
    relative_pd_rise: float | None = 2.0,
    absolute_pd_rise: float | str | None = 0.0,
    low_risk_pd: float | str | None = None,
    group_by: Iterable[_Text] | _Text | None = None,
    lgd: float | str | None = None,
    ccf: float | str | None = None,
    valuation_date: _Text | None = None,
    previous_valuation_date: _Text | None = None,
    withdrawn: Literal['rescale', 'stay'] | None = 'rescale',
    rises_with: Iterable[_Text] | _Text | None = None,
    falls_with: Iterable[_Text] | _Text | None = None,
    rate: _Text | None = None,
    end: _Text | None = None,
    exclude: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
    rate_basis: Literal['per-period', 'annualised', 'trailing-year'] | None = None,
    pd_basis: Literal['point-in-time', 'through-the-cycle'] | None = None,
    sensitivity: float | None = None,
    scenario_columns: Iterable[_Text] | _Text | None = None,
    check_scenarios: bool | None = True,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _EclResult:
    """Provide for each loan's 12-month or lifetime loss under weighted scenarios, by IFRS 9 or
    CECL, and say why the allowance moved.

    Parameters
    ----------
    portfolio : DataFrame or path
        The book, one row per loan. Any other column can group the results. Columns: id,
        obligor, sector, balance, undrawn, ccf, lgd, rating, pd, rho, rate, term_months,
        maturity, repayment, prepayment, origination_pd, days_past_due, watch_list,
        cancellable, stage. A workbook also supplies the tables and settings that are not
        given here.
    transitions : DataFrame, path or earlier Result
        A transition matrix, in fractions or per cent: a row for each rating from the best
        down, and a column for each rating, for default and perhaps for withdrawn ratings.
        Or a row for each pair of ratings. Columns: from_rating, horizon_years, to_rating,
        probability.
    scenario : DataFrame, path or earlier Result, or a list of them
        By scenario and year, the cycle factor in a column z: 0 is the median year and -2 a
        bad one. With a model, paths of its macro variables instead. A column weight weighs
        the scenarios. Columns: scenario, period, variable, kind, value.
    ratings : DataFrame or path
        Your own PD curves: each grade's cumulative PD, at one horizon or at several.
        Columns: rating, pd, horizon_years.
    saved_model : DataFrame, path or earlier Result, or a list of them
        A saved satellite, vecm, hazard, cycle or firms model. A hazard model may come with
        a vecm, on a second sheet, that fills in its macro drivers. Columns: part, row,
        column, value, text.
    history : DataFrame, path or earlier Result
        A default history, to which a satellite model of the drivers in Macro is fitted.
        Columns: period, rate, obligors, defaults, segment.
    macro : DataFrame or path, or a list of them
        The drivers' history, with a column for each. It may be finer than the default
        rates. Several tables are joined by period. Columns: period.
    overlays : DataFrame or path
        Management's additions to the model's figure, each with its reason. Columns: reason,
        amount.
    previous : DataFrame or path
        The book at an earlier date, or the report of that date, to see why the figures
        moved. Columns: id, obligor, sector, balance, undrawn, ccf, lgd, rating, pd, rho,
        rate, term_months, maturity, repayment, prepayment, origination_pd, days_past_due,
        watch_list, cancellable, stage.
    previous_transitions : DataFrame, path or earlier Result
        The Transitions table of that date. Unset: that of its report, or else today's.
        Columns: from_rating, horizon_years, to_rating, probability.
    previous_scenario : DataFrame, path or earlier Result, or a list of them
        The Scenario table of that date. Unset: that of its report, or else today's.
        Columns: scenario, period, variable, kind, value.
    previous_ratings : DataFrame or path
        The Ratings table of that date. Unset: that of its report, or else today's. Columns:
        rating, pd, horizon_years.
    previous_saved_model : DataFrame, path or earlier Result, or a list of them
        The Model table of that date. Unset: that of its report, or else today's. Columns:
        part, row, column, value, text.
    standard : {'ifrs9', 'cecl'}
        IFRS 9 provides by stage; CECL for the lifetime of every loan.
    scenario_weights : list of str
        The scenarios' weights in their order, or as in: base=0.6, severe=0.4. Unset: those
        of the column weight.
    rho : float
        The asset correlation by which the factor moves PDs. Unset: Basel's.
    frequency : {'auto', 'monthly', 'quarterly', 'annual'}
        The steps in which loans are repaid and default; auto: monthly.
    relative_pd_rise : float
        Stage 2 needs a lifetime PD of at least so many times origination_pd.
    absolute_pd_rise : float
        It also needs one at least so far above it.
    low_risk_pd : float
        A loan with a one-year PD up to this is exempt from that test. Unset: none is.
    group_by : list of str
        Columns of the book by which to group the results. Unset: sector and rating.
    lgd : float
        The LGD of loans that have none.
    ccf : float
        The credit conversion factor of undrawn amounts that have none.
    valuation_date : str
        The day from which maturity dates count. Unset: in a stress test, the history's end.
    previous_valuation_date : str
        The day from which the previous book's maturity dates count.
    withdrawn : {'rescale', 'stay'}
        Whether a matrix's withdrawn firms fare as the rest of their row, or keep their
        rating.
    rises_with : list of str
        Drivers with which defaults should rise, as in: diff(unemployment)
    falls_with : list of str
        Drivers with which defaults should fall, as in: gdp_growth
    rate : str
        The column of default rates, or a column for each segment: a, b, c
    end : str
        The last period to use. Unset: the last that all series have.
    exclude : list of str
        Periods that the fit leaves out, as in: 2020, or 2020-2021, or 2020Q1-2021Q2. The
        forecast still starts from the end of the history.
    where : list of str
        Use only the rows that have these values, as in: rating=B
    rate_basis : {'per-period', 'annualised', 'trailing-year'}
        For quarterly or monthly rows: what each rate covers. Unset: its own period.
    pd_basis : {'point-in-time', 'through-the-cycle'}
        Whether the book's PDs hold today or on average. Unset: today with a VECM, on
        average with a cycle.
    sensitivity : float
        How strongly PDs follow the default measure. Unset: 1, or as rho implies if it is
        the common factor.
    scenario_columns : list of str
        A scenario's own headers for your variables, as in: unrate=Unemployment rate, gdp
        (annualised growth)=Real GDP growth. Write ignore=Header to pass one over.
    check_scenarios : bool
        Refuse a scenario that starts late or seems to be in other units. No: only warn.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, stages, scenarios, overlays, movement, changes,
        movers, groups, loans, saved_model, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _MigrationResult(_DeclaredResult):
    """The result of ``migration``. A table that does not apply to the run is absent."""

    @property
    def tail(self) -> DataFrame:
        """Value at risk (VaR), expected shortfall (ES) and economic capital at each confidence
        level.

        Columns: level, var, var_low, var_high, es, es_std_error, economic_capital, var_share,
        es_share, economic_capital_share, fine_grained_var, fine_grained_es.
        """

    @property
    def sources(self) -> DataFrame:
        """The parts of VaR and ES that are due to default and to migration, and the figures of a
        model of default alone.

        Columns: level, default_var, migration_var, default_es, migration_es, default_only_var,
        default_only_es, default_es_std_error, migration_es_std_error,
        default_only_var_std_error, default_only_es_std_error.
        """

    @property
    def contributions(self) -> DataFrame:
        """Each obligor's part of the risk, largest ES first. Each contribution adds up to its
        total.

        Columns: obligor, exposure, expected_loss, ul_contribution, var_contribution,
        es_contribution, es_std_error, share_of_es, pd, rating.
        """

    @property
    def groups(self) -> DataFrame:
        """Each group's part of the risk. The groups of one column add up to the book.

        Columns: group_by, group, loans, exposure, expected_loss, ul_contribution,
        var_contribution, es_contribution, es_std_error, share_of_es.
        """

    @property
    def values_by_rating(self) -> DataFrame:
        """What the positions of each rating would be worth in a year in each state, with its
        chance.

        Columns: from_rating, to_rating, probability, horizon_value, loss.
        """

    @property
    def distribution(self) -> DataFrame:
        """Percentiles of the loss, of its fine-grained limit and of the default rate.

        Columns: level, loss, loss_share, fine_grained_loss, default_rate.
        """

    @property
    def convergence(self) -> DataFrame:
        """How VaR and ES settle as the trials add up.

        Columns: trials, level, var, var_low, var_high, es, es_std_error.
        """

def migration(
    portfolio: _Table,
    transitions: _Table | Result | None = None,
    correlations: _Table | None = None,
    curves: _Table | None = None,
    *,
    levels: Iterable[float | str] | float | str | None = (0.99, 0.999),
    contribution_level: float | str | None = 0.999,
    group_by: Iterable[_Text] | _Text | None = None,
    risk_free_rate: float | str | None = None,
    withdrawn: Literal['rescale', 'stay'] | None = 'rescale',
    copula: Literal['gaussian', 't'] | None = 'gaussian',
    df: float | None = None,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    rho: float | str | None = None,
    unrated_rating: _Text | None = None,
    repair_correlations: bool | None = False,
    repair_obligors: bool | None = False,
    valuation_date: _Text | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    method: Literal['auto', 'plain', 'importance'] | None = 'auto',
    precision: float | str | None = None,
    scheduler: _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _MigrationResult:
    """Simulate a rated book's loss of value from downgrades and defaults (CreditMetrics).

    Parameters
    ----------
    portfolio : DataFrame or path
        The book, one row per position. Give its value in a year under each rating, in
        columns such as value_AAA and value_AA, or its coupon and maturity. Any other column
        can group the results. Columns named loading_<factor> take the place of sector and
        rho. Columns: id, obligor, sector, ead, lgd, rating, rho, lgd_sd, maturity, coupon.
        A workbook also supplies the tables and settings that are not given here.
    transitions : DataFrame, path or earlier Result
        A transition matrix, in fractions or per cent: a row for each rating from the best
        down, and a column for each rating, for default and perhaps for withdrawn ratings.
        Or a row for each pair of ratings. Columns: from_rating, horizon_years, to_rating,
        probability.
    correlations : DataFrame or path
        Correlations between the sectors' factors, with the sectors' names along the top and
        down the side; or the obligors' asset correlations, with theirs. Without it, all
        obligors share one factor.
    curves : DataFrame or path
        Zero rates or spreads by rating, as they will stand in a year. Needed for positions
        that have no values. Give a row for each rating and term, or a row for each rating
        and a column of rates for each term, headed 1, 2, 3... Columns: rating, years, rate,
        spread.
    levels : list of float
        Confidence levels of VaR and ES.
    contribution_level : float
        The confidence level of the summary and of the VaR and ES contributions.
    group_by : list of str
        Columns of the book by which to group the results. Unset: sector and rating.
    risk_free_rate : float
        The rate to which the spreads of Curves are added. Unset: 0.
    withdrawn : {'rescale', 'stay'}
        Whether a matrix's withdrawn firms fare as the rest of their row, or keep their
        rating.
    copula : {'gaussian', 't'}
        Gaussian, or Student t, under which defaults cluster more.
    df : float
        Degrees of freedom of the t copula: 2 or more.
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies: fixed or beta. Unset: beta where the book has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    rho : float
        The asset correlation of obligors that have none. Unset: Basel's corporate formula.
    unrated_rating : str
        The rating of obligors that have none.
    repair_correlations : bool
        Replace a faulty correlation table by the nearest valid one, and report the change.
    repair_obligors : bool
        Where an obligor's positions disagree, take the worst rating, the highest rho, and
        the sector of its largest position.
    valuation_date : str
        The day from which maturity dates count. Unset: in a stress test, the history's end.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials; 100,000 if not set. With a precision, the most that are run.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    method : {'auto', 'plain', 'importance'}
        Plain Monte Carlo, or importance sampling of the tail. auto is importance sampling,
        and several times faster on a book with no large names.
    precision : float
        Run until the 95% intervals of VaR and ES lie within this share of them, such as
        0.01.
    scheduler : str
        Address of a Dask scheduler that shares out the trials.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, tail, sources, contributions, groups,
        values_by_rating, distribution, convergence, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _ReviewResult(_DeclaredResult):
    """The result of ``review``. A table that does not apply to the run is absent."""

    @property
    def findings(self) -> DataFrame:
        """The first page's sentences.

        Columns: topic, finding.
        """

    @property
    def coefficients(self) -> DataFrame:
        """A positive coefficient raises the PD. A category's name follows its column's. Degrees of
        freedom are blank where they are very many.

        Columns: cluster, term, estimate, std_error, p_value, low, high, df, label.
        """

    @property
    def factors(self) -> DataFrame:
        """The size of the shocks, and the correlations that it implies.

        Columns: cluster, sd, sd_low, sd_high, variance, asset_correlation, default_correlation,
        p_value, gaussian_rho.
        """

    @property
    def backtest(self) -> DataFrame:
        """Each held-out period beside the forecast made before it.

        Columns: period, obligors, defaults, default_rate, pd, low, high, percentile,
        accuracy_ratio, brier_score, default_rate_low, default_rate_high, breach.
        """

    @property
    def pds(self) -> DataFrame:
        """Each loan's PD for the next period, and over 2, 3 and more periods.

        Columns: id, obligor, cluster, pd.
        """

    @property
    def tail(self) -> DataFrame:
        """Value at risk (VaR), expected shortfall (ES) and economic capital at each confidence
        level.

        Columns: level, var, var_low, var_high, es, es_std_error, economic_capital, var_share,
        es_share, economic_capital_share, fine_grained_var, fine_grained_es.
        """

    @property
    def uncertainty(self) -> DataFrame:
        """How sure VaR and ES are: with the parameters as estimated, and with their uncertainty.

        Columns: scenario, measure, level, estimate, std_error, with_uncertainty,
        with_uncertainty_std_error, change, change_std_error, low, high.
        """

    @property
    def groups(self) -> DataFrame:
        """Each group's part of the risk. The groups of one column add up to the book.

        Columns: group_by, group, loans, exposure, expected_loss, ul_contribution,
        var_contribution, es_contribution, es_std_error, share_of_es.
        """

    @property
    def contributions(self) -> DataFrame:
        """Each obligor's part of the risk, largest ES first. Each contribution adds up to its
        total.

        Columns: obligor, exposure, expected_loss, ul_contribution, var_contribution,
        es_contribution, es_std_error, share_of_es, pd.
        """

    @property
    def deals(self) -> DataFrame:
        """What each deal adds to the book at the summary's confidence level, and what it must
        earn.

        Columns: deal, obligor, kind, added_exposure, added_expected_loss, added_var,
        added_var_std_error, added_es, added_es_std_error, added_economic_capital,
        added_es_capital, required_income, required_spread, required_spread_std_error.
        """

    @property
    def walk(self) -> DataFrame:
        """From Basel's capital to economic capital, one assumption at a time. The changes add up.

        Columns: step, change, change_std_error, capital, capital_std_error, capital_share,
        basis.
        """

    @property
    def alternatives(self) -> DataFrame:
        """What economic capital would be under one harsher assumption. These are not part of the
        walk.

        Columns: assumption, change, change_std_error, capital, capital_std_error,
        capital_share.
        """

    @property
    def stress_scenarios(self) -> DataFrame:
        """Each scenario's loss over all periods, and its change from the baseline.

        Columns: scenario, peak_pd, expected_loss, expected_loss_share, expected_loss_change,
        var, var_change, es, es_change, expected_loss_low, expected_loss_high.
        """

    @property
    def stress_losses(self) -> DataFrame:
        """PDs and losses by scenario and period. PDs are weighted by exposure.

        Columns: scenario, period, exposure, pd, annual_pd, cumulative_pd, expected_loss,
        cumulative_expected_loss, cumulative_expected_loss_share, var, es, pd_change,
        expected_loss_change, cumulative_expected_loss_change, var_change, es_change.
        """

    @property
    def plausibility(self) -> DataFrame:
        """How unlikely the model finds each scenario, with normal errors and its estimates as
        known.

        Columns: scenario, restrictions, distance, p_value, largest_shock, variable, period.
        """

    @property
    def reverse_targets(self) -> DataFrame:
        """How likely each loss is from any cause, and whether a scenario reaches it.

        Columns: loss, loss_share, loss_probability, loss_probability_std_error, finding.
        """

    @property
    def reverse_scenarios(self) -> DataFrame:
        """For each loss, the most plausible scenario in which it is expected, and then its rivals.

        Columns: scenario, loss, distance, probability, default_rate, hit_hardest.
        """

    @property
    def reverse_paths(self) -> DataFrame:
        """Each scenario's macro path, in the units of the history. The stress test reads it as it
        is.

        Columns: scenario, period.
        """

    @property
    def reverse_factors(self) -> DataFrame:
        """Where each scenario puts the book's factors.

        Columns: scenario, factor, move, probability, scale.
        """

    @property
    def cycle_forecast(self) -> DataFrame:
        """The default rate of each coming year.

        Columns: period, horizon, pd, median, low, high, probit_mean, probit_sd.
        """

    @property
    def capital_plan(self) -> DataFrame:
        """Equity required from today's state under the first model, by coupon.

        Columns: horizon.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

    @property
    def stress_specifications(self) -> DataFrame:
        """Each scenario's expected loss under the other models that might as well have been
        chosen.

        Columns: scenario, specification, weight, expected_loss, expected_loss_share.
        """

    @property
    def satellite_drivers(self) -> DataFrame:
        """How sure each driver is to matter, and how much.

        Columns: segment, driver, inclusion_probability, long_run_effect, long_run_effect_low,
        long_run_effect_high, default_rate_change.
        """

    @property
    def satellite_backtest(self) -> DataFrame:
        """Forecasts for one and three years, fitted to earlier data and given the economy that
        followed.

        Columns: segment, period, years, cumulative_default_rate, cumulative_default_rate_low,
        cumulative_default_rate_high, outcome, position.
        """

    @property
    def models(self) -> DataFrame:
        """The book's loss over one year: by its own PDs and correlations, and by each fitted
        model.

        Columns: model, period, level, expected_loss, var, var_std_error, es, es_std_error,
        economic_capital.
        """

    @property
    def solvency(self) -> DataFrame:
        """Risk-weighted assets and the bank's capital: today, and at the end of each period.

        Columns: scenario, period, irb_rwa, bank_capital, capital_to_rwa.
        """

    @property
    def var_changes(self) -> DataFrame:
        """From the earlier figures to today's. The parts add up, and depend on no order of the
        causes.

        Columns: cause, expected_loss, var, var_std_error, es, es_std_error.
        """

    @property
    def var_movers(self) -> DataFrame:
        """The twenty obligors whose part of ES has changed most.

        Columns: obligor, exposure_change, expected_loss_change, es_change.
        """

    @property
    def ecl_stages(self) -> DataFrame:
        """The ECL, before overlays, and its coverage by stage.

        Columns: stage, loans, exposure, ecl, ecl_share.
        """

    @property
    def ecl_scenarios(self) -> DataFrame:
        """Each scenario at 100%, and what its weight is worth.

        Columns: scenario, weight, ecl, ecl_restaged, ecl_change.
        """

    @property
    def ecl_movement(self) -> DataFrame:
        """The ECL, before overlays, from the earlier date to today, by stage.

        Columns: stage, opening, derecognised, transfers, remeasured, new, closing.
        """

    @property
    def ecl_changes(self) -> DataFrame:
        """From the earlier ECL to today's. The parts add up, and depend on no order of the causes.

        Columns: cause, ecl.
        """

    @property
    def ecl_loans(self) -> DataFrame:
        """Each loan, in the book's order. A column ecl_<scenario> follows for each scenario.

        Columns: id, stage, ecl, ecl_12_month, ecl_lifetime, lifetime_pd, exposure,
        stage_reason.
        """

    @property
    def migration_tail(self) -> DataFrame:
        """Value at risk (VaR), expected shortfall (ES) and economic capital at each confidence
        level.

        Columns: level, var, var_low, var_high, es, es_std_error, economic_capital, var_share,
        es_share, economic_capital_share, fine_grained_var, fine_grained_es.
        """

    @property
    def capital_range(self) -> DataFrame:
        """Economic capital for the same loans under other assumptions, each taken alone.

        Columns: basis, economic_capital, economic_capital_share.
        """

def review(
    portfolio: _Table,
    panel: _Table | None = None,
    macro: _Table | None = None,
    scenario: _Tables | Result | None = None,
    stressed_lgds: _Table | None = None,
    default_rates: _Table | None = None,
    deals: _Table | None = None,
    correlations: _Table | None = None,
    ratings: _Table | None = None,
    saved_model: _Tables | Result | None = None,
    ecl_scenario: _Tables | None = None,
    overlays: _Table | None = None,
    transitions: _Table | Result | None = None,
    curves: _Table | None = None,
    previous: _Table | None = None,
    *,
    bank: _Text | None = None,
    currency_label: _Text | None = None,
    level: float | str | None = 0.999,
    formula: _Text | None = None,
    link: Literal['logit', 'probit', 'cloglog'] | None = 'logit',
    cluster: _Text | None = None,
    shocks: Literal['none', 'period', 'cluster', 'period-and-cluster', 'segments'] | None = None,
    equal_variances: bool | None = False,
    after_default: Literal['refuse', 'drop', 'keep'] | None = 'refuse',
    holdout: int | None = None,
    parameter_uncertainty: bool | None = False,
    rises_with: Iterable[_Text] | _Text | None = None,
    falls_with: Iterable[_Text] | _Text | None = None,
    exclude: Iterable[_Text] | _Text | None = None,
    lgd_model: Literal['fixed', 'beta', 'frye-jacobs'] | None = None,
    lgd: float | str | None = None,
    unrated_pd: float | str | None = None,
    hurdle_rate: float | str | None = 0.1,
    variables: Iterable[_Text] | _Text | None = None,
    lags: Iterable[int] | int | str | None = None,
    rank: int | None = None,
    common_factor: bool | None = False,
    horizon: int | None = None,
    run_off: Literal['bullet', 'linear', 'none'] | None = 'bullet',
    scenario_columns: Iterable[_Text] | _Text | None = None,
    losses: Iterable[float] | float | str | None = None,
    loss_shares: Iterable[float | str] | float | str | None = None,
    coupons: Iterable[float | str] | float | str | None = (0.048, 0.05, 0.052, 0.054),
    funding_rate: float | str | None = 0.045,
    recovery: float | str | None = 0.5,
    basel: int | None = 2,
    bank_capital: float | None = None,
    pre_provision_income: float | None = None,
    other_rwa: float | None = None,
    ccf: float | str | None = None,
    standard: Literal['ifrs9', 'cecl'] | None = 'ifrs9',
    previous_valuation_date: _Text | None = None,
    risk_free_rate: float | str | None = None,
    rate_basis: Literal['per-period', 'annualised', 'trailing-year'] | None = None,
    seed: int | None = 1,
    trials: int | None = None,
    threads: int | None = None,
    valuation_date: _Text | None = None,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
) -> _ReviewResult:
    """Take one bank from its history to PDs, VaR, stress, reverse stress and a capital plan,
    with a one-page summary.

    Parameters
    ----------
    portfolio : DataFrame or path
        The book, one row per loan. With a panel it needs a column for each of the formula's
        drivers, and no pd, rating or rho. Columns: id, obligor, sector, ead, lgd, pd,
        rating, rho, lgd_sd, maturity, asset_class. A workbook also supplies the tables and
        settings that are not given here.
    panel : DataFrame or path
        The default history: a row for each obligor and period, or counts by grade and
        period. Add a column of defaults and one for each driver, as known when the period
        began. A loan tape or dated rating actions will do too, with the setting loan_start
        or event_date. Columns: obligor, period.
    macro : DataFrame or path
        The economy's history: a row for each period, and a column for each macro driver of
        the formula and each of the variables. Columns: period.
    scenario : DataFrame, path or earlier Result, or a list of them
        Paths for some of the variables: a column for each variable, or a row for each
        value. The model fills in whatever is left empty. Columns: scenario, period,
        variable, kind, value.
    stressed_lgds : DataFrame or path
        How scenarios change LGDs: to LGD × multiplier + add_on, and at most 100%. A row for
        a sector goes before one for all, and then one for a period before one for all.
        Columns: scenario, period, sector, multiplier, add_on.
    default_rates : DataFrame or path
        Default rates, one row per year. A blank rate or an absent row is a missing year.
        Columns: period, rate, obligors, defaults.
    deals : DataFrame or path
        New loans, sales and hedges to judge against the book, one per row. Optional.
        Columns: id, obligor, sector, ead, lgd, pd, rating, rho, lgd_sd.
    correlations : DataFrame or path
        For a review without a panel: correlations between the sectors' factors, with the
        sectors' names along the top and down the side.
    ratings : DataFrame or path
        The rating scale: a PD for each grade. Needed only for loans that have a rating and
        no PD. Columns: rating, pd.
    saved_model : DataFrame, path or earlier Result, or a list of them
        A saved model, such as a satellite, by which the scenarios reach the book. Columns:
        part, row, column, value, text.
    ecl_scenario : DataFrame or path, or a list of them
        By scenario and year, the cycle factor in a column z: 0 is the median year and -2 a
        bad one. With a model, paths of its macro variables instead. A column weight weighs
        the scenarios. Columns: scenario, period, variable, kind, value.
    overlays : DataFrame or path
        Management's additions to the model's figure, each with its reason. Columns: reason,
        amount.
    transitions : DataFrame, path or earlier Result
        A transition matrix, in fractions or per cent: a row for each rating from the best
        down, and a column for each rating, for default and perhaps for withdrawn ratings.
        Or a row for each pair of ratings. Columns: from_rating, horizon_years, to_rating,
        probability.
    curves : DataFrame or path
        Zero rates or spreads by rating, as they will stand in a year. Needed for positions
        that have no values. Give a row for each rating and term, or a row for each rating
        and a column of rates for each term, headed 1, 2, 3... Columns: rating, years, rate,
        spread.
    previous : DataFrame or path
        The book at an earlier date, or the report of that date, to see why the figures
        moved. Columns: id, obligor, sector, ead, lgd, pd, rating, rho, lgd_sd, maturity,
        asset_class.
    bank : str
        The bank's name, for the first page.
    currency_label : str
        The book's currency, if its exposures do not say it.
    level : float
        The confidence level of VaR, ES and capital, for one year.
    formula : str
        The model, as in: default ~ leverage + log(assets) + lag(gdp)
    link : {'logit', 'probit', 'cloglog'}
        The function from index to PD.
    cluster : str
        The column of clusters, such as industries, that share shocks.
    shocks : {'none', 'period', 'cluster', 'period-and-cluster', 'segments'}
        Who shares a shock. Unset: cluster if one is named, else period.
    equal_variances : bool
        Give all clusters' shocks one variance.
    after_default : {'refuse', 'drop', 'keep'}
        What to do with an obligor's rows after its default.
    holdout : int
        Back-test this many last periods, each from those before it. Unset: up to 5, if
        quick.
    parameter_uncertainty : bool
        Also give VaR and ES with the uncertainty of the model's estimates. It takes a few
        times as long.
    rises_with : list of str
        Drivers with which defaults should rise. Without a panel, they are the candidates of
        a satellite model of the default rates, which then takes the scenarios to the book.
    falls_with : list of str
        Drivers with which defaults should fall, as in: gdp_growth
    exclude : list of str
        Periods that the macro models leave out, as in: 2020-2021
    lgd_model : {'fixed', 'beta', 'frye-jacobs'}
        How LGD varies; by frye-jacobs it rises with defaults. Unset: beta where the book
        has lgd_sd, else fixed.
    lgd : float
        The LGD of loans that have none.
    unrated_pd : float
        The PD of obligors that have neither a PD nor a rating.
    hurdle_rate : float
        The return that a deal must earn on the capital it adds, above the cost of funds.
    variables : list of str
        Columns of the macro table to model, each perhaps in log(), probit() or diff().
        Without a panel, a default rate comes first. Unset: the formula's macro drivers.
    lags : list of int
        The macro model's lags of the differences, such as 1, 2; 0 for none. Unset: by the
        data.
    rank : int
        The number of long-run relations, from 0 to that of the variables. Unset: by the
        trace test at 5%.
    common_factor : bool
        Take a VECM's default measure as the book's common factor, as a cycle is: each PD
        follows it as far as its rho implies, and a scenario that fixes it removes that
        risk. Advised.
    horizon : int
        Periods of the stress tests. Unset: to the end of the longest scenario.
    run_off : {'bullet', 'linear', 'none'}
        How loans with a maturity are repaid: at once on that date, evenly until it, or not
        at all. none is the EBA's constant balance sheet: what matures is replaced, and what
        defaults is not.
    scenario_columns : list of str
        A scenario's own headers for your variables, as in: unrate=Unemployment rate, gdp
        (annualised growth)=Real GDP growth. Write ignore=Header to pass one over.
    losses : list of float
        Reverse stress: the losses to reach, over the stress test's periods if there is one.
        Unset: next year's VaR, reached by sector.
    loss_shares : list of float
        Reverse stress: the same, as shares of exposure.
    coupons : list of float
        Capital plan: yearly coupons. The first page has the first.
    funding_rate : float
        Capital plan: the yearly interest on the bank's debt.
    recovery : float
        Capital plan: the share recovered of a defaulted loan.
    basel : int
        Whose floors IRB capital takes: those of Basel 2, or of Basel 3.
    bank_capital : float
        The bank's capital today, in the book's currency. With it, the capital ratio is
        projected.
    pre_provision_income : float
        What the bank earns a year before credit losses.
    other_rwa : float
        Risk-weighted assets outside this book, held constant.
    ccf : float
        The credit conversion factor of undrawn amounts that have none.
    standard : {'ifrs9', 'cecl'}
        IFRS 9 provides by stage; CECL for the lifetime of every loan.
    previous_valuation_date : str
        The day from which the previous book's maturity dates count.
    risk_free_rate : float
        The rate to which the spreads of Curves are added. Unset: 0.
    rate_basis : {'per-period', 'annualised', 'trailing-year'}
        For default rates by quarter or month: what each rate covers.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    trials : int
        Monte Carlo trials of each run of the book; 100,000 if not set.
    threads : int
        Processor threads; all if not set. The result is the same for any number.
    valuation_date : str
        The day from which maturity dates count. Unset: in a stress test, the history's end.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999
    where : list of str
        In tables with periods, use only the rows that have these values, as in: geo=DE,
        unit=PC

    Returns
    -------
    Result
        Those that apply of: summary, findings, coefficients, factors, backtest, pds, tail,
        uncertainty, groups, contributions, deals, walk, alternatives, stress_scenarios,
        stress_losses, plausibility, reverse_targets, reverse_scenarios, reverse_paths,
        reverse_factors, cycle_forecast, capital_plan, saved_model, stress_specifications,
        satellite_drivers, satellite_backtest, models, solvency, var_changes, var_movers,
        ecl_stages, ecl_scenarios, ecl_movement, ecl_changes, ecl_loans, migration_tail,
        capital_range, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _SatelliteResult(_DeclaredResult):
    """The result of ``satellite``. A table that does not apply to the run is absent."""

    @property
    def scenarios(self) -> DataFrame:
        """The total's cumulative default rate at the horizon.

        Columns: scenario, period, cumulative_default_rate, cumulative_default_rate_low,
        cumulative_default_rate_high.
        """

    @property
    def drivers(self) -> DataFrame:
        """How sure each driver is to matter, and how much.

        Columns: segment, driver, inclusion_probability, long_run_effect, long_run_effect_low,
        long_run_effect_high, default_rate_change.
        """

    @property
    def forecast(self) -> DataFrame:
        """The default rate under each scenario, and with none imposed.

        Columns: scenario, period, default_rate, default_rate_low, default_rate_high,
        cumulative_default_rate, cumulative_default_rate_low, cumulative_default_rate_high,
        segment.
        """

    @property
    def plausibility(self) -> DataFrame:
        """How unlikely the model finds each scenario, with normal errors and its estimates as
        known.

        Columns: scenario, restrictions, distance, p_value, largest_shock, variable, period.
        """

    @property
    def backtest(self) -> DataFrame:
        """Forecasts for one and three years, fitted to earlier data and given the economy that
        followed.

        Columns: segment, period, years, cumulative_default_rate, cumulative_default_rate_low,
        cumulative_default_rate_high, outcome, position.
        """

    @property
    def specifications(self) -> DataFrame:
        """The twenty likeliest models of each segment.

        Columns: segment, model, weight, bic.
        """

    @property
    def coefficients(self) -> DataFrame:
        """The averaged equation of the rate's probit.

        Columns: segment, term, estimate, std_error.
        """

    @property
    def fitted(self) -> DataFrame:
        """The history beside the averaged equation's value for each period.

        Columns: segment, period, default_rate, pd.
        """

    @property
    def saved_model(self) -> DataFrame:
        """The fitted model as a plain table. Give this report, or a copy of the table, to use it
        again.

        Columns: part, row, column, value, text.
        """

def satellite(
    history: _Table | Result,
    macro: _Tables | None = None,
    scenario: _Tables | Result | None = None,
    *,
    rises_with: Iterable[_Text] | _Text | None = None,
    falls_with: Iterable[_Text] | _Text | None = None,
    rate: _Text | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    exclude: Iterable[_Text] | _Text | None = None,
    period: _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
    rate_basis: Literal['per-period', 'annualised', 'trailing-year'] | None = None,
    lags: Iterable[int] | int | str | None = None,
    horizon: int | None = None,
    conditioning: Literal['exact', 'overwrite'] | None = 'exact',
    scenario_columns: Iterable[_Text] | _Text | None = None,
    scenario_timing: Literal['average', 'end'] | None = 'average',
    check_scenarios: bool | None = True,
    seed: int | None = 1,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _SatelliteResult:
    """Link a default history to macro drivers by averaging small models, back-test it, and
    forecast the default rate under scenarios.

    Parameters
    ----------
    history : DataFrame, path or earlier Result
        Default rates or counts by year, quarter or month, in total or by segment. Columns:
        period, rate, obligors, defaults, segment. A workbook also supplies the tables and
        settings that are not given here.
    macro : DataFrame or path, or a list of them
        The drivers' history, with a column for each. It may be finer than the default
        rates. Several tables are joined by period. Columns: period.
    scenario : DataFrame, path or earlier Result, or a list of them
        Paths for some of the variables: a column for each variable, or a row for each
        value. The model fills in whatever is left empty. Columns: scenario, period,
        variable, kind, value.
    rises_with : list of str
        Drivers with which defaults should rise, as in: diff(unemployment)
    falls_with : list of str
        Drivers with which defaults should fall, as in: gdp_growth
    rate : str
        The column of default rates, or a column for each segment: a, b, c
    start : str
        The first period to use. Unset: the first of the history.
    end : str
        The last period to use. Unset: the last that all series have.
    exclude : list of str
        Periods that the fit leaves out, as in: 2020, or 2020-2021, or 2020Q1-2021Q2. The
        forecast still starts from the end of the history.
    period : str
        The history's column of periods, if it is not found by itself.
    where : list of str
        Use only the rows that have these values, as in: rating=B
    rate_basis : {'per-period', 'annualised', 'trailing-year'}
        For quarterly or monthly rows: what each rate covers. Unset: its own period.
    lags : list of int
        The lags of the drivers to try. Unset: 0, 1 years; 0, 1, 2, 4 quarters; or 0, 3, 6,
        12 months.
    horizon : int
        Periods ahead. Unset: to the end of the longest scenario, or 8 if there is none.
    conditioning : {'exact', 'overwrite'}
        How a scenario moves the other variables: exactly, or only through the lags, by
        overwriting its variables period by period.
    scenario_columns : list of str
        A scenario's own headers for your variables, as in: unrate=Unemployment rate, gdp
        (annualised growth)=Real GDP growth. Write ignore=Header to pass one over.
    scenario_timing : {'average', 'end'}
        Whether a scenario's value for several of the model's periods, such as a quarter of
        months, is their average or the last of them.
    check_scenarios : bool
        Refuse a scenario that starts late or seems to be in other units. No: only warn.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, scenarios, drivers, forecast, plausibility, backtest,
        specifications, coefficients, fitted, saved_model, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _TransitionsResult(_DeclaredResult):
    """The result of ``transitions``. A table that does not apply to the run is absent."""

    @property
    def heat_map(self) -> DataFrame:
        """The one-year matrix, with a column for each rating at the end.

        Columns: from_rating.
        """

    @property
    def grades(self) -> DataFrame:
        """Each rating's one-year PD, and the history behind it.

        Columns: rating, pd, pd_low, pd_high, years_at_risk, defaults, withdrawals.
        """

    @property
    def matrix(self) -> DataFrame:
        """The one-year matrix without withdrawals, which other analyses take.

        Columns: from_rating, to_rating, probability, probability_low, probability_high, moves.
        """

    @property
    def pd_curves(self) -> DataFrame:
        """PDs by year, if every year has the one-year matrix.

        Columns: rating, horizon_years, cumulative_pd, marginal_pd, conditional_pd.
        """

    @property
    def generator(self) -> DataFrame:
        """The yearly rates of the chain in continuous time.

        Columns: from_rating, to_rating, intensity, intensity_before_repair.
        """

    @property
    def by_horizon(self) -> DataFrame:
        """The matrix for each of the setting horizons.

        Columns: horizon_years, from_rating, to_rating, probability.
        """

    @property
    def by_z(self) -> DataFrame:
        """The one-year matrix at each of the setting z.

        Columns: z, from_rating, to_rating, probability.
        """

    @property
    def cycle(self) -> DataFrame:
        """The cycle factor of each year, from the moves of its cohort.

        Columns: period, z, default_rate, z_std_error, observations, defaults.
        """

def transitions(
    rating_history: _Table,
    *,
    grades: Iterable[_Text] | _Text | None = None,
    default_ratings: Iterable[_Text] | _Text | None = None,
    start: _Text | None = None,
    end: _Text | None = None,
    estimator: Literal['cohort', 'duration', 'aalen-johansen'] | None = 'cohort',
    horizons: Iterable[float] | float | str | None = None,
    repair: Literal['diagonal', 'weighted'] | None = 'diagonal',
    z: Iterable[float] | float | str | None = None,
    rho: float | str | None = None,
    replications: int | None = 500,
    seed: int | None = 1,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
) -> _TransitionsResult:
    """Estimate a transition matrix from dated ratings, for any horizon and state of the cycle.

    Parameters
    ----------
    rating_history : DataFrame or path
        Dated rating actions in any order, with D for a default and NR for a withdrawal. Or
        a published transition matrix. Columns: id, date, rating, agency. A workbook also
        supplies the tables and settings that are not given here.
    grades : list of str
        The scale, from the best down. Notches are merged into it. Unset: an agency's letter
        grades, or your own if they are numbered or lettered.
    default_ratings : list of str
        Your own ratings for default, beside D, SD and RD.
    start : str
        The day of the first cohort, such as 2010-12-31. Unset: as early as the history
        allows.
    end : str
        The last day that was observed. Unset: that of the last action.
    estimator : {'cohort', 'duration', 'aalen-johansen'}
        Yearly cohorts; moves over the time at risk; or each year's product of daily moves.
    horizons : list of float
        Further horizons in years for which to give the matrix, as in: 0.25, 5
    repair : {'diagonal', 'weighted'}
        What makes up for the negative rates of a logarithm: the diagonal, or the whole row.
    z : list of float
        Cycle factors at which to give the matrix. Negative is a bad year.
    rho : float
        The correlation with the cycle factor. Unset: estimated.
    replications : int
        Bootstrap samples behind the intervals; 0 for none.
    seed : int
        Fixes the random numbers: the same seed gives the same result.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999

    Returns
    -------
    Result
        Those that apply of: summary, heat_map, grades, matrix, pd_curves, generator,
        by_horizon, by_z, cycle, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@type_check_only
class _ValidateResult(_DeclaredResult):
    """The result of ``validate``. A table that does not apply to the run is absent."""

    @property
    def calibration(self) -> DataFrame:
        """Each grade's PD against its defaults, over all periods.

        Columns: rating, pd, default_rate, jeffreys_p_value, light, correlated_p_value,
        correlated_light, binomial_p_value, obligors, defaults.
        """

    @property
    def periods(self) -> DataFrame:
        """All grades together, in each period.

        Columns: period, pd, default_rate, jeffreys_p_value, light, correlated_p_value,
        correlated_light, binomial_p_value, obligors, defaults, auc, auc_std_error, brier_score,
        psi, herfindahl.
        """

    @property
    def calibration_by_period(self) -> DataFrame:
        """Each grade in each period. Among so many tests, some lights are amber or red by chance.

        Columns: period, rating, pd, default_rate, jeffreys_p_value, light, correlated_p_value,
        correlated_light, binomial_p_value, obligors, defaults.
        """

    @property
    def scale(self) -> DataFrame:
        """The PDs with their odds scaled to give the long-run rate.

        Columns: rating, pd, calibrated_pd.
        """

    @property
    def bounds(self) -> DataFrame:
        """Pluto and Tasche's upper bounds, for up to 100 defaults.

        Columns: rating, pd, prudent_pd, correlated_prudent_pd.
        """

    @property
    def roc(self) -> DataFrame:
        """The survivors and defaulters who had at least some PD; up to 200 points.

        Columns: false_alarm_rate, hit_rate.
        """

def validate(
    outcomes: _Table,
    ratings: _Table | None = None,
    *,
    default: _Text | None = None,
    at_risk: _Text | None = None,
    period: _Text | None = None,
    rho: float | str | None = None,
    long_run_rate: float | str | None = None,
    level: float | str | None = 0.9,
    columns: Iterable[_Text] | _Text | None = None,
    units: Iterable[_Text] | _Text | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = 'auto',
    date_order: Literal['auto', 'dmy', 'mdy'] | None = 'auto',
    encoding: _Text | None = None,
    sheet: _Text | None = None,
    missing: Iterable[_Text] | _Text | None = None,
    where: Iterable[_Text] | _Text | None = None,
) -> _ValidateResult:
    """Test the PDs in use against the defaults that followed, by grade and period.

    Parameters
    ----------
    outcomes : DataFrame or path
        PDs and what followed: a row for each obligor and period with a default flag, or for
        each grade and period with its numbers of obligors and defaults. Columns: period,
        rating, pd, obligors, default. A workbook also supplies the tables and settings that
        are not given here.
    ratings : DataFrame or path
        The PD of each grade, for rows that have none. Columns: rating, pd.
    default : str
        The column of default flags or counts. Unset: by its name.
    at_risk : str
        The column of obligor counts. Unset: by its name.
    period : str
        The column of periods. Unset: by its name.
    rho : float
        The asset correlation that tests and bounds allow for. Unset: Basel's corporate
        formula.
    long_run_rate : float
        The default rate to calibrate the scale to. Unset: the mean of the periods' rates.
    level : float
        The confidence level of Pluto and Tasche's bounds.
    columns : list of str
        Your own headers for Tailbook's columns, as in: ead=Outstanding, id=Borrower
    units : list of str
        Columns in fraction, percent or bp, as in: pd=percent
    decimal : {'auto', 'point', 'comma'}
        The decimal mark of numbers that are stored as text.
    date_order : {'auto', 'dmy', 'mdy'}
        Whether a date such as 03/04/2024 has its day or its month first.
    encoding : str
        Encoding of text files, such as cp1252; detected if not set.
    sheet : str
        The main table's sheet. Any file may name one: book.xlsx#Loans
    missing : list of str
        Values that mean missing, in all columns or in one, as in: -999, score=9999
    where : list of str
        In tables with periods, use only the rows that have these values, as in: geo=DE,
        unit=PC

    Returns
    -------
    Result
        Those that apply of: summary, calibration, periods, calibration_by_period, scale,
        bounds, roc, verdicts, notes, run.

    Raises
    ------
    InputError
        With each problem and its place.
    """

@overload
def asset_correlation(pd: float, default_correlation: float) -> float:
    """Asset correlation that gives two like obligors a default correlation.

    For a large book whose default rate has mean m and standard deviation s, the PD is m and the
    default correlation is s^2 / (m (1 - m)).

    Args:
        pd: Probability of default of each obligor, above 0 and below 1.
        default_correlation: Correlation between their defaults.
    """

@overload
def asset_correlation(pd: ArrayLike, default_correlation: ArrayLike) -> NDArray[float64]:
    """Asset correlation that gives two like obligors a default correlation.

    For a large book whose default rate has mean m and standard deviation s, the PD is m and the
    default correlation is s^2 / (m (1 - m)).

    Args:
        pd: Probability of default of each obligor, above 0 and below 1.
        default_correlation: Correlation between their defaults.
    """

@overload
def conditional_lgd(default_rate: float, pd: float, lgd: float, rho: float) -> float:
    """Loss given default in a year with a given default rate, by Frye and Jacobs's function.

    N(G(default_rate) - k) / default_rate, with k = (G(pd) - G(pd lgd)) / sqrt(1 - rho). Averaged
    over all defaults it is lgd. It is lgd itself where the default rate cannot vary.

    Args:
        default_rate: The year's default rate, or conditional PD.
        pd: Unconditional probability of default.
        lgd: Mean loss given default, over all defaults.
        rho: Asset correlation.
    """

@overload
def conditional_lgd(
    default_rate: ArrayLike,
    pd: ArrayLike,
    lgd: ArrayLike,
    rho: ArrayLike,
) -> NDArray[float64]:
    """Loss given default in a year with a given default rate, by Frye and Jacobs's function.

    N(G(default_rate) - k) / default_rate, with k = (G(pd) - G(pd lgd)) / sqrt(1 - rho). Averaged
    over all defaults it is lgd. It is lgd itself where the default rate cannot vary.

    Args:
        default_rate: The year's default rate, or conditional PD.
        pd: Unconditional probability of default.
        lgd: Mean loss given default, over all defaults.
        rho: Asset correlation.
    """

@overload
def conditional_pd(pd: float, rho: float, factor: float) -> float:
    """Probability of default given the state of the economy.

    N((G(pd) - sqrt(rho) factor) / sqrt(1 - rho)).

    Args:
        pd: Unconditional probability of default.
        rho: Asset correlation.
        factor: The systematic factor in standard deviations. Negative is a downturn.
    """

@overload
def conditional_pd(pd: ArrayLike, rho: ArrayLike, factor: ArrayLike) -> NDArray[float64]:
    """Probability of default given the state of the economy.

    N((G(pd) - sqrt(rho) factor) / sqrt(1 - rho)).

    Args:
        pd: Unconditional probability of default.
        rho: Asset correlation.
        factor: The systematic factor in standard deviations. Negative is a downturn.
    """

@overload
def default_correlation(pd: float, rho: float) -> float:
    """Correlation between the defaults of two like obligors.

    (P(both default) - pd^2) / (pd (1 - pd)). At a PD of 0 or 1 it is the limit of that.

    Args:
        pd: Probability of default of each obligor.
        rho: Asset correlation.
    """

@overload
def default_correlation(pd: ArrayLike, rho: ArrayLike) -> NDArray[float64]:
    """Correlation between the defaults of two like obligors.

    (P(both default) - pd^2) / (pd (1 - pd)). At a PD of 0 or 1 it is the limit of that.

    Args:
        pd: Probability of default of each obligor.
        rho: Asset correlation.
    """

@overload
def irb_capital(
    pd: float,
    lgd: float,
    maturity: float = 2.5,
    asset_class: str = 'corporate',
    sales: float = 50.0,
    basel: float = 2,
) -> float:
    """Basel IRB capital as a share of the exposure; times 12.5, the risk weight.

    lgd (q - pd) (1 + (maturity - 2.5) b) / (1 - 1.5 b), where q is Vasicek's 99.9% quantile at the
    IRB correlation and b = (0.11852 - 0.05478 ln pd)^2. Retail has no maturity adjustment. Basel
    II's scaling factor of 1.06 is left out. A defaulted exposure (PD 1) needs none beyond its EL.

    Args:
        pd: One-year probability of default. It is raised to its floor, 0.03% under Basel II.
        lgd: Loss given default.
        maturity: Effective maturity in years, held between 1 and 5. Left out: 2.5.
        asset_class: corporate, sme, financial, sovereign, mortgage, revolving or other retail.
        sales: An SME's yearly sales in millions, held between 5 and 50. Left out: 50.
        basel: 2, or 3 for Basel III's floors of PD and of an unsecured LGD. Left out: 2.
    """

@overload
def irb_capital(
    pd: ArrayLike,
    lgd: ArrayLike,
    maturity: ArrayLike = 2.5,
    asset_class: ArrayLike = 'corporate',
    sales: ArrayLike = 50.0,
    basel: ArrayLike = 2,
) -> NDArray[float64]:
    """Basel IRB capital as a share of the exposure; times 12.5, the risk weight.

    lgd (q - pd) (1 + (maturity - 2.5) b) / (1 - 1.5 b), where q is Vasicek's 99.9% quantile at the
    IRB correlation and b = (0.11852 - 0.05478 ln pd)^2. Retail has no maturity adjustment. Basel
    II's scaling factor of 1.06 is left out. A defaulted exposure (PD 1) needs none beyond its EL.

    Args:
        pd: One-year probability of default. It is raised to its floor, 0.03% under Basel II.
        lgd: Loss given default.
        maturity: Effective maturity in years, held between 1 and 5. Left out: 2.5.
        asset_class: corporate, sme, financial, sovereign, mortgage, revolving or other retail.
        sales: An SME's yearly sales in millions, held between 5 and 50. Left out: 50.
        basel: 2, or 3 for Basel III's floors of PD and of an unsecured LGD. Left out: 2.
    """

@overload
def irb_correlation(pd: float, asset_class: str = 'corporate', sales: float = 50.0) -> float:
    """Basel IRB asset correlation, of a corporate exposure unless another class is given.

    For a corporate it is 0.12 w + 0.24 (1 - w), with w = (1 - exp(-50 pd)) / (1 - exp(-50)). An
    SME's is up to 0.04 lower, and a financial institution's a quarter higher.

    Args:
        pd: One-year probability of default.
        asset_class: corporate, sme, financial, sovereign, mortgage, revolving or other retail.
        sales: An SME's yearly sales in millions, held between 5 and 50. Left out: 50.
    """

@overload
def irb_correlation(
    pd: ArrayLike,
    asset_class: ArrayLike = 'corporate',
    sales: ArrayLike = 50.0,
) -> NDArray[float64]:
    """Basel IRB asset correlation, of a corporate exposure unless another class is given.

    For a corporate it is 0.12 w + 0.24 (1 - w), with w = (1 - exp(-50 pd)) / (1 - exp(-50)). An
    SME's is up to 0.04 lower, and a financial institution's a quarter higher.

    Args:
        pd: One-year probability of default.
        asset_class: corporate, sme, financial, sovereign, mortgage, revolving or other retail.
        sales: An SME's yearly sales in millions, held between 5 and 50. Left out: 50.
    """

@overload
def unexpected_loss(
    pd: float,
    rho: float,
    obligors: float | None = None,
    lgd: float = 1.0,
) -> float:
    """Standard deviation of the loss of a book of like obligors, as a share of its exposure.

    lgd sqrt(pd (1 - pd) (c + (1 - c) / obligors)), where c is the default correlation. For unequal
    exposures, give one over their Herfindahl index as the number of obligors.

    Args:
        pd: Probability of default.
        rho: Asset correlation.
        obligors: Number of obligors. Left out: a fine-grained book.
        lgd: Loss given default. Left out: 1.
    """

@overload
def unexpected_loss(
    pd: ArrayLike,
    rho: ArrayLike,
    obligors: ArrayLike | None = None,
    lgd: ArrayLike = 1.0,
) -> NDArray[float64]:
    """Standard deviation of the loss of a book of like obligors, as a share of its exposure.

    lgd sqrt(pd (1 - pd) (c + (1 - c) / obligors)), where c is the default correlation. For unequal
    exposures, give one over their Herfindahl index as the number of obligors.

    Args:
        pd: Probability of default.
        rho: Asset correlation.
        obligors: Number of obligors. Left out: a fine-grained book.
        lgd: Loss given default. Left out: 1.
    """

@overload
def vasicek_cdf(default_rate: float, pd: float, rho: float) -> float:
    """Probability that a fine-grained book's default rate is at most a given rate.

    N((sqrt(1 - rho) G(default_rate) - G(pd)) / sqrt(rho)), Vasicek's distribution.

    Args:
        default_rate: The share of the book that defaults.
        pd: Probability of default.
        rho: Asset correlation.
    """

@overload
def vasicek_cdf(default_rate: ArrayLike, pd: ArrayLike, rho: ArrayLike) -> NDArray[float64]:
    """Probability that a fine-grained book's default rate is at most a given rate.

    N((sqrt(1 - rho) G(default_rate) - G(pd)) / sqrt(rho)), Vasicek's distribution.

    Args:
        default_rate: The share of the book that defaults.
        pd: Probability of default.
        rho: Asset correlation.
    """

@overload
def vasicek_density(default_rate: float, pd: float, rho: float) -> float:
    """Density of a fine-grained book's default rate.

    It is infinite at a rate that has a probability of its own, as the PD has when rho is 0.

    Args:
        default_rate: The share of the book that defaults.
        pd: Probability of default.
        rho: Asset correlation.
    """

@overload
def vasicek_density(default_rate: ArrayLike, pd: ArrayLike, rho: ArrayLike) -> NDArray[float64]:
    """Density of a fine-grained book's default rate.

    It is infinite at a rate that has a probability of its own, as the PD has when rho is 0.

    Args:
        default_rate: The share of the book that defaults.
        pd: Probability of default.
        rho: Asset correlation.
    """

@overload
def vasicek_quantile(level: float, pd: float, rho: float) -> float:
    """Default rate that a fine-grained book does not exceed, at a confidence level.

    N((G(pd) + sqrt(rho) G(level)) / sqrt(1 - rho)). Times exposure and LGD, it is the book's VaR.

    Args:
        level: Confidence level, such as 0.999.
        pd: Probability of default.
        rho: Asset correlation.
    """

@overload
def vasicek_quantile(level: ArrayLike, pd: ArrayLike, rho: ArrayLike) -> NDArray[float64]:
    """Default rate that a fine-grained book does not exceed, at a confidence level.

    N((G(pd) + sqrt(rho) G(level)) / sqrt(1 - rho)). Times exposure and LGD, it is the book's VaR.

    Args:
        level: Confidence level, such as 0.999.
        pd: Probability of default.
        rho: Asset correlation.
    """
