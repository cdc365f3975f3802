"""How often the 95% intervals cover the exact values of nine books.

python -m benchmarks.coverage [SEEDS] [TRIALS] [METHOD]
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.books import Book, by_obligor
from benchmarks.data import shared
from tailbook._loss.simulation import Sampling, simulate
from tests.evidence.books import exact_books, fine_grained_book
from tests.evidence.convolution import exact_law

_ROUNDING = 0.0005  # the reference books' values have three decimals
_CRITICAL = 2.04  # Student's t for the engine's 32 replicates


def reference_cases(folder: Path) -> Iterator[tuple[str, Book, dict]]:
    for name, case in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items():
        df = float(case["options"].split()[-1]) if "--df" in case["options"] else None
        matrix = pd.DataFrame([[1.0]], index=["all"])
        if (beside := folder / f"{name}.correlations.csv").exists():
            matrix = pd.read_csv(beside, index_col=0)
        yield name, by_obligor(pd.read_csv(folder / f"{name}.csv"), matrix, df), case


def synthetic_cases(books: dict) -> Iterator[tuple[str, Book, dict]]:
    for name, book in books.items():
        law = exact_law(book)
        tail = [
            {
                "level": level,
                "var": law.var(level),
                "es": law.es(level),
                "largest_es_contribution": law.largest_es_contribution(level),
            }
            for level in (0.99, 0.999, 0.9997)
        ]
        case = {"largest": law.largest, "unexpected_loss": law.unexpected_loss, "tail": tail}
        yield name, by_obligor(book.loans, book.correlations, book.df), case


def main(seeds: int = 100, trials: int = 4096, method: str = "auto") -> None:
    folder = shared("reference/loss", "the tests' synthetic books of the same kinds")
    print(f"Per cent covered, of {seeds} seeds with {trials:,} trials ({method}); * in families")
    print(f"{'':15}VaR 99, 99.9, 99.97 | ES likewise | UL | the largest ES 99.9% contribution")
    eight = reference_cases(folder) if folder else synthetic_cases(exact_books())
    for name, book, case in chain(eight, synthetic_cases({"fine_grained": fine_grained_book()})):
        largest, hits = list(book.names).index(case["largest"]), []
        for seed in range(seeds):
            run = simulate(book.model(), book.exposures(), Sampling(trials, seed, method))
            law, parts, exact = run.losses(), run.contributions(0.999), case["tail"]
            mark = "*" * run.sampler.mixture.families
            pairs = [(law.var(row["level"]), row["var"]) for row in exact]
            pairs += [(law.es(row["level"]), row["es"]) for row in exact]
            pairs += [(law.sd(), case["unexpected_loss"])]
            miss = abs(parts.es[largest] - exact[1]["largest_es_contribution"])
            hits.append(
                [found.low - _ROUNDING <= true <= found.high + _ROUNDING for found, true in pairs]
                + [miss <= _CRITICAL * parts.es_std_error[largest] + _ROUNDING]
            )
        print(f"{name + mark:15}" + "".join(f"{100 * rate:6.1f}" for rate in np.mean(hits, axis=0)))


if __name__ == "__main__":
    main(*(int(word) if word.isdigit() else word for word in sys.argv[1:]))
