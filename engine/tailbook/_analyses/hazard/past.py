"""Percentiles of each past period's default rate and loss (Carling, Tables 4 and 5)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from tailbook._analyses.hazard.rivals import FULL, NAMES, NO_CLUSTER_SHOCKS, NO_SHOCKS
from tailbook._arrays import Floats, Indices
from tailbook._framework.charts import Chart
from tailbook._framework.job import Job, Outcome
from tailbook._framework.later import Later, LaterItems, LaterList
from tailbook._hazard.estimation import Fit
from tailbook._hazard.forecast import Forecast, index_of_rows, shock_law
from tailbook._hazard.model import Model
from tailbook._hazard.rows import History, Past
from tailbook._hazard.terms import values_of
from tailbook._loss.distribution import Distribution
from tailbook._loss.links import probability
from tailbook._loss.model import Exposures
from tailbook._loss.rounding import whole_part
from tailbook._loss.simulation import simulate
from tailbook._results.loss_tables import sampling_of
from tailbook._tables.faults import report
from tailbook._tables.frequency import numbered_text
from tailbook._tables.table import Table

LEVELS = (0.95, 0.975, 0.999)
_TRIALS = 20_000
_POOLED = 0.02
_GRID = np.linspace(-6, 6, 97)
_MOST_OBLIGORS = 3_000_000


@dataclass(frozen=True)
class Stakes:
    """By row of the history's table."""

    ead: Floats
    lgd: Floats


def read_stakes(job: Job, table: Table) -> Stakes | None:
    """The exposures that ``ead_column`` names, with the table's lgd or else the setting's."""
    if not (name := job.settings["ead_column"]):
        return None
    place = job.place("ead_column")
    ead = table.column(name, "amount", job.problems, job.notes, blank_ok=True, place=place)
    message, fix = "An exposure cannot be negative.", "Correct it."
    report(job.problems, table, np.flatnonzero(ead < 0), name, message.format, fix)
    lgd, stand_in = pd.Series(np.nan, ead.index), job.settings["lgd"]
    if table.find("lgd"):
        lgd = table.column("lgd", "fraction", job.problems, job.notes, blank_ok=True).clip(lower=0)
    if stand_in is None and lgd.isna().any():
        job.note("Where the history has no lgd, losses take 100%, unless the setting lgd is given.")
    if blank := int(ead.isna().sum()):
        job.warn("no-exposure", f"{blank:,} of the history's exposures are blank, and count as 0.")
    lgd = lgd.fillna(1.0 if stand_in is None else stand_in)
    return Stakes(ead.fillna(0.0).to_numpy(), lgd.to_numpy())


def describe_past(
    job: Job, fit: Fit, models: Mapping[str, Model], history: History, stakes: Stakes | None,
    frequency: str | None,
) -> Outcome:  # fmt: skip
    table = Later(partial(_percentiles, job, fit, models, history, stakes, frequency))

    def charts() -> list[Chart]:
        shown = [NAMES[key] for key in (FULL, NO_CLUSTER_SHOCKS, NO_SHOCKS) if key in models]
        found = [_chart(table(), shown, "default rate", "actual_default_rate", "default_rate")]
        if "var_share" in table():
            found.append(_chart(table(), shown, "loss rate", "actual_loss_share", "var_share"))
        return found

    return Outcome([], LaterItems[pd.DataFrame]({"past_percentiles": table}), LaterList(charts))


def _percentiles(
    job: Job, fit: Fit, models: Mapping[str, Model], history: History, stakes: Stakes | None,
    frequency: str | None,
) -> pd.DataFrame:  # fmt: skip
    """Each period's own obligors, under the estimates from the whole history."""
    records = []
    for key, model in models.items():
        for done, (period, rows, forecast) in enumerate(_forecasts(model, history, fit)):
            job.progress("Simulating past periods", done, len(fit.periods))
            at_risk, defaults = history.at_risk[rows], history.defaults[rows]
            mean, rates = _default_rates(forecast, at_risk, (job.settings["seed"], abs(period)))
            record = {
                "period": numbered_text(period, frequency),
                "model": NAMES[key],
                "level": LEVELS,
                "actual_default_rate": defaults.sum() / at_risk.sum(),
                "expected_default_rate": mean,
                "default_rate": rates,
            }
            if stakes is not None:
                source = rows if history.source is None else history.source[rows]
                weight = 1.0 if history.weight is None else history.weight[rows]
                own = Stakes(weight * stakes.ead[source], stakes.lgd[source])
                record |= _losses(job, forecast, own, at_risk, defaults)
            records.append(pd.DataFrame(record))
    return pd.concat(records, ignore_index=True)


