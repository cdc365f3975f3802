"""Whole commands on one thread, beside those of release 0.1.0, which git unpacks for the run.

python -m benchmarks.release [first] [stress] [firms] [million]

Where the errors of ES differ by a tenth, today's command runs again with trials to match.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks import books, data
from benchmarks.firms import SIX, firm_tables
from benchmarks.timing import stopwatch
from tailbook._examples.economy import history

RELEASE = "dd09572"
ROOT = Path(__file__).resolve().parents[1]
VARIABLES = (
    "probit(business_loans_pct),Unemployment rate,Real GDP growth,BBB corporate yield,"
    "10-year Treasury yield"
)
Arguments = list[str | Path]


@dataclass(frozen=True)
class Version:
    """A copy of the engine, with a cache of compiled kernels of its own."""

    engine: Path
    cache: Path

    def run(self, arguments: Arguments) -> float:
        """The seconds that a command takes."""
        settings = {"PYTHONPATH": str(self.engine), "NUMBA_CACHE_DIR": str(self.cache)}
        command = [sys.executable, "-m", "tailbook", *map(str, arguments)]
        with stopwatch() as took:
            subprocess.run(command, env=os.environ | settings, capture_output=True, check=True)
        return took.clock

    def simulate(self, arguments: Arguments, trials: int) -> tuple[float, float]:
        """The seconds, and the median relative standard error of ES at 99.9%."""
        report = self.cache.with_suffix(".xlsx")
        seconds = self.run([*arguments, "--trials", str(trials), "--threads", "1", "-o", report])
        tail = _tail_table(report)
        tail = tail[tail["level"] == 0.999]
        return seconds, float((tail["es_std_error"] / tail["es"]).median())


def _tail_table(report: Path) -> pd.DataFrame:
    with closing(openpyxl.load_workbook(report, read_only=True)) as workbook:
        header, *rows = dropwhile(lambda row: "es_std_error" not in row, workbook["Tail"].values)
    return pd.DataFrame(rows, columns=header)


def _at_equal_error(old: Version, new: Version, arguments: Arguments, trials: int) -> None:
    then, target = old.simulate(arguments, trials)
    now, error = new.simulate(arguments, trials)
    print(f"  {trials:,} trials: {then:.1f} s for {target:.3%}; now {now:.1f} s for {error:.3%}")
    if not 0.9 < error / target < 1.1:
        trials = round(trials * (error / target) ** 2)
        now, error = new.simulate(arguments, trials)
        print(f"  {trials:,} trials: now {now:.1f} s for {error:.3%}")
    print(f"  {then / now:.1f} times as fast", flush=True)


def _book(folder: Path, loans: pd.DataFrame) -> Arguments:
    loans.to_csv(folder / "book.csv", index=False)
    data.book10k_tables()[1].to_csv(folder / "sectors.csv")
    return [folder / "book.csv", "--correlations", folder / "sectors.csv"]


def _economy(scratch: Path) -> Arguments:
    """The options that give the history and the two scenarios."""
    if folder := data.shared("data/fed_scenarios", "a synthetic economy and two scenarios"):
        past, baseline, adverse = sorted(folder.glob("2024*.csv"))
        return [
            "--history", folder.parent / "us_macro/delinquency_quarterly.csv", "--history", past,
            "--variables", VARIABLES, "--scenario", baseline, "--scenario", adverse,
        ]  # fmt: skip
    quarters = pd.period_range("2025Q1", periods=13, freq="Q")
    slump = np.interp(range(13), [0, 1, 6, 12], [-1.0, -2.0, 0.4, 0.9]).round(2)
    scenarios = pd.concat(
        pd.DataFrame({"scenario": name, "period": quarters, "gdp (growth)": growth})
        for name, growth in (("Steady", 0.45), ("Slump", slump))
    )
    history().to_csv(scratch / "history.csv", index=False)
    scenarios.to_csv(scratch / "scenarios.csv", index=False)
    return [
        "--history", scratch / "history.csv", "--scenario", scratch / "scenarios.csv",
        "--variables", "probit(default_rate_pct), unemployment, log(gdp)",
    ]  # fmt: skip


def first(old: Version, new: Version, folder: Path) -> None:
    print("var on six loans, to the console: with an empty cache, and again")
    arguments = ["var", *_book(folder, data.book10k_tables()[0].head(6)), "--threads", "1"]
    for version in (old, new):
        version.run(arguments)  # Python compiles its own byte code when a package is installed
    empty = [replace(version, cache=folder / f"empty{k}") for k, version in enumerate((old, new))]
    for label in ("empty", "again"):
        then, now = (version.run(arguments) for version in empty)
        print(f"  {label}: {then:.1f} s; now {now:.1f} s, {then / now:.1f} times as fast")


def stress(old: Version, new: Version, folder: Path) -> None:
    print("stress: the Federal Reserve's scenarios on book10k")
    arguments = ["stress", *_book(folder, data.book10k_tables()[0]), *_economy(folder)]
    for version in (old, new):
        version.simulate(arguments, 2048)  # compiles
    _at_equal_error(old, new, arguments, 100_000)


def firms(old: Version, new: Version, folder: Path) -> None:
    print("firms: 243 firms, six models and seven scenarios")

    def options(given: dict) -> Arguments:
        found: Arguments = []
        for name, value in given.items():
            if isinstance(value, pd.DataFrame):
                value.to_csv(folder / f"{name}.csv", index=False)
                value = folder / f"{name}.csv"
            found += [f"--{name.replace('_', '-')}", value]
        return found[1:]  # the first table is the command's argument

    world, tables = folder / "world.xlsx", data.world_tables()
    old.run(["gvar", *options(tables), "--replications", "0", "-o", world])
    arguments = ["firms", *options(firm_tables(tables)), "--saved-model", world]
    for version in (old, new):
        version.simulate([*arguments, "--models", "M0", "--shock", "none"], 2048)  # compiles
    _at_equal_error(old, new, [*arguments, "--models", SIX], 200_000)


def million(old: Version, new: Version, folder: Path) -> None:
    print("var on a million loans, from a CSV file to the report")
    for version in (old, new):
        version.simulate(["var", *_book(folder, data.book10k_tables()[0])], 2048)  # compiles
    book, sectors = books.grown(1_000_000), data.book10k_tables()[1].index
    columns = {name: getattr(book, name) for name in ("ead", "lgd", "pd", "rho")}
    loans = pd.DataFrame(
        {"id": range(1, len(book.pd) + 1), "sector": sectors[book.sector]} | columns
    )
    _at_equal_error(old, new, ["var", *_book(folder, loans.round({"ead": 2, "pd": 8}))], 100_000)


def main(chosen: list[str]) -> None:
    parts = {part.__name__: part for part in (first, stress, firms, million)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = [
            "git",
            "archive",
            "--format=zip",
            "-o",
            str(folder / "old.zip"),
            RELEASE,
            "engine",
        ]
        subprocess.run(archive, cwd=ROOT, check=True)
        shutil.unpack_archive(folder / "old.zip", folder)
        old = Version(folder / "engine", folder / "old")
        new = Version(ROOT / "engine", folder / "new")
        for part in chosen or parts:
            parts[part](old, new, folder)


if __name__ == "__main__":
    main(sys.argv[1:])
