"""Take each scenario through the macro model to the book, and simulate its losses."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from tailbook._analyses.stress import drivers, tables
from tailbook._analyses.stress.cases import Case, run_case
from tailbook._analyses.stress.charts import in_chart_order, stress_charts
from tailbook._analyses.stress.lgds import stressed_lgds
from tailbook._analyses.stress.solvency import solvency_chart, solvency_table
from tailbook._analyses.stress.specifications import judge_range, loss_range, specifications_table
from tailbook._analyses.stress.uncertainty import stress_uncertainty
from tailbook._framework.job import Job, Measure, Outcome
from tailbook._inputs.book.basel import read_terms
from tailbook._inputs.checks.scenarios import is_baseline, judge_severity
from tailbook._inputs.scenario.paths import Projection, judge_scenarios, plausibility_table
from tailbook._inputs.scenario.specs import BASELINE, GIVEN_BASELINE
from tailbook._loss.rounding import largest_first
from tailbook._loss.simulation import Sampling
from tailbook._models.choice import choose_route
from tailbook._models.route import LgdChange, Route
from tailbook._problems import refuse
from tailbook._progress import of_part
from tailbook._results import loss_tables
from tailbook._results.macro_paths import forecast_table, macro_charts
from tailbook._results.uncertainty import is_asked
from tailbook._tables.labels import from_to, label_key, listed, quoted

_GIVEN_BASELINES = [GIVEN_BASELINE, f"supervisory {BASELINE}", f"{BASELINE} scenario"]
_NEAR = ("base", "base case", "base scenario", "central", "central scenario")


@dataclass(frozen=True)
class Plan:
    """``paths`` are the route's projections that are simulated, with the baseline first.

    ``lgds`` holds the scenarios that have LGDs of their own.
    """

    route: Route
    paths: list[Projection]
    level: float
    sampling: Sampling
    lgds: dict[str, LgdChange]


def prepare(job: Job) -> Plan:
    route = choose_route(job)
    read_terms(job.aside(), job.table("portfolio"))
    level = job.settings["contribution_level"]
    sampling = loss_tables.sampling_of(job, (*loss_tables.levels_of(job), level))
    paths = _to_simulate(job, route.projections)
    lgds = stressed_lgds(job, route, [path.name for path in paths])
    judge_scenarios(job, route.macro, paths)
    return Plan(route, paths, level, sampling, lgds)


def _to_simulate(job: Job, projections: list[Projection]) -> list[Projection]:
    """The baseline, and then the other scenarios. A given one takes the forecast's place."""
    asked, own = job.settings["baseline"], projections[0]
    wanted = [label_key(asked)] if asked else _GIVEN_BASELINES
    base = next((path for path in projections if label_key(path.name) in wanted), None)
    if base is None and asked:
        fix = f"Choose from {listed([path.name for path in projections])}."
        refuse(f"There is no scenario {quoted(asked)}.", fix, job.place("baseline"))
    if base is None and (near := [p.name for p in projections[1:] if label_key(p.name) in _NEAR]):
        job.warn(
            "baseline-name",
            f"changes are measured from the model's own forecast, not from {quoted(near[0])}. If "
            "that is your baseline, call it Baseline, or name it in the setting baseline.",
        )
    if base is None or base is own:
        return projections
    job.note(
        f"Changes are measured from {quoted(base.name)}. To simulate the model's own forecast and "
        f"measure them from that, set baseline to {BASELINE}."
    )
    return [base, *(path for path in projections[1:] if path is not base)]


