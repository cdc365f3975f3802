"""The loss engine's speed and precision beside the NumPy baseline, in one run.

python -m benchmarks.engine [plain] [precision] [contributions] [scale] [vectors] [report]
"""

from __future__ import annotations

import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
from collections import ChainMap
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest.mock import patch

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import tailbook
from benchmarks import books, data
from benchmarks.baseline import numpy_losses
from benchmarks.timing import stopwatch, timed
from tailbook._loss import conditional_kernels, family_kernels, kernels, variates
from tailbook._loss.simulation import Sampling, simulate

TARGET_ERROR = 0.005


def seconds(work: Callable[[], object], rounds: int = 3) -> float:
    return timed(work, rounds=rounds).clock


def baseline_per_trial(book: books.Book) -> float:
    return seconds(partial(numpy_losses, book, 4000)) / 4000


def plain() -> None:
    print("Plain trials, microseconds each: NumPy | one core | two cores")
    for name, book in books.variations().items():
        run = partial(simulate, book.model(), book.exposures())
        trials = 400_000 if name == "book10k" else 100_000
        sides = [(partial(numpy_losses, book, 4000), 4000)]
        sides += [
            (partial(run, Sampling(trials, method="plain", threads=n)), trials) for n in (1, 2)
        ]
        # The sides take turns, so that a drift in the machine's speed reaches them all.
        rounds = [[seconds(work, 1) / count for work, count in sides] for _ in range(5)]
        peer, one, two = np.min(rounds, axis=0)
        print(
            f"  {name:24}{peer * 1e6:7.1f}{one * 1e6:7.2f}{two * 1e6:7.2f}"
            f"   {peer / one:5.1f} times the baseline, and {one / two:.2f} times that on two"
        )


def precision(seeds: int = 150) -> None:
    book, exact = books.book10k(), books.book10k_var()
    model, exposures = book.model(), book.exposures()

    def var(trials: int, seed: int, method: str = "auto") -> float:
        sampling = Sampling(trials, seed, method, threads=1)
        return simulate(model, exposures, sampling).losses().var(0.999).value

    def error(values: list[float]) -> float:
        return float(np.sqrt(np.mean((np.array(values) / exact - 1) ** 2)))

    # The baseline's trials have the same law as plain ones, and its error falls as their root.
    plain_error = error([var(50_000, seed, "plain") for seed in range(seeds)])
    needed = 50_000 * (plain_error / TARGET_ERROR) ** 2
    peer = needed * baseline_per_trial(book)
    print(f"VaR 99.9% on book10k, one core; root mean squared error over {seeds} seeds")
    print(f"  NumPy needs {needed:,.0f} trials for {TARGET_ERROR:.1%}: {peer:.0f} s")
    for trials in (5120, 6144, 7168, 8192, 10240, 12288):
        with stopwatch(seeds) as took:
            reached = error([var(trials, seed) for seed in range(seeds)])
        each = took.clock
        print(f"  auto, {trials:,} trials, with its search: {reached:.2%} in {each:.3f} s")
        if reached <= TARGET_ERROR:
            print(f"  {peer / each:,.0f} times sooner")
            break

    loans, matrix = data.book10k_tables()

    def whole_call(seed: int) -> float:
        result = tailbook.var(loans, matrix, precision=0.01, levels=[0.999], seed=seed, threads=1)
        return float(result.tail["var"].iloc[0])

    whole_call(0)
    with stopwatch(seeds) as took:
        reached = error([whole_call(seed) for seed in range(seeds)])
    print(f"  tailbook.var at a precision of 1%, to its table: {reached:.2%} in {took.clock:.3f} s")
    print(f"  {peer / took.clock:,.0f} times sooner")


def contributions(seeds: int = 10, trials: int = 14_000) -> None:
    book = books.book10k()
    run = partial(simulate, book.model(), book.exposures())
    with stopwatch(seeds) as took:
        parts = [
            run(Sampling(trials, seed, threads=1)).contributions(0.999) for seed in range(seeds)
        ]
    each = took.clock
    es = np.array([part.es for part in parts])
    spread = np.median(es.std(axis=0, ddof=1) / es.mean(axis=0))
    reported = np.median([part.es_std_error / part.es for part in parts])
    print(
        f"ES 99.9% contributions on book10k, one core, {trials:,} trials: {each:.2f} s; median "
        f"error {spread:.2%} over {seeds} seeds, and {reported:.2%} as reported"
    )


def _whole_run(obligors: int, method: str, trials: int) -> tuple[float, float, int]:
    small, book = books.book10k(), books.grown(obligors)
    simulate(small.model(), small.exposures(), Sampling(2000, method=method)).contributions(0.99)
    process = psutil.Process()
    peak = process.memory_info().rss

    def watch(*_: object) -> None:
        nonlocal peak
        peak = max(peak, process.memory_info().rss)

    with stopwatch() as simulating:
        run = simulate(book.model(), book.exposures(), Sampling(trials, method=method), watch)
    with stopwatch() as splitting:
        run.contributions(0.999)
    if sys.platform == "linux":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return simulating.clock, splitting.clock, peak


def scale() -> None:
    data.reference_book10k()  # says which book the other processes will grow
    print("On all cores: simulation | contributions | the process's peak memory")
    for method, trials in (("plain", 100_000), ("auto", 10_000)):
        print(f"  {trials:,} trials")
        for obligors in (10_000, 100_000, 1_000_000):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                first, second, peak = pool.submit(_whole_run, obligors, method, trials).result()
            print(f"  {method:6}{obligors:>10,}{first:8.2f} s{second:8.2f} s{peak / 1e6:7.0f} MB")


def _vector_instructions() -> dict[str, int]:
    for book in (books.grown(100), books.book10k()):
        simulate(book.model(), book.exposures(), Sampling(2000)).contributions(0.99)
    found = {}
    for name, kernel in ChainMap(
        *map(vars, (variates, kernels, family_kernels, conditional_kernels))
    ).items():
        for signature in getattr(kernel, "signatures", [])[:1]:
            found[name] = len(
                re.findall(r"%[yz]mm\d+$|\.(?:2d|4s|8h)$", kernel.inspect_asm(signature), re.M)
            )
    return found


def vectors() -> None:
    print("Wide vector instructions in each kernel's machine code, with what it calls")
    # Cached code cannot be inspected, so it is compiled afresh.
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, NUMBA_CACHE_DIR=folder),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
    ):
        for name, count in pool.submit(_vector_instructions).result().items():
            print(f"  {name:20}{count:6}")


def report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}

        def run(*arguments: str) -> None:
            command = [sys.executable, "-m", "tailbook", *arguments]
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)

        print(f"tailbook --help: {seconds(partial(run, '--help')):.2f} s")
        demo = partial(run, "demo", "var")
        print(f"tailbook demo var: {seconds(demo, 1):.1f} s at first, then {seconds(demo):.1f} s")


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (plain, precision, contributions, scale, vectors, report)
    }
    with threadpool_limits(1):
        for chosen in sys.argv[1:] or parts:
            parts[chosen]()
