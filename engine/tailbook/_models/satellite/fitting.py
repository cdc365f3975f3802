"""From the tables to an average of regressions for each segment, and to the model they make."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from tailbook._arrays import Floats
from tailbook._framework.job import Job
from tailbook._inputs.history.exclusions import excluded
from tailbook._inputs.history.periods import period_setting
from tailbook._inputs.history.series import History
from tailbook._macro.variables import Variable
from tailbook._models.satellite.drivers import read_drivers
from tailbook._models.satellite.equations import Equation, Satellite
from tailbook._models.satellite.rates import Rates, read_rates
from tailbook._models.satellite.specs import TOTAL
from tailbook._problems import refuse
from tailbook._satellite.averaging import FEWEST_ROWS, Average
from tailbook._satellite.forecast import Sample, Series
from tailbook._satellite.observations import implied_obligors, observe
from tailbook._satellite.system import driver_system
from tailbook._satellite.terms import Terms
from tailbook._tables.frequency import Frequency
from tailbook._tables.labels import from_to, label_key, quoted, some
from tailbook._tables.periods import period_text

_LAGS = {"Y": (0, 1), "Q": (0, 1, 2, 4), "M": (0, 3, 6, 12)}
_LEADING = 12  # models that are kept whole, as the specifications of a stress test


@dataclass(frozen=True)
class Data:
    """Everything has a row for each of the ``periods``, which are those of ``macro``.

    A period is the ``share`` of the time that its default rate covers.
    """

    terms: Terms
    periods: pd.PeriodIndex
    history: History
    left_out: NDArray[np.bool_]
    series: dict[str, Series]
    samples: dict[str, Sample]
    variables: tuple[Variable, ...]
    share: float

    @property
    def macro(self) -> Floats:
        return self.history.modelled

    @property
    def a_year(self) -> int:
        return Frequency.of(self.periods).per_year


def read_data(job: Job) -> Data:
    given = read_rates(job)
    frequency = Frequency.of(given.rates.index)
    drivers, history = read_drivers(job, frequency)
    if clash := {label_key(v.column) for v in given.variables} & {
        label_key(v.column) for v in history.variables
    }:
        fix = "Leave it out: the rate's own lags are tried unasked."
        refuse(f"The driver {quoted(min(clash))} is named as the rate.", fix, job.place("rate"))
    history = _to_last_rate(job, history, given)
    periods = pd.period_range(end=history.end, periods=len(history.modelled))
    lags = tuple(sorted(set(job.settings["lags"] or _LAGS[frequency])))
    terms = Terms(drivers, lags, 1 if frequency is Frequency.ANNUAL else 2)
    left_out, start = excluded(job, periods), period_setting(job, "start", history.end)
    wanted = given.rates.index >= (start or given.rates.index[0])
    series, samples, variables, short, guessed = {}, {}, [], [], []
    for name, variable in zip(given.rates, given.variables, strict=True):
        rates, sizes = (
            frame[name][wanted].reindex(periods).to_numpy(float)
            for frame in (given.rates, given.obligors)
        )
        if (implied := implied_obligors(rates, sizes)) is not sizes:
            guessed.append(name)
        one, inside = Series(rates, implied), ((rates > 0) & (rates < 1) & ~left_out).sum()
        sample = Sample.of(terms, one, history.modelled, left_out) if inside >= 3 else None
        if sample and sample.can_be_fitted:
            series[name], samples[name] = one, sample
            variables.append(variable)
        elif name == TOTAL:
            refuse(
                f"The model needs {FEWEST_ROWS} {frequency.noun}s that have a default rate and "
                f"every lag of the drivers, 3 of them with defaults. The rates cover "
                f"{_span(given.rates.index[wanted])}, and the drivers {_span(periods)}.",
                "Give a longer history whose rate varies, or set fewer lags.",
                job.table("history").place(),
            )
        else:
            short.append(name)
    if given.obligors[TOTAL].isna().all():
        job.note(
            "No number of obligors was found, so the rates' sampling noise counts as correlation. "
            "If a column holds it, set columns to obligors=Your header."
        )
    if guessed:
        job.note(
            f"The rate of {some(guessed)} is 0 at times and has no number of obligors, so its "
            "smallest other value is taken as one default. A column obligors would be better."
        )
    if short:
        job.warn("short-segment", f"{some(short)}: too few periods or defaults for an equation.")
    share = _share(job, frequency)
    return Data(terms, periods, history, left_out, series, samples, tuple(variables), share)


def _span(periods: pd.PeriodIndex) -> str:
    return from_to([period_text(period) for period in periods]) if len(periods) else "none"


def _to_last_rate(job: Job, history: History, given: Rates) -> History:
    known = given.rates[TOTAL].dropna().index
    shared = known[known <= history.end]
    if not len(shared) or (extra := (history.end - shared[-1]).n) >= len(history.modelled) - 2:
        periods = pd.period_range(end=history.end, periods=len(history.data))
        refuse(
            f"The default rates cover {_span(known)}, and the drivers {_span(periods)}.",
            "Give histories that overlap.",
            job.table("history").place(),
        )
    if extra or (len(shared) < len(known) and not job.settings["end"]):
        which = "default rates" if extra else "drivers"
        job.note(f"The sample ends in {period_text(shared[-1])}, where the {which} do.")
    return replace(history, end=shared[-1], data=history.data[: len(history.data) - extra])


def _share(job: Job, frequency: Frequency) -> float:
    basis = job.settings["rate_basis"]
    if frequency is not Frequency.ANNUAL and basis is None:
        job.warn(
            "rate-basis",
            f"each rate is taken as the share that defaults within its {frequency.noun}. If it is "
            "a yearly rate, the cumulative rates are too high: set rate_basis.",
        )
    return 1.0 if basis in (None, "per-period") else 1 / frequency.per_year


def satellite_of(job: Job, data: Data, fits: dict[str, Average]) -> Satellite:
    """The model that the averages make. Its history starts where the total's rates do."""
    terms, equations, probits, errors = data.terms, {}, [], {}
    for name, fit in fits.items():
        sample, series = data.samples[name], data.series[name]
        fitted = sample.design @ fit.mean
        errors[name] = np.where(sample.rows, sample.seen.best - fitted, np.nan)
        best = pd.Series(sample.seen.best).rolling(data.a_year).mean()
        unseen = np.nanmean(1 / (1 / np.maximum(sample.seen.noise, 1e-12) + 1 / best.var()))
        equations[name] = Equation(
            fit.mean, fit.covariance, fit.shock_sd, fit.rows,
            float(np.nanmean(sample.seen.best)), float(best.var() + unseen / data.a_year),
            fit.coefficients[:_LEADING], fit.weights[:_LEADING],
        )  # fmt: skip
        probits.append(observe(series.rates, series.obligors).best)
    first = min(int(np.isfinite(probits[0]).argmax()), len(data.periods) - terms.depth - 2)
    drivers = driver_system(data.macro, terms.own, data.left_out)
    rates = special.ndtr(np.column_stack(probits)[first:]) / data.variables[0].scale
    # Differenced variables need rows before the first, in which the rates are missing.
    macro = data.history.data[first:]
    rates = np.pad(rates, ((len(macro) - len(rates), 0), (0, 0)), constant_values=np.nan)
    history = History(
        (*data.variables, *data.history.variables), data.history.end, np.hstack([rates, macro])
    )
    if unknown := [name for name, p in zip(fits, probits, strict=True) if np.isnan(p[-1])]:
        job.note(f"The last rate of {some(unknown)} is missing, so its equation supplies it.")
    if (data.left_out[:-1] & ~data.left_out[1:]).any():
        job.note("The fit also leaves out the periods whose lags reach into those left out.")
    model = Satellite(terms, equations, _correlation(errors), drivers, history, data.share)
    return model.completed()


def _correlation(errors: dict[str, Floats]) -> Floats:
    """Of the segments' errors. A missing one counts as 0, which keeps the matrix valid."""
    table = pd.DataFrame(errors)
    values = (table - table.mean()).fillna(0.0).to_numpy()
    values = values / np.maximum(np.linalg.norm(values, axis=0), 1e-300)
    # A little is left to each segment alone, so that a scenario may give all of them.
    correlation = 0.99 * values.T @ values
    np.fill_diagonal(correlation, 1.0)
    return correlation
