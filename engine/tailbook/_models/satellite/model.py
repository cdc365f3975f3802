"""A satellite model as a fitted model. Its default rate is the common factor of a book's PDs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from tailbook._arrays import Floats
from tailbook._framework.job import Job
from tailbook._inputs.book.reading import build_book
from tailbook._inputs.history.updating import carried_on
from tailbook._inputs.scenario.paths import project
from tailbook._inputs.scenario.reading import read_scenarios
from tailbook._macro.model import MacroModel
from tailbook._models.pd_route import DefaultMeasure, pd_models, pd_route
from tailbook._models.protocol import FittedModel
from tailbook._models.route import ParameterDraws, Route, Scope, Specification, ToModels
from tailbook._models.satellite import saved
from tailbook._models.satellite.checks import backtests, judge_fit
from tailbook._models.satellite.equations import Satellite
from tailbook._models.satellite.fitting import read_data, satellite_of
from tailbook._models.satellite.segments import segmented, segments_of
from tailbook._models.saved import Parts
from tailbook._models.specs import PD_BASIS, POINT_IN_TIME, SENSITIVITY, SENSITIVITY_FROM
from tailbook._problems import NOWHERE, Place
from tailbook._tables.frequency import periods_a_year
from tailbook._tables.labels import count, listed

_SCOPE = Scope(
    ["the satellite's choice of model, its coefficients and the size of its shocks"],
    ["the drivers' own dynamics", "the book's PDs and correlations"],
)


@dataclass(frozen=True)
class SatelliteModel(FittedModel):
    kind, title, moves_book_pds = saved.KIND, "Satellite model", True

    satellite: Satellite
    place: Place = NOWHERE

    @classmethod
    def fit(cls, job: Job) -> Self:
        """To the job's tables history and macro, with the verdicts on that fit."""
        data = read_data(job)
        fits = {name: sample.fit(data.terms) for name, sample in data.samples.items()}
        judge_fit(job, data, fits, backtests(job, data))
        return cls(satellite_of(job, data, fits))

    @classmethod
    def load(cls, parts: Parts) -> Self:
        return cls(saved.load(parts), parts.place)

    def save(self) -> pd.DataFrame:
        return saved.save(self.satellite)

    def with_history(self, job: Job) -> Self:
        """The drivers must go on. A default rate that does not is supplied by its equation."""
        history, count = self.satellite.history, len(self.satellite.equations)
        drivers = replace(
            history, variables=history.variables[count:], data=history.data[:, count:]
        )
        drivers, lacking = carried_on(job, drivers), []
        rates = pd.DataFrame(history.data[:, :count], history.periods).reindex(drivers.periods)
        for i, variable in enumerate(history.variables[:count]):
            if any(table.find(variable.column) for table in job.tables("history")):
                own = replace(history, variables=(variable,), data=history.data[:, [i]])
                own = carried_on(job.aside(), own)
                rates[i] = pd.Series(own.data[:, 0], own.periods)
            if np.isnan(rates[i].iloc[-1]):
                lacking.append(variable.column)
        if lacking:
            job.warn(
                "modelled-rates",
                f"the history has no newest values of {listed(lacking)}, so the model supplies "
                "them. Give them under those headers if they are known.",
            )
        history = replace(history, end=drivers.end, data=np.hstack([rates, drivers.data]))
        return replace(self, satellite=replace(self.satellite, history=history).completed())

    @property
    def periods_a_year(self) -> int:
        return periods_a_year(self.satellite.history.end)

    def route(self, job: Job, periods: int | None, macro: FittedModel | None = None) -> Route:
        book, names = build_book(job, fitted_rho=True), list(self.satellite.equations)
        segments = segments_of(job, book, names)
        if book.rho is not None and (blank := np.isnan(book.rho)).any():
            fitted = np.array([one.rho for one in self.satellite.equations.values()])
            book = replace(book, rho=np.where(blank, fitted[segments], book.rho))
            job.warn(
                "fitted-rho",
                f"the asset correlation that the default history implies ({fitted[0]:.3g} in "
                f"total) is used for {count(int(blank.sum()), 'obligor')} with no rho. var takes "
                "Basel's 0.12 to 0.24 for those, so its figures do not compare with these. To "
                "align the two, give the book a rho.",
            )
        measures = [self._measure(job, segment) for segment in range(len(names))]
        today = job.value(PD_BASIS) == POINT_IN_TIME
        whole = pd_models(job, book, *measures[0], common_factor=True, today=today)
        implied = job.value(SENSITIVITY) is None and job.value(SENSITIVITY_FROM) is None
        models = segmented(whole, book, segments, measures, implied)
        route = pd_route(job, self.kind, book, whole, periods, partial(self._draws, models))
        route = replace(
            route,
            to_models=models,
            response=models.response,
            is_exact=lambda fixed: route.steps == 1 or models.is_exact(fixed),
            macro_share=models.macro_share,
            charted=(0, *range(len(names), len(route.macro.variables))),
        )
        return replace(route, specifications=partial(self._specifications, job, route))

    def _measure(self, job: Job, segment: int) -> tuple[DefaultMeasure, float]:
        """With its long-run variance, which is the one that the book's correlations hold."""
        macro, one = self.satellite.macro, list(self.satellite.equations.values())[segment]
        anchor = float(special.ndtr(one.level))
        if job.value(PD_BASIS) == POINT_IN_TIME:
            anchor = macro.data[-1, segment] * macro.variables[segment].scale
        return DefaultMeasure(macro, anchor, self.place, segment), one.variance

    def _draws(self, models: ToModels) -> ParameterDraws:
        def at(normals: Floats) -> tuple[MacroModel, ToModels]:
            return self.satellite.drawn(normals).macro, models

        return ParameterDraws(_SCOPE, len(self.satellite.terms.names) + 1, at)

    def _specifications(self, job: Job, route: Route) -> Iterator[Specification]:
        """The likeliest models, each alone."""
        quiet = replace(job.aside(), settings={**job.settings, "check_scenarios": False})
        scenarios = read_scenarios(quiet, route.macro)
        for rank in range(len(next(iter(self.satellite.equations.values())).weights)):
            name, weight, model = self.satellite.specification(rank)
            paths = project(quiet, model.macro, scenarios, route.steps)
            yield Specification(name, weight, replace(route, macro=model.macro, projections=paths))


MODEL = SatelliteModel
