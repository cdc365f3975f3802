"""Read the book and its PD curves at each date, and work out the provision."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailbook._analyses.ecl import movement, tables
from tailbook._analyses.ecl.checks import judge_provision
from tailbook._analyses.ecl.forecasts import with_satellite
from tailbook._analyses.ecl.loans import LONGEST_TERM, Loans, read_loans, refuse_matured
from tailbook._analyses.ecl.outlook import Outlook, read_outlook
from tailbook._analyses.ecl.provision import Provision, periods_a_year
from tailbook._analyses.ecl.specs import CECL, PREVIOUS_DATE, STANDARD
from tailbook._ecl.losses import expected_losses
from tailbook._framework.common import PREVIOUS
from tailbook._framework.job import Job, Measure, Outcome
from tailbook._inputs.book.maturities import date_column
from tailbook._inputs.book.reading import loan_groups
from tailbook._problems import refuse
from tailbook._results import changes
from tailbook._results.loss_tables import amount_measure
from tailbook._tables.values import Labels, labels

_OF_PDS, _OF_SCENARIOS = ("portfolio", "transitions", "ratings"), ("scenario", "saved_model")
_NOUNS = {
    "transitions": "transition matrix",
    "ratings": "PD curves",
    "scenario": "scenarios",
    "saved_model": "model",
}


@dataclass(frozen=True)
class Plan:
    """Date 1 is today. ``outlooks`` are by the date of the PDs, and by that of the scenarios."""

    job: Job
    loans: dict[int, Loans]
    outlooks: dict[tuple[int, int], Outlook]
    groups: dict[str, Labels]
    matched: changes.Matched | None
    saved: pd.DataFrame | None


def prepare(job: Job) -> Plan:
    table, loans = job.table("portfolio"), {1: read_loans(job)}
    groups = loan_groups(job, table, labels(table, "sector"))
    if job.tables(PREVIOUS):
        loans[0] = read_loans(_then(job, "portfolio"))
    longest = max(np.nan_to_num(one.schedules.years).max() for one in loans.values())
    years = int(np.ceil(min(longest, LONGEST_TERM))) + 1
    job, saved = with_satellite(job)
    outlooks = {(1, 1): read_outlook(job, years)}
    refuse_matured(job, loans[1], outlooks[1, 1].defaulted)
    if 0 not in loans:
        return Plan(job, loans, outlooks, groups, None, saved)
    for pds, scenarios in ((0, 0), (0, 1), (1, 0)):
        names = _OF_PDS * (not pds) + _OF_SCENARIOS * (not scenarios)
        outlooks[pds, scenarios] = read_outlook(_then(job, *names), years)
    refuse_matured(_then(job, "portfolio"), loans[0], outlooks[0, 0].defaulted)
    return Plan(job, loans, outlooks, groups, changes.matched(job), saved)


def _then(job: Job, *names: str) -> Job:
    then, before = changes.job_then(job, *names), job.table(PREVIOUS)
    if "portfolio" not in names:
        return then
    if date_column(before) and not before.has("term_months") and not job.value(PREVIOUS_DATE):
        fix = f"Set {PREVIOUS_DATE.name} to the day of that book."
        refuse("The previous book's maturities are dates.", fix, before.place())
    return replace(then, settings={**then.settings, "valuation_date": job.value(PREVIOUS_DATE)})


def run(job: Job, plan: Plan) -> Outcome:
    def provision(date: int) -> Provision:
        loans, outlook = plan.loans[date], plan.outlooks[date, date]
        losses = expected_losses(loans.schedules, outlook.curves, periods_a_year(job))
        return Provision(plan.job, loans, outlook, losses)

    today = provision(1)
    results = {
        "stages": tables.stages_table(today),
        "scenarios": tables.scenarios_table(today),
        "groups": tables.groups_table(today, plan.groups),
        "loans": tables.loans_table(today),
    }
    charts = tables.ecl_charts(today, results["stages"])
    if plan.matched:
        before = provision(0)
        results["movement"] = movement.movement_table(before, today, plan.matched)
        results["changes"] = movement.changes_table(before, today, plan.matched, plan.outlooks)
        results["movers"] = movement.movers_table(before, today)
        charts.insert(0, changes.waterfall(results["changes"], "ecl", "ECL"))
        job.note("Both dates take today's settings, and their overlays are left out.")
        _note_restating(job, float(before.ecl.sum()))
    if overlays := job.optional("overlays"):
        results["overlays"] = overlays.frame[["reason", "amount"]].astype({"reason": object})
    if plan.saved is not None:
        results["saved_model"] = plan.saved
    judge_provision(plan.job, today)
    job.note(
        "Under CECL every performing loan has its lifetime loss; the stages are only shown."
        if job.value(STANDARD) == CECL
        else "Stage 1 has its 12-month loss, and stage 2 its lifetime loss.",
        "Stage 3 loses LGD times exposure, undiscounted. The weights apply to the scenarios' "
        "losses, and LGDs are the same in all scenarios.",
    )
    found = {name: table for name, table in results.items() if len(table)}
    return Outcome(_summary(today, found), found, charts, state=today)


def _note_restating(job: Job, opening: float) -> None:
    """An input of today's stands in where the earlier date has none of that kind."""
    borrowed = [
        noun
        for name, noun in _NOUNS.items()
        if job.tables(name) and not job.tables(f"{PREVIOUS}_{name}")
    ]
    if borrowed:
        job.note(
            f"The opening ECL of {opening:,.0f} is worked out with today's "
            f"{' and '.join(borrowed)}, as the earlier date has none of its own. It can differ "
            "from the figure reported then, and that difference is not among the causes.",
        )


def _summary(today: Provision, results: dict[str, pd.DataFrame]) -> list[Measure]:
    amounts = {"ecl": today.ecl.sum()}
    if "overlays" in results:
        amounts["overlays"] = results["overlays"]["amount"].sum()
        amounts["allowance"] = amounts["ecl"] + amounts["overlays"]
    amounts |= {name: results["loans"][name].sum() for name in ("ecl_12_month", "ecl_lifetime")}
    amounts["ecl_whole_distribution"] = today.by_scenario[-1].sum()
    amounts["exposure"] = exposure = today.loans.schedules.exposure.sum()
    figures = [amount_measure(float(exposure), name, float(x)) for name, x in amounts.items()]
    return [*figures, Measure("loans", len(today.ecl))]
