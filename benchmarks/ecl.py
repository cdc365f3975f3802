"""Expected credit loss beside vectorised NumPy in chunks, on one core and in processor time.

python -m benchmarks.ecl
"""

import subprocess
import sys
import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tailbook
from benchmarks.timing import timed
from tailbook._ecl.curves import Curves, matrix_hazards
from tailbook._ecl.losses import default_chances, expected_losses
from tailbook._ecl.schedules import ANNUITY, LINEAR, REPAYMENTS, Schedules
from tailbook._examples.matrix import transition_matrix

MONTHS, CHUNK = 360, 128
PATHS = [np.zeros(3), np.array([-2, -1.5, -0.5]), np.array([1, 0.8, 0.3])]


def synthetic(size: int) -> tuple[Schedules, Curves]:
    random = np.random.RandomState(0)
    schedules = Schedules(
        random.lognormal(12, 1, size), random.choice([0, 2e4], size),
        random.uniform(0.02, 0.1, size), np.full(size, MONTHS / 12), random.randint(0, 3, size),
        np.zeros(size),
    )  # fmt: skip
    chain = np.vstack([transition_matrix().iloc[:, 1:].to_numpy(), np.eye(8)[-1]])
    hazards = matrix_hazards(chain, PATHS, np.full(8, 0.12), 31)
    return schedules, Curves(hazards.__getitem__, random.randint(0, 7, size))


def by_numpy(loans: Schedules, curves: Curves) -> np.ndarray:
    """Lifetime losses, scenario × loan, in chunks that fit the cache and share a rating."""
    chances = default_chances(curves.cumulative_hazards(np.arange(7), 12))[..., :MONTHS]
    found, before = np.empty((len(PATHS), len(loans.balance))), np.arange(MONTHS)
    for rating in range(7):
        own = np.flatnonzero(curves.of_loan == rating)
        for rows in np.array_split(own, len(own) // CHUNK):
            force, kind = np.log1p(loans.rate[rows, None]) / 12, loans.repayment[rows, None]
            grown, last = np.exp(force * before), np.exp(force * MONTHS)
            owed = np.where(kind == LINEAR, 1 - before / MONTHS, 1.0)
            owed = np.where(kind == ANNUITY, (last - grown) / (last - 1), owed)
            owed = owed * loans.balance[rows, None] + loans.drawn_later[rows, None]
            found[:, rows] = chances[rating] @ (owed / grown).T * np.exp(-force.T)
    return found


def a_million() -> None:
    import resource

    loans, curves = synthetic(1_000_000)
    book = pd.DataFrame({"balance": loans.balance, "rate": loans.rate, "term_months": MONTHS})
    book = book.assign(id=book.index, lgd=0.4, repayment=np.array(REPAYMENTS)[loans.repayment])
    book["rating"] = transition_matrix()["from_rating"].to_numpy()[curves.of_loan]
    scenario = pd.DataFrame(
        [(f"s{n}", year, z) for n, path in enumerate(PATHS) for year, z in enumerate(path, 1)],
        columns=["scenario", "period", "z"],
    )
    start = time.process_time()
    tailbook.ecl(book, transition_matrix(), scenario, rho=0.12)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"A million loans, whole call: {time.process_time() - start:.1f} s, {peak:.2f} GB (under 2)"
    )


if __name__ == "__main__":
    if sys.argv[1:] == ["million"]:
        a_million()
        sys.exit()
    given = synthetic(100_000)
    assert np.allclose(expected_losses(*given, 12).lifetime, by_numpy(*given), rtol=1e-9)
    with threadpool_limits(1):
        peer = timed(lambda: by_numpy(*given), rounds=5).processor
        own = timed(lambda: expected_losses(*given, 12), rounds=5).processor
    print(
        f"100,000 loans × {MONTHS} months × 3 scenarios: NumPy {peer:.3f} s, Tailbook {own:.3f} s"
    )
    print(f"Ratio: {peer / own:.1f} (the target is 20)", flush=True)
    subprocess.run([sys.executable, "-m", "benchmarks.ecl", "million"], check=True)
