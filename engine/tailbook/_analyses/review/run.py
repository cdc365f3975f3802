"""Chain the single analyses, and gather a selection of their results."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from tailbook._analyses.review.capital_range import capital_range
from tailbook._analyses.review.charts import review_charts
from tailbook._analyses.review.findings import findings_table
from tailbook._analyses.review.outputs import CAPITAL_RANGE, FINDINGS, MEASURES, TAKEN
from tailbook._analyses.review.quarter import ecl_step, migration_step, warn_of_arrears
from tailbook._analyses.review.specs import (
    CAPITAL,
    COMPARE,
    CYCLE,
    ECL,
    HAZARD,
    REVERSE,
    SATELLITE,
    STRESS,
    VAR,
)
from tailbook._analyses.review.steps import CAVEAT, Step, Tables, as_input, figure
from tailbook._framework.checks import INPUTS
from tailbook._framework.job import Job, Measure, Outcome, Result, Verdict
from tailbook._inputs.book.factors import read_loadings
from tailbook._inputs.book.lgds import loan_lgds
from tailbook._inputs.scenario.specs import HORIZON
from tailbook._models.protocol import FittedModel, load_model
from tailbook._models.specs import ROUTE_SETTINGS
from tailbook._notes import Note
from tailbook._problems import Problems
from tailbook._results.loss_tables import amount_measure
from tailbook._tables.table import Table

_PLAN_YEARS = 10
# For a step whose model another has fitted, and has judged the signs of.
_NO_SIGNS = {"rises_with": None, "falls_with": None}


def prepare(job: Job) -> Step | None:
    """Check each step that waits for no other. Returns the hazard model's, if there is a panel."""
    problems, fit = Problems(), None
    if job.tables("scenario") and not any(map(job.tables, ("macro", "panel", "saved_model"))):
        problems.add(
            "A scenario needs a macro model, and there is no history to fit one to.",
            "Fill in the Macro table, or leave the scenarios out.",
            job.table("scenario").place(),
        )
    with problems.gathering():
        if job.tables("panel"):
            tables = {"history": job.tables("panel"), **_given(job, "macro", "portfolio")}
            fit = Step(job, HAZARD, tables, {"horizon": 1})
            fit = replace(fit, settings={"horizon": fit.check().periods_a_year})
        else:
            Step(job, VAR, {**_own_book(job), **_given(job, "previous")}).check()
    with problems.gathering():
        if satellite := _satellite(job):
            satellite.check()
        elif job.tables("scenario") and not problems and not job.tables("panel"):
            _stress(job, {}).check()
    if job.tables("default_rates"):
        with problems.gathering():
            _cycle(job).check()
    if fit:  # a faulty panel stops the hazard model's check before it comes to the book
        loan_lgds(job.aside(), job.table("portfolio"))
    job.problems.extend(problems)
    return fit


def run(job: Job, fit: Step | None) -> Outcome:
    done: dict[str, Result] = {}

    def take(step: Step) -> Result:
        done[step.analysis.name] = result = step.run()
        return result

    model: FittedModel | None = take(fit).outcome.state if fit else None
    book = _own_book(job)
    if model:
        book = _given(job, "portfolio", "ratings", "deals")
        _note_replaced(job)
    take(Step(job, VAR, {**book, **_given(job, "previous")}, model=model))
    book = {name: tables for name, tables in book.items() if name != "deals"}
    take(Step(job, COMPARE, book | _given(job, "saved_model"), model=model))
    if satellite := _satellite(job):
        take(satellite)
    stress = _stress(job, done) if job.tables("scenario") else None
    periods = take(stress).tables["losses"]["period"].nunique() if stress else None
    # The default loss is VaR, which the economy alone seldom explains: sectors do.
    if stress and (job.settings["losses"] or job.settings["loss_shares"]):
        tables = {n: t for n, t in stress.tables.items() if n not in ("scenario", "stressed_lgds")}
        take(Step(job, REVERSE, tables, {**stress.settings, "horizon": periods}))
    else:
        idle = {s.name: s.default for s in (HORIZON, *ROUTE_SETTINGS)} | _NO_SIGNS
        take(Step(job, REVERSE, book, idle, model))
    for step in filter(None, (ecl_step(job, done), migration_step(job))):
        take(step)
    if job.tables("default_rates"):
        cycle = take(_cycle(job)).tables["saved_model"]
        tables = {
            "history": job.tables("default_rates"),
            "saved_model": (as_input(CAPITAL, "saved_model", cycle, "the fitted cycle"),),
        }
        take(Step(job, CAPITAL, tables, {"horizon": _PLAN_YEARS, "study": False, "trials": None}))

    if ECL.name in done:
        warn_of_arrears(job, done[ECL.name])
    job.note(*_skipped(job, fit))
    job.notes.extend([*_notes_of(done), Note(CAVEAT.format("in square brackets"))])
    job.verdicts.extend(_verdicts_of(done))
    results = {
        taken.output.name: done[taken.step].tables[taken.name]
        for taken in TAKEN
        if taken.step in done and taken.name in done[taken.step].tables
    }
    results[CAPITAL_RANGE.name] = capitals = capital_range(job, done)
    results[FINDINGS.name] = findings_table(job, done, capitals)
    summary = _summary(done, capitals["economic_capital"])
    return Outcome(summary, results, review_charts(done), done[VAR.name].outcome.losses)


def _given(job: Job, *names: str) -> dict[str, tuple[Table, ...]]:
    return {name: job.tables(name) for name in names}


