"""A year of shorter periods against the one-period model: python -m benchmarks.stress"""

from __future__ import annotations

import numpy as np
import pandas as pd

from benchmarks import books
from tailbook._loss.simulation import Sampling, simulate
from tailbook._stress.pd_route import PdRoute
from tailbook._stress.shifts import Shift


def horizons() -> None:
    """How close a year of shorter periods, with no macro effect, comes to the one-period model."""
    book, sampling = books.book10k(), Sampling(200_000)
    model, exposures = book.model(), book.exposures()
    none, rows = np.zeros(len(model.intercept)), {}
    for periods in (1, 4, 12):
        route = PdRoute(model, none, exposures.ead * exposures.lgd, 0.0, periods)
        run = simulate(route.models(Shift(np.zeros(periods), np.eye(periods))), exposures, sampling)
        rows[periods] = {"EL": run.expected_losses.sum()}
        for level in sampling.levels:
            rows[periods][f"VaR {level:.1%}"] = run.losses().var(level).value
            rows[periods][f"ES {level:.1%}"] = run.losses().es(level).value
    table = pd.DataFrame(rows).T.rename_axis("Periods a year")
    print("One year of book10k with no macro effect, over the one-period figure")
    print((table / table.iloc[0]).round(4).to_string())


if __name__ == "__main__":
    horizons()
