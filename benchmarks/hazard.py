"""The hazard model's speed beside lme4, its speed and memory at Carling's size, and its coverage.

    python -m benchmarks.hazard [lme4] [carling] [coverage] [tape]

glmer alone takes about two minutes. Times are those of the whole analysis on a DataFrame: checks,
fit, profile intervals and tests, once the kernels are compiled.
"""

import multiprocessing
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

import tailbook
from benchmarks.hazard_panels import carling, covered, hamerle
from benchmarks.timing import stopwatch

GLMER = """
suppressMessages(library(lme4)); given <- commandArgs(TRUE); panel <- read.csv(given[1])
formula <- as.formula(paste(given[2], "+ (1 | year)"))
took <- system.time(fit <- suppressWarnings(glmer(formula, panel, binomial, nAGQ = 7)))
cat(format(c(took[[3]], took[[1]] + took[[2]], logLik(fit), fixef(fit)), digits = 12))
"""


def timed_fit(panel, **settings):
    small = hamerle(0, 20_000)
    tailbook.hazard(small.frame, **small.settings)
    with stopwatch() as took:
        result = tailbook.hazard(panel.frame, **panel.settings, **settings)
    return result, took.clock, took.processor


def beside_lme4():
    panel = hamerle(1, sd=0.1205)
    result, wall, cpu = timed_fit(panel)
    print(f"220,000 rows, 8 drivers, 10 periods: {wall:.2f} s ({cpu:.2f} CPU s)")
    if not shutil.which("Rscript"):
        print("R is not installed, so there is no ratio to lme4.")
        return
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "panel.csv"), Path(folder, "fit.R")
        panel.frame.to_csv(data, index=False, encoding="utf-8")
        script.write_text(GLMER, encoding="utf-8")
        command = ["Rscript", script, data, panel.settings["formula"]]
        printed = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    their_wall, their_cpu, likelihood, *beta = map(float, printed.split())
    ours = result.summary.set_index("measure")["value"]["log_likelihood"]
    apart = np.abs(result.coefficients.estimate - beta) / result.coefficients.std_error
    print(f"glmer, 7 points: {their_wall:.1f} s ({their_cpu:.1f} CPU s)")
    print(f"  ratio {their_wall / wall:.0f} (target 200); by CPU time {their_cpu / cpu:.0f}")
    print(f"  log-likelihood less glmer's {ours - likelihood:+.5f}")
    print(f"  estimates differ by at most {apart.max():.1%} of a standard error")


def _peak_bytes():
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _carling_size():
    result, wall, cpu = timed_fit(carling(1))
    peak = _peak_bytes()
    return (
        f"950,000 rows, {len(result.coefficients)} terms, 7 x 25 shocks: {wall:.1f} s "
        f"({cpu:.1f} CPU s; target 15 s), peak {peak / 1e9:.2f} GB with the data (target 1.5)"
    )


def carling_size():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        print(pool.submit(_carling_size).result())


def _write_tape(path, loans=1_000_000):
    """Synthetic loans of 2004 to 2023, with the yearly PD logistic(-4 + 0.6 risk + shock)."""
    random = np.random.default_rng(1)
    start = np.datetime64("2004-01-01") + random.integers(7305, size=loans)
    risk, shocks = random.normal(size=loans).round(2), random.normal(0, 0.3, 20)
    status, end = np.full(loans, "Current", object), np.full(loans, np.datetime64("NaT", "D"))
    for year, shock in enumerate(shocks, 2004):
        first = np.datetime64(f"{year}-01-01")
        alive, draw = (start < first) & np.isnat(end), random.random(loans)
        lost, repaid = alive & (draw < expit(-4 + 0.6 * risk + shock)), alive & (draw > 0.92)
        status[repaid], status[lost] = "Repaid", "Charged Off"
        end[lost | repaid] = first + random.integers(365, size=(lost | repaid).sum())
    columns = {"id": np.arange(loans), "start": start, "end": end, "status": status, "risk": risk}
    columns["amount"] = random.lognormal(11, 1, loans).round()
    columns["region"] = random.choice(["North", "East", "South", "West"], loans)
    pd.DataFrame(columns).to_csv(path, index=False, encoding="utf-8")


def _fit_tape(path):
    with stopwatch() as took:
        result = tailbook.hazard(
            path, formula="status ~ risk + log(amount) + region + bands(duration(), 1, 3, 6)",
            default_values="Charged Off", loan_start="start", loan_end="end",
        )  # fmt: skip
    figures, risk = result.summary.set_index("measure")["value"], result.coefficients.iloc[1]
    return (
        f"A million loans, {figures['observations']:,.0f} loan-years, {figures['obligors']:,.0f} "
        f"scored: {took.clock:.1f} s ({took.processor:.1f} CPU s), peak {_peak_bytes() / 1e9:.2f} "
        f"GB (target 4); the slope of 0.6 is {risk.estimate:.4f} +/- {risk.std_error:.4f}"
    )


def loan_tape():
    with tempfile.TemporaryDirectory() as folder:
        for step in (_write_tape, _fit_tape):  # a process each, so that the peak is the fit's
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                said = pool.submit(step, Path(folder, "tape.csv")).result()
    print(said)


def _replicate(task):
    study, seed, intervals = task
    panel = (
        hamerle(seed, 30_000, 9, 0.2130) if study == "Hamerle" else carling(seed, 3800, each=250)
    )
    result = tailbook.hazard(panel.frame, **panel.settings, intervals=intervals, threads=1)
    table = covered(result, panel).assign(study=study, intervals=intervals)
    table.loc[table.name.isin(["GOC", "output_gap", "yield_curve"]), "kind"] = "macro"
    return table


def coverage():
    tasks = [("Hamerle", seed, kind) for seed in range(150) for kind in ("adjusted", "asymptotic")]
    tasks += [("Carling", seed, "adjusted") for seed in range(24)]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        found = pd.concat(pool.map(_replicate, tasks, chunksize=5))
    print("Coverage of 95% intervals (Hamerle: 9 years, sd 0.213; Carling: 7 x 25 shocks)")
    for key, rows in found.groupby(["study", "intervals", "kind"]):
        error = (0.95 * 0.05 / len(rows)) ** 0.5
        bias = ((rows.estimate - rows.truth) / ((rows.high - rows.low) / 3.92)).mean()
        print(
            f"  {' '.join(key):34}{rows.covered.mean():7.1%} +/- {error:.1%} of {len(rows):5,}; "
            f"mean miss {bias:+.2f} standard errors"
        )


if __name__ == "__main__":
    parts = {"lme4": beside_lme4, "carling": carling_size, "coverage": coverage, "tape": loan_tape}
    for name in sys.argv[1:] or parts:
        parts[name]()
