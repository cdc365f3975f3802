"""Seeded synthetic books whose losses are whole numbers, so that their exact law can be found."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Book:
    """``loadings`` has each sector's correlation with one common factor; ``df`` is the t copula's.

    Every loan's loss at default is a whole multiple of ``unit``.
    """

    loans: pd.DataFrame
    loadings: dict[str, float] = field(default_factory=lambda: {"all": 0.0})
    df: float | None = None
    unit: float = 1.0

    @property
    def correlations(self):
        names, loadings = list(self.loadings), list(self.loadings.values())
        matrix = np.outer(loadings, loadings).round(12)
        np.fill_diagonal(matrix, 1)
        return pd.DataFrame(matrix, pd.Index(names, name="sector"), names)

    @property
    def arguments(self):
        """The book as the keywords of ``tailbook.var``."""
        sectors = {"correlations": self.correlations} if len(self.loadings) > 1 else {}
        copula = {"copula": "t", "df": self.df} if self.df else {}
        return {"portfolio": self.loans, **sectors, **copula}


def loans_of(**columns):
    loans = pd.DataFrame(columns)
    ids = [f"L{number:05}" for number in range(1, len(loans) + 1)]
    return pd.DataFrame({"id": ids, "obligor": ids, "sector": "all"}).assign(**loans)


def drawn_loans(seed, count, rho, sectors=("all",), size=(1.0, 0.9)):
    """Lognormal PDs and sizes. ``rho`` is a range, and ``size`` the logarithm's mean and sd."""
    # RandomState's stream is frozen across numpy's versions, and rounding removes the last bits in
    # which platforms differ.
    random = np.random.RandomState(seed)
    return loans_of(
        sector=random.choice(list(sectors), count),
        ead=2 * np.ceil(random.lognormal(*size, count)),
        lgd=0.5,
        pd=random.lognormal(np.log(0.005), 1.0, count).clip(0.0003, 0.2).round(5),
        rho=random.uniform(*rho, count).round(3),
    )


def _several_loans():
    sectors = {"A": 0.9, "B": 0.6, "C": 0.4}
    obligors, random = drawn_loans(4, 300, (0.08, 0.3), sectors), np.random.RandomState(5)
    loans = obligors.iloc[random.randint(0, 300, 700)].reset_index(drop=True)
    # An obligor's loans differ in size and LGD, and do not stand together.
    lgd = random.choice([0.25, 0.5, 1.0], 700)
    ids = [f"Loan {number}" for number in range(1, 701)]
    return Book(loans.assign(id=ids, ead=random.randint(1, 7, 700) / lgd, lgd=lgd), sectors)


def _sovereigns():
    """Few and lumpy, with high PDs. One is in default, and one has nothing outstanding."""
    loans = drawn_loans(7, 60, (0.2, 0.2), size=(3.0, 1.2))
    loans["pd"] = np.resize([0.0001, 0.002, 0.015, 0.015, 0.04, 0.08, 0.5], 60)
    loans.loc[0, "pd"], loans.loc[1, "ead"] = 1.0, 0.0
    return Book(loans)


def fine_grained_book():
    """So many small names that the factors decide the tail, and trials come in families."""
    sectors = {"A": 0.8, "B": 0.6}
    return Book(drawn_loans(8, 1500, (0.15, 0.3), sectors, size=(0.0, 0.6)), sectors)


def exact_books():
    """A book of each kind that is hard in its own way.

    ``independent`` has no factor to shift. ``two_tails`` has two unrelated sectors, either of which
    can cause the tail, so that no single shift finds it.
    """
    seven, two = dict.fromkeys("ABCDEFG", 0.7), dict.fromkeys("AB", 0.0)
    return {
        "homogeneous": Book(loans_of(ead=[1.0] * 800, lgd=1.0, pd=0.012, rho=0.18)),
        "concentrated": Book(
            loans_of(ead=[90.0, 25.0] + [1.0] * 800, lgd=1.0, pd=0.004, rho=0.22),
        ),
        "independent": Book(drawn_loans(1, 600, (0, 0))),
        "seven_sectors": Book(drawn_loans(2, 1400, (0.08, 0.3), seven), seven),
        "two_tails": Book(drawn_loans(3, 800, (0.4, 0.5), two), two),
        "several_loans": _several_loans(),
        "student_t": Book(drawn_loans(6, 120, (0.08, 0.3)), df=5),
        "sovereigns": _sovereigns(),
    }
