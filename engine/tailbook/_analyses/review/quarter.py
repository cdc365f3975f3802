"""The steps of the quarter's close: the provision, and VaR with migration."""

from collections.abc import Mapping

import pandas as pd

from tailbook._analyses.review.specs import ECL, HAZARD, MIGRATION, SATELLITE
from tailbook._analyses.review.steps import Step, as_input, read_again
from tailbook._framework.job import Job, Result
from tailbook._models.protocol import load_model
from tailbook._tables.labels import count
from tailbook._tables.table import Table

_NOT_FITTED = dict.fromkeys(("rises_with", "falls_with", "exclude", "rate_basis"))


def ecl_step(job: Job, done: Mapping[str, Result]) -> Step | None:
    """Factor paths move the book's own PDs or ratings. Macro paths go through the stress model."""
    scenarios = job.tables("ecl_scenario")
    if not scenarios:
        return None
    tables = {name: job.tables(name) for name in ("overlays", "transitions")}
    tables["ratings"] = () if tables["transitions"] else _again(job, "ratings")
    tables |= {"scenario": scenarios, **{n: _again(job, n) for n in ("portfolio", "previous")}}
    if not scenarios[0].find("z"):
        tables["saved_model"] = job.tables("saved_model") or _fitted(done)
        models = [load_model(table) for table in tables["saved_model"]]
        if len(models) == 1 and models[0].macro_kind:
            tables["macro"] = job.tables("macro")
    return Step(job, ECL, tables, _NOT_FITTED)


def warn_of_arrears(job: Job, ecl: Result) -> None:
    """The provision knows a default by its arrears or its stage, and the other steps by its PD."""
    provision = ecl.outcome.state
    if unlike := int(((provision.stage == 3) & ~provision.outlook.defaulted).sum()):
        job.warn(
            "stage-3-performing",
            f"the provision has {count(unlike, 'loan')} in stage 3 with a PD below 1, which "
            "expected loss, VaR and capital take as performing. Rate such loans D, or give them a "
            "PD of 1.",
        )


def migration_step(job: Job) -> Step | None:
    """It needs a matrix, and curves or the book's own values by rating."""
    valued = any(name.casefold().startswith("value_") for name in job.table("portfolio").extras)
    if not (job.tables("transitions") and (valued or job.tables("curves"))):
        return None
    tables = {name: job.tables(name) for name in ("transitions", "curves", "correlations")}
    tables["portfolio"] = (read_again(job, MIGRATION, "portfolio"),)
    model = job.settings["lgd_model"]
    return Step(
        job, MIGRATION, tables, {"lgd_model": model if model in ("fixed", "beta") else None}
    )


def _again(job: Job, name: str) -> tuple[Table, ...]:
    return (read_again(job, ECL, name),) if job.tables(name) else ()


def _fitted(done: Mapping[str, Result]) -> tuple[Table, ...]:
    """The model that a step has fitted, and any macro model that the stress test fitted for it."""
    steps = [SATELLITE.name] if SATELLITE.name in done else [HAZARD.name, "stress"]
    saved: list[pd.DataFrame] = [
        done[name].tables["saved_model"]
        for name in steps
        if name in done and "saved_model" in done[name].tables
    ]
    return tuple(as_input(ECL, "saved_model", one, "the fitted model") for one in saved)
