"""Fit or load a hazard model, back-test it, and score a book."""

from collections import ChainMap
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailbook._analyses.hazard.backtests import run_backtest
from tailbook._analyses.hazard.checks import BACKTEST
from tailbook._analyses.hazard.drivers import driver_tables
from tailbook._analyses.hazard.estimates import describe_fit, given_coefficients
from tailbook._analyses.hazard.losses import Loans, describe_book, read_loans
from tailbook._analyses.hazard.past import Stakes, describe_past, read_stakes
from tailbook._analyses.hazard.rivals import (
    FULL,
    NAMES,
    NO_CLUSTER_SHOCKS,
    NO_DRIVERS,
    NO_SHOCKS,
    fit_rivals,
)
from tailbook._analyses.hazard.signs import judge_signs, stated_signs
from tailbook._analyses.hazard.specs import PORTFOLIO
from tailbook._analyses.hazard.todays_book import todays_book
from tailbook._analyses.hazard.verdicts import judge_history, judge_tape
from tailbook._arrays import Indices
from tailbook._framework.job import Job, Outcome
from tailbook._framework.later import LaterList
from tailbook._hazard.estimation import fit
from tailbook._hazard.forecast import Forecast, forecast, starting_at
from tailbook._hazard.formula import Formula
from tailbook._hazard.grammar import parse
from tailbook._hazard.model import Model, asset_correlations
from tailbook._hazard.request import Request
from tailbook._hazard.rows import Category, History
from tailbook._hazard.shocks import Kind
from tailbook._inputs.history.periods import period_numbers, read_periods
from tailbook._loss.workers import available_cores
from tailbook._models.hazard import saved
from tailbook._models.hazard.approved import approved_model
from tailbook._models.hazard.gaussian import gaussian_rhos
from tailbook._models.hazard.history import read_category, read_history, read_macro
from tailbook._models.hazard.model import HazardModel
from tailbook._models.hazard.scoring import read_book
from tailbook._models.hazard.spells import Spells
from tailbook._models.saved import Parts
from tailbook._problems import InputError, refuse
from tailbook._results.uncertainty import note_no_losses
from tailbook._tables.frequency import Frequency
from tailbook._tables.grid import Grid
from tailbook._tables.options import ReadOptions
from tailbook._tables.read import read_table
from tailbook._tables.table import Table

_NO_INDICES = np.zeros(0, np.intp)
_MOST_GRADES = 100
_DEFAULT_MARKS = ("default_values", "default_next_period")
# The back-test that is made unasked: its periods, those of its first fit, and the most rows.
_USUAL_HOLDOUT, _FEWEST_FITTED, _QUICK_ROWS = 5, 6, 100_000


@dataclass(frozen=True)
class Plan:
    """``source`` is what to fit, or a given model. Only ``rows`` of the history count."""

    source: Request | Model
    history: History | None
    rows: Indices
    frequency: str | None
    grade: Category | None
    loans: Loans | None
    start: int | None
    signs: dict[str, int]
    stakes: Stakes | None
    spells: Spells | None

    @property
    def periods_a_year(self) -> int:
        return Frequency(self.frequency or "Y").per_year


def prepare(job: Job) -> Plan:
    given, table, portfolio = _given_model(job), job.optional("history"), job.optional("portfolio")
    reading = grade = None
    source: Request | Model
    if given is None:
        if table is None:
            fix = "Give it on a sheet named Panel, or give a saved model or approved coefficients."
            refuse("There is no history to fit.", fix)
        source = _request(job)
        cluster = source.cluster if source.shocks not in ("none", "period") else None
        reading = read_history(job, source.formula, cluster, job.settings["at_risk"])
        frequency = reading.frequency
    else:
        source, frequency = given, given.frequency
        if table is not None and table.find(given.formula.response):
            at_risk = job.settings["at_risk"] or given.at_risk
            marks = {name: job.settings[name] or getattr(given, name) for name in _DEFAULT_MARKS}
            marked = replace(job, settings={**job.settings, **marks})
            reading = read_history(marked, given.formula, given.cluster, at_risk, given)
            if frequency and reading.frequency != frequency:
                message = (
                    f"The model's periods are {Frequency(frequency).noun}s, and these are not."
                )
                refuse(message, "Give a history of the same frequency.", table.place())
            frequency = reading.frequency
        elif table is not None and portfolio is None:
            portfolio = _as_book(job, table)
        if frequency is None and (macro := job.optional("macro")) is not None:
            frequency = Frequency.of(read_periods(job, macro)).value
    history, rows = (reading.history, reading.rows) if reading else (None, _NO_INDICES)
    if table is not None and history is not None and job.settings["grade"]:
        grade = history.expanded(read_category(job, table, job.settings["grade"], "grade"))
        if len(grade.names) > _MOST_GRADES:
            fix = f"Name a column with at most {_MOST_GRADES} grades."
            refuse(f"There are {len(grade.names):,} different grades.", fix, job.place("grade"))
    at_risk = job.settings["at_risk"] or (given.at_risk if given else None)
    loans = None if portfolio is None else read_loans(job, portfolio, at_risk)
    text = job.settings["forecast_start"]
    start = int(period_numbers([text], frequency, job.place("forecast_start"))[0]) if text else None
    stakes = read_stakes(job, table) if table is not None and history is not None else None
    signs = stated_signs(job, source.formula)
    spells = reading.spells if reading else None
    return Plan(source, history, rows, frequency, grade, loans, start, signs, stakes, spells)