def run(job: Job, plan: Plan) -> Outcome:
    route, level, macro = plan.route, plan.level, plan.route.macro
    cases = _simulate(job, plan)
    base, worst = cases[0], cases[largest_first([case.expected_loss for case in cases])[0]]
    losses = tables.losses_table(route, cases, base, level)
    swings = specifications_table(job, route, cases) if worst.expected_loss > 0 else None
    results = {
        "scenarios": tables.scenarios_table(losses, swings),
        "losses": losses,
        "tail": tables.tail_table(route.periods, cases, base, loss_tables.levels_of(job)),
        "drivers": drivers.drivers_table(route, cases, base),
        "contributions": drivers.contributions_table(route, cases, base),
        "forecast": forecast_table(macro, route.projections),
        "solvency": solvency_table(job, route, cases),
    }
    if len(route.projections) > 1:
        results["plausibility"] = plausibility_table(macro, route.projections)
    if route.book.loans.groups:
        results["groups"] = drivers.groups_table(route, cases, base)
    if route.saved_macro is not None:
        results["saved_model"] = route.saved_macro
    charts, exposure = [], float(route.book.ead.sum())
    if swings is not None:
        results["specifications"] = swings
        judge_range(job, swings, worst.name, exposure)
    if worst.expected_loss > 0:
        judge_severity(job, {case.name: case.expected_loss / exposure for case in cases})
        charts = stress_charts(results, cases, base, worst, level)
        loss_tables.judge_trials(job, worst.simulation.losses(), plan.sampling.levels)
        if is_asked(job):
            doubt = stress_uncertainty(job, route, cases, worst.name, plan.sampling.levels)
            results, charts = {**results, **doubt.tables}, [*charts, *doubt.charts]
    else:
        job.warn("no-loss", "this book cannot lose anything in these periods.")
    ratios = results["solvency"].get("capital_to_rwa")
    if ratios is not None:
        charts.insert(2, solvency_chart(results["solvency"], in_chart_order(cases, base)))
    paths = {path.name: path for path in plan.paths}
    charts += macro_charts(route, [paths[case.name] for case in in_chart_order(cases, base)])
    job.note(
        "VaR and ES are those of the loss from today on, given that the scenario happens: bad luck "
        "with all that it leaves open comes on top of it. An obligor defaults at most once, losses "
        "are not discounted, and all scenarios share their random numbers."
    )
    job.note(*_narrower_tails(results["scenarios"]))
    job.note(*(note for case in cases for note in case.simulation.notes))
    summary = _summary(plan, base, worst, swings)
    if ratios is not None:
        summary.insert(-1, Measure("lowest_capital_to_rwa", float(ratios.min())))
    return Outcome(summary, results, charts, worst.simulation.losses())


def _narrower_tails(outcomes: pd.DataFrame) -> list[str]:
    odd = outcomes[(outcomes["expected_loss_change"] > 0) & (outcomes["var_change"] < 0)]
    if odd.empty:
        return []
    return [
        f"In {listed(odd['scenario'].tolist())}, expected loss is above the baseline's and VaR is "
        "below it. That can happen: a scenario fixes the economy, and so rules out the worse "
        "paths that make the baseline's tail."
    ]


def _simulate(job: Job, plan: Plan) -> list[Case]:
    """The baseline leads, so that adding a scenario changes no other's figures."""
    cases: list[Case] = []
    for path in plan.paths:
        progress, lgds = of_part(job.progress, path.name), plan.lgds.get(path.name)
        like = cases[0] if cases else None
        cases.append(run_case(plan.route, path, lgds, plan.sampling, plan.level, progress, like))
    return cases


def _summary(plan: Plan, base: Case, worst: Case, swings: pd.DataFrame | None) -> list[Measure]:
    exposure, share = float(plan.route.book.ead.sum()), plan.route.macro_share
    var, es = (figure.estimate for figure in worst.tails[-1][plan.level])
    amount = partial(loss_tables.amount_measure, exposure)
    lead = [Measure("scenario", worst.name), amount("expected_loss", worst.expected_loss)]
    if len(plan.paths) > 1 and is_baseline(worst.name, base.name):
        lead.insert(1, Measure("caution", "No scenario costs more than this baseline"))
    if swings is not None:
        low, high = loss_range(swings, worst.name).tolist()
        lead += [amount("expected_loss_low", low), amount("expected_loss_high", high)]
    return [
        *lead,
        Measure("model", plan.route.kind),
        Measure("loss_periods", from_to(plan.route.periods)),
        amount("exposure", exposure),
        Measure("baseline", base.name),
        amount("baseline_expected_loss", base.expected_loss),
        Measure("level", plan.level),
        amount("var", var.value, var.std_error),
        amount("es", es.value, es.std_error),
        amount("economic_capital", var.value - worst.expected_loss, var.std_error),
        *([] if share is None else [Measure("macro_share", share)]),
        Measure("trials", worst.simulation.trials),
    ]
