"""The size of the test of persistence: how often it rejects at 5% where shocks are independent.

python -m benchmarks.hazard_persistence [SEEDS]
"""

import sys

import numpy as np
from scipy import special

from tailbook._hazard.estimation import fit
from tailbook._hazard.grammar import parse
from tailbook._hazard.persistence import autocorrelation
from tailbook._hazard.request import Request
from tailbook._hazard.rows import Category, History
from tailbook._loss.links import LINKS, index_of, probability

# Periods, clusters, the most rows of a cell, the PD without a shock, and the shock's sd.
DESIGNS = {
    "20 periods, 15 clusters, 1 to 4 rows": (20, 15, 4, 0.17, 1.2),
    "20 periods, 30 clusters, 1 to 4 rows, rare defaults": (20, 30, 4, 0.05, 1.2),
    "15 periods, 3 clusters, 1 to 300 rows": (15, 3, 300, 0.05, 0.5),
}


def p_value(seed, link, periods, clusters, most, pd, sd):
    random = np.random.default_rng(seed)
    cell = np.repeat(
        np.arange(periods * clusters), random.integers(1, most + 1, periods * clusters)
    )
    x, shocks = random.normal(size=len(cell)), random.normal(0, sd, periods * clusters)
    scale = 0.55 if link == "probit" else 1.0
    index = index_of(link, pd) + scale * (0.6 * x + shocks[cell])
    defaults = 1.0 * (random.random(len(cell)) < probability(link, index))
    cluster = Category(tuple(map(str, range(clusters))), cell % clusters)
    history = History(cell // clusters, defaults, np.ones(len(cell)), {"x": x}, cluster=cluster)
    found = fit(Request(parse("default ~ x"), link, "cluster", True, cluster="cluster"), history)
    test = autocorrelation(found.likelihood, found.point, np.arange(periods))
    return float(special.chdtrc(1, test.statistic)) if test else 1.0


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for name, design in DESIGNS.items():
        for link in LINKS:
            found = np.array([p_value(seed, link, *design) for seed in range(seeds)])
            print(f"{name}, {link}: {(found < 0.05).mean():.1%}; least p-value {found.min():.1g}")