def _formula(job: Job) -> Formula:
    if job.settings["formula"] is None:
        fix = 'Give one (--formula), as in "default ~ leverage + rating".'
        refuse("The model has no formula.", fix, job.place("formula"))
    return parse(job.settings["formula"], job.place("formula"))


def _request(job: Job) -> Request:
    settings, cluster = job.settings, job.settings["cluster"]
    shocks: Kind = settings["shocks"] or ("cluster" if cluster else "period")
    if shocks not in ("none", "period") and not cluster:
        fix = "Name their column in the setting cluster (--cluster)."
        refuse(f"The shocks {shocks} need clusters.", fix, job.place("shocks"))
    if shocks in ("none", "period") and cluster:
        job.warn("unused", f"the setting cluster is not used, as shocks is {shocks}.")
    if settings["equal_variances"] and shocks not in ("cluster", "period-and-cluster"):
        fix = "Set shocks to cluster or period-and-cluster, or leave equal_variances off."
        job.problems.add(
            "Only cluster shocks can share a variance.", fix, job.place("equal_variances")
        )
    if settings["persistent_shocks"] and shocks == "none":
        fix = "Choose some shocks, or leave persistent_shocks off."
        job.problems.add("There are no shocks to persist.", fix, job.place("persistent_shocks"))
    return Request(
        _formula(job), settings["link"], shocks, settings["equal_variances"],
        settings["persistent_shocks"], settings["select"], settings["criterion"], cluster,
        settings["threads"] or available_cores(),
    )  # fmt: skip


def _given_model(job: Job) -> Model | None:
    stored, typed = job.optional("saved_model"), job.optional("approved")
    if stored is not None and typed is not None:
        refuse(
            "Both a saved model and approved coefficients are given.", "Give one.", typed.place()
        )
    if stored is not None:
        job.problems.raise_if_any()
        model = saved.load(Parts(stored, [saved.KIND]))
        job.note(
            f"The saved {model.link} model {model.formula} is used as it stands: nothing is "
            "fitted, and the settings of a fit do not apply."
        )
        return model
    if typed is not None:
        job.note(
            f"The approved coefficients are used with the {job.settings['link']} link. Nothing is "
            "fitted."
        )
        return approved_model(job, typed, _formula(job))
    return None


def _as_book(job: Job, table: Table) -> Table | None:
    """The command line's INPUT, where it holds drivers and no defaults."""
    job.note(f"{table.name} has no column of defaults, so it is scored as the book.")
    grid = Grid.from_frame(table.to_cells(), table.name)
    options = ReadOptions.from_settings(job.settings)
    return read_table(grid, PORTFOLIO, options, job.problems, job.notes)


def run(job: Job, plan: Plan) -> Outcome:
    history, fitted = plan.history, None
    if isinstance(plan.source, Request):
        assert history is not None
        fitted = fit(plan.source, history, plan.rows, job.notes, job.progress)
        model = replace(
            fitted.model,
            frequency=plan.frequency,
            at_risk=job.settings["at_risk"],
            default_values=job.settings["default_values"] or (),
            default_next_period=job.settings["default_next_period"],
        )
    else:
        model = _brought_up_to_date(job, plan, plan.source)
    current = _from_start(plan, model)
    book = scored = None
    simulated = plan.loans is not None
    if history and plan.spells and plan.loans is None:
        table = todays_book(job, current, history, plan.spells, plan.stakes)
        simulated = table is not None and plan.stakes is not None
        if table is not None:
            hint = "" if simulated else " For its losses, name the exposures in ead_column."
            job.note(f"The {len(table):,} that are still running are scored as today's book.{hint}")
            plan = replace(plan, loans=read_loans(job.aside(), table, None))
    if plan.loans is not None:
        horizon = job.settings["horizon"]
        book = read_book(current, plan.loans.table, horizon, job.problems, job.notes, history)
        job.problems.raise_if_any()
        scored = forecast(current, book, horizon)  # its faults should not wait for the rest

    parts = [
        describe_fit(job, fitted, plan.frequency) if fitted else _describe_given(model, scored)
    ]
    if fitted:
        model, current = (replace(one, sd_intervals=parts[0].state) for one in (model, current))
    if history is not None:
        parts.append(_backtest(job, plan, history, model))
    judge_signs(job, model, plan.signs, usual=job.optional("saved_model") is None)
    rivals = {}
    if fitted and history:
        judge_history(job, history, plan.rows, plan.frequency)
        if plan.spells and job.settings["loan_start"]:
            judge_tape(job, plan.spells)
        past = [NO_SHOCKS, NO_CLUSTER_SHOCKS]
        if simulated or len(fitted.rows) <= _QUICK_ROWS:
            past.append(NO_DRIVERS)
        rivals = fit_rivals(job, fitted, history, NAMES if simulated else past)
        models = {FULL: model} | {key: one for key, one in rivals.items() if key in past}
        if len(fitted.periods) > 1:
            parts.append(describe_past(job, fitted, models, history, plan.stakes, plan.frequency))
        parts.append(Outcome([], driver_tables(fitted, history)))
    if plan.loans and book and scored:
        models = {FULL: current, **{name: _from_start(plan, one) for name, one in rivals.items()}}
        parts.append(describe_book(job, models, book, scored, plan.loans, simulated))
    else:
        note_no_losses(job)
    return Outcome(
        [measure for part in parts for measure in part.summary],
        ChainMap(*(part.tables for part in reversed(parts)), {"saved_model": saved.save(model)}),
        LaterList(lambda: [chart for part in parts for chart in part.charts]),
        parts[-1].losses,
        HazardModel(current, history),
    )