def _own_book(job: Job) -> Tables:
    return _given(job, "portfolio", "correlations", "ratings", "deals")


def _note_replaced(job: Job) -> None:
    job.note(
        "Each step simulates the fitted model, with its clusters as the sectors. It takes macro "
        "drivers as known, so it holds for the coming year only. Basel's formula is meant for "
        "long-run PDs, so the IRB capital here need not be what the bank reports."
    )
    book = job.table("portfolio")
    loadings = [column.header for column in read_loadings(job.aside(), book)]
    unused = [f"the column {name}" for name in ("pd", "rho", *loadings) if book.has(name)]
    unused += ["the correlations table"] if job.tables("correlations") else []
    if unused:
        job.warn(
            "unused",
            f"the fitted model takes the place of {' and '.join(unused)}. To review the "
            "book on its own PDs and correlations, leave the panel empty.",
        )


def _satellite(job: Job) -> Step | None:
    """Drivers that no other model can claim are a satellite's."""
    named = job.settings["rises_with"] or job.settings["falls_with"]
    other = job.tables("panel") or job.tables("saved_model") or job.settings["variables"]
    if other or not (named and job.tables("default_rates") and job.tables("macro")):
        return None
    tables = {"history": job.tables("default_rates"), **_given(job, "macro", "scenario")}
    return Step(job, SATELLITE, tables, {"lags": None})


def _stress(job: Job, done: Mapping[str, Result]) -> Step:
    """By the saved model, or else by the one that a step has fitted, or else by a VECM."""
    tables = _given(job, "portfolio", "scenario", "stressed_lgds", "saved_model")
    settings: dict[str, object] = {"parameter_uncertainty": False}
    fitted = None if job.tables("saved_model") else done.get(HAZARD.name, done.get(SATELLITE.name))
    if fitted:
        saved = fitted.tables["saved_model"]
        tables["saved_model"] = (as_input(STRESS, "saved_model", saved, "the fitted model"),)
    if fitted or job.tables("panel"):
        settings |= _NO_SIGNS
    models = [load_model(table) for table in tables["saved_model"]]
    if not models or (len(models) == 1 and models[0].macro_kind):
        tables["history"] = job.tables("macro")
    else:
        settings |= {"exclude": None, "lags": None}
    if all(model.moves_book_pds for model in models):
        tables |= _given(job, "correlations", "ratings")
    if fitted:
        settings["common_factor"] = False
    return Step(job, STRESS, tables, settings)


def _cycle(job: Job) -> Step:
    settings = {s.name: s.default for s in CYCLE.settings} | {"horizon": _PLAN_YEARS}
    settings |= {name: job.settings[name] for name in ("threads", "rate_basis")}
    return Step(job, CYCLE, {"history": job.tables("default_rates")}, settings)


def _summary(done: Mapping[str, Result], capitals: pd.Series) -> list[Measure]:
    var = done[VAR.name]
    found = {measure.name: measure for measure in var.outcome.summary}
    for name, capital in (("low", capitals.min()), ("high", capitals.max())):
        name = f"economic_capital_{name}"
        found[name] = amount_measure(figure(var, "exposure"), name, float(capital))
    if ecl := done.get(ECL.name):
        found["ecl"] = ecl.outcome.summary[0]
    if stress := done.get(STRESS.name):
        loss = next(m for m in stress.outcome.summary if m.name == "expected_loss")
        found["stressed_expected_loss"] = replace(loss, name="stressed_expected_loss")
    return [found[field.name] for field in MEASURES if field.name in found]


def _skipped(job: Job, fit: Step | None) -> list[str]:
    without = {
        "panel": "no PDs are fitted: the book's own are used, and must cover one year",
        "scenario": "there is no stress test, and reverse stress is by sector",
        "default_rates": "there is no credit cycle or capital plan",
        "deals": "no deal is judged",
        "ecl_scenario": "there is no provision",
        "transitions": "VaR leaves out migration",
        "previous": "nothing is said of what moved",
    }
    notes = [
        f"The {name} table is empty, so {effect}."
        for name, effect in without.items()
        if not job.tables(name)
    ]
    if job.tables("stressed_lgds") and not job.tables("scenario"):
        job.warn("unused", "with no scenario, the stressed LGDs are not used.")
    elif job.tables("stressed_lgds"):
        notes.append("The stressed LGDs belong to their scenarios, so reverse stress has none.")
    if fit is None and job.settings["parameter_uncertainty"]:
        notes.append("With no panel, parameter_uncertainty has no effect.")
    return notes


def _notes_of(done: Mapping[str, Result]) -> list[Note]:
    """Warnings first. A note stands once, with the title of the first step that made it."""
    notes: dict[Note, Note] = {}
    for result in done.values():
        for note in result.job.notes:
            notes.setdefault(note, replace(note, text=f"{note.text} [{result.analysis.title}]"))
    return sorted(notes.values(), key=lambda note: note.severity != "warning")


def _verdicts_of(done: Mapping[str, Result]) -> list[Verdict]:
    """A doubt about an input stands once, however many steps read that input."""
    found: dict[object, Verdict] = {}
    for name, result in done.items():
        for verdict in (replace(v, origin=v.origin or name) for v in result.job.verdicts):
            if verdict.check != INPUTS.name:
                found.setdefault(verdict, verdict)
            elif verdict.status != "pass":
                found.setdefault(verdict.finding, verdict)
    return list(found.values())
