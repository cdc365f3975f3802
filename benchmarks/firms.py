"""Speed and accuracy of the firms' models: python -m benchmarks.firms

It takes the 33 countries, the equity returns and S&P's transition matrix from ../shared/data, or
else draws synthetic ones. The book is 243 firms, evenly picked, which is the size of the paper's.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

import tailbook
from benchmarks.data import shared, world_tables
from benchmarks.gvar import fit
from benchmarks.timing import stopwatch
from tailbook._analyses.firms.example import draw_firms, example

SIX = "M0, M1a, M1b, M2, M3, M4"


def firm_tables(world: dict) -> dict:
    folder = shared("data/equity_returns", "synthetic firms, returns and PDs")
    return real_firms(folder) if folder else synthetic_firms(world)


def synthetic_firms(tables: dict) -> dict:
    book, returns = draw_firms(fit(tables).world, 243, 60, seed=1)
    return {"portfolio": book, "returns": returns, "ratings": example().tables["ratings"]}


def real_firms(folder: Path) -> dict:
    firms = pd.read_csv(folder / "firms.csv", encoding="utf-8")
    firms = firms.query("listing_country != 'HK' and n_quarters >= 24")
    book = firms.iloc[np.linspace(0, len(firms) - 1, 243).astype(int)]
    return {
        "portfolio": book.assign(ead=np.random.default_rng(1).lognormal(0, 0.7, len(book))),
        "returns": folder / "quarterly_log_returns.csv",
        "transitions": folder.parent / "transition_matrices" / "sp_1981_2016_pct.csv",
        "assumed_rating": "BBB",
        "large_returns": "drop",
    }


def main() -> None:
    world = world_tables()
    given = firm_tables(world) | {"saved_model": tailbook.gvar(**world, replications=0)}
    for method in ("auto", "plain"):  # loads the compiled kernels
        tailbook.firms(**given, models="M0", shock="none", trials=2048, method=method)
    print("243 firms x 6 models x 7 scenarios x 200,000 trials, and 6 more baselines")
    for method in ("auto", "plain"):
        with stopwatch() as took:
            result = tailbook.firms(**given, models=SIX, trials=200_000, method=method)
        wall, processor = took.clock, took.processor
        losses, tail = result.losses, result.tail.query("level == 0.999")
        gaps = losses["simulated_loss"] - losses["expected_loss"]
        gaps /= losses["simulated_loss_std_error"]
        errors = tail["es_std_error"] / tail["es"]
        print(f"  {method:6}{wall:6.1f} s, {processor:.1f} processor seconds")
        print(
            f"        simulated less analytic EL, in standard errors: root mean square "
            f"{np.sqrt((gaps**2).mean()):.2f}, largest {gaps.abs().max():.2f}\n"
            f"        standard error of ES 99.9%: median {errors.median():.2%}, "
            f"largest {errors.max():.2%}"
        )


if __name__ == "__main__":
    main()