def _brought_up_to_date(job: Job, plan: Plan, model: Model) -> Model:
    """A given model, with the macro values of this run's tables before its own."""
    history = plan.history
    if history is None:
        fresh = read_macro(job, [*model.formula.lags()], plan.frequency)
        job.problems.raise_if_any()
    else:
        fresh = dict(history.macro)
        if model.last_period is None:
            model = replace(model, clock=history.clock, step=history.step)
    macro = {**model.macro}
    for name, series in fresh.items():
        macro[name] = series.combine_first(macro.get(name, series))
    return replace(model, macro=macro, frequency=plan.frequency)


def _from_start(plan: Plan, model: Model) -> Model:
    ends = [] if model.last_period is None else [model.last_period]
    if plan.history is not None and (known := ~np.isnan(plan.history.defaults[plan.rows])).any():
        ends.append(int(plan.history.period[plan.rows[known]].max()))
    ends = ends or [int(series.index[-1]) for series in model.macro.values() if len(series)]
    if plan.start is None and not ends:
        return model
    return starting_at(model, max(ends) + model.step if plan.start is None else plan.start)


def _backtest(job: Job, plan: Plan, history: History, model: Model) -> Outcome:
    """A fit that has no back-test says so. One that was not asked for never stops the run."""
    request = plan.source if isinstance(plan.source, Request) else None

    def model_before(period: int) -> Model:
        if request is None:
            return model
        return fit(request, history, plan.rows[history.period[plan.rows] < period]).model

    why, action = "", "Set holdout to the number of last periods to test."
    if held_out := _held_out(job, plan, history, model):
        unasked = request is not None and job.settings["holdout"] is None
        try:
            rest = (plan.rows, held_out, plan.grade, plan.frequency)
            return run_backtest(job, model_before, history, *rest)
        except InputError as error:
            if not unasked:
                raise
            job.note(f"No back-test was made. {error.problems[0].message}")
            why = ", as the earlier periods alone give no fit"
    elif request and len(np.unique(history.period[plan.rows])) <= _FEWEST_FITTED:
        why, action = ", as the history is short", "Give a longer history, or set holdout."
    elif job.settings["holdout"] is None:
        why = ", as a large history or a selection takes long to fit again"
    if request:
        job.judge(BACKTEST, "doubt", f"No back-test was made{why}.", action)
    return Outcome([], {})


def _held_out(job: Job, plan: Plan, history: History, model: Model) -> list[int]:
    """A given model is tested on all periods after its own, unless ``holdout`` says otherwise."""
    known = plan.rows[~np.isnan(history.defaults[plan.rows])]
    every, count = np.unique(history.period[known]).tolist(), job.settings["holdout"]
    fitting = isinstance(plan.source, Request)
    last = -np.inf if model.last_period is None else model.last_period
    if count is None and isinstance(plan.source, Request):
        quick = len(known) <= _QUICK_ROWS and plan.source.select == "none"
        fitted = [period for period in every if period <= last]
        return fitted[_FEWEST_FITTED:][-_USUAL_HOLDOUT:] if quick else []
    if count is None:
        return [period for period in every if period > last]
    if count > len(every) - fitting:
        message = f"Too few periods: {count} cannot be held out of {len(every)}."
        refuse(message, "Hold fewer out.", job.place("holdout"))
    held_out = every[len(every) - count :]
    if held_out and not fitting and held_out[0] <= last:
        job.warn(
            "backtest-in-sample", "the saved model was fitted to some of the back-test's periods."
        )
    return held_out


def _describe_given(model: Model, scored: Forecast | None) -> Outcome:
    """With no history, the Gaussian rho is that at the book's mean PD."""
    factors = {
        "cluster": model.clusters,
        "sd": model.sd,
        "variance": model.sd**2,
        "asset_correlation": np.diag(asset_correlations(model.link, model.covariance)),
    }
    if scored or model.link == "probit":
        pds = np.full(len(model.clusters), scored.cumulative_pds()[0].mean() if scored else 0.5)
        factors["gaussian_rho"] = np.diag(gaussian_rhos(model, pds))
    return Outcome(
        [], {"coefficients": given_coefficients(model), "factors": pd.DataFrame(factors)}
    )