def _forecasts(model: Model, history: History, fit: Fit) -> Iterator[tuple[int, Indices, Forecast]]:
    law = shock_law(replace(model, persistence=None), 1)
    cuts = np.searchsorted(history.period[fit.rows], fit.periods[1:])
    for period, rows in zip(fit.periods.tolist(), np.split(fit.rows, cuts), strict=True):
        cluster = np.zeros(len(rows), np.intp)
        if model.cluster is not None and history.cluster is not None:
            cluster = history.cluster[rows].recoded(model.clusters)
        values = values_of(model.formula, Past(history, rows), model.learned)
        index = index_of_rows(model, values, cluster)
        yield period, rows, Forecast(model.link, index[None], cluster, *law)


def _default_rates(
    forecast: Forecast, at_risk: Floats, seed: tuple[int, int]
) -> tuple[float, Floats]:
    """The mean and the percentiles. Given the shocks, the number of defaults is drawn from the
    binomial with its mean and variance. The first normal is stratified."""
    random, root = np.random.default_rng(seed), forecast.root[0]
    normals = random.standard_normal((root.shape[1], _TRIALS))
    normals[0] = special.ndtri((np.arange(_TRIALS) + 0.5) / _TRIALS)
    expected, moments = 0.0, np.zeros((2, _TRIALS))
    for k in np.flatnonzero(np.bincount(forecast.cluster)):
        own, sd = forecast.cluster == k, float(np.linalg.norm(root[k]))
        index = np.clip(forecast.index[0, own], -30, 30)
        pool = whole_part((index + 30) / _POOLED).astype(np.intp)
        sizes = np.bincount(pool, at_risk[own])
        centres = np.bincount(pool, at_risk[own] * index)[sizes > 0] / sizes[sizes > 0]
        pds = probability(forecast.link, centres[:, None] + sd * _GRID)
        sums = np.maximum([sizes[sizes > 0] @ pds, sizes[sizes > 0] @ pds**2], 1e-300)
        expected += np.average(sums[0], weights=np.exp(-(_GRID**2) / 2))
        scores = root[k] @ normals / (sd or 1.0)
        moments += [np.exp(np.interp(scores, _GRID, np.log(one))) for one in sums]
    size = np.clip(np.round(moments[0] ** 2 / moments[1]), np.ceil(moments[0]), at_risk.sum() + 1)
    counts = random.binomial(size.astype(np.int64), np.minimum(moments[0] / size, 1.0).round(12))
    rates = Distribution(counts.astype(float)).quantiles(LEVELS) / at_risk.sum()
    return float(expected / at_risk.sum()), np.minimum(rates, 1.0)


def _losses(
    job: Job, forecast: Forecast, stakes: Stakes, at_risk: Floats, defaults: Floats
) -> dict[str, object]:
    """As shares of the period's exposure. The obligors of a row share its exposure equally."""
    exposure, sizes = stakes.ead.sum(), np.ceil(at_risk).astype(np.intp)
    at_stake = stakes.ead * stakes.lgd
    if not at_stake.any() or sizes.sum() > _MOST_OBLIGORS:
        return {}
    rows = np.repeat(np.arange(len(sizes)), sizes)
    exposures = Exposures((stakes.ead / sizes)[rows], stakes.lgd[rows])
    sampling = sampling_of(job, LEVELS)
    sampling = replace(sampling, trials=min(sampling.trials or _TRIALS, _TRIALS), precision=None)
    losses = simulate(forecast.take(rows).default_models(), exposures, sampling).losses()
    return {
        "actual_loss_share": at_stake @ (defaults / at_risk) / exposure,
        "expected_loss_share": at_stake @ forecast.cumulative_pds()[0] / exposure,
        "var_share": losses.quantiles(LEVELS) / exposure,
    }


def _chart(table: pd.DataFrame, models: list[str], what: str, actual: str, column: str) -> Chart:
    top = table[table["level"] == LEVELS[-1]]
    full = top[top["model"] == models[0]]
    data = {"Period": full["period"].to_numpy(), "Outcome": full[actual].to_numpy()}
    data |= {name: top.loc[top["model"] == name, column].to_numpy() for name in models}
    return Chart(
        f"past-{what.replace(' ', '-')}s", f"Past {what}s and their 99.9% points", "line",
        pd.DataFrame(data), "Period", what.capitalize(), "text", "fraction",
        points=("Outcome",), dashed=tuple(models[1:]),
    )  # fmt: skip
