"""Two simulations that are not grids of methods: effect-size coverage and calibrate's accuracy."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import posthoc
from posthoc.simulation.population import Group
from posthoc.simulation.shapes import Shape


def _effects(values: np.ndarray, paired: bool, estimator: str) -> pd.DataFrame:
    """`values` is (data sets, 2, n)."""
    n = values.shape[-1]
    data = pd.DataFrame(values.reshape(len(values), -1).T).add_prefix("y")
    data = data.copy().assign(side=np.repeat([1, 2], n), id=np.tile(range(n), 2))
    roles = {"within": "side", "subject": "id"} if paired else {"between": "side"}
    # The effect size does not depend on the test, so the test gets few resamples.
    return posthoc.compare(
        data, value="y*", estimator=estimator, n_resamples=19, interval="none", **roles
    ).table


def effect_coverage(replications: int = 2000) -> pd.DataFrame:
    """How often the 95% interval holds the population effect size, for a shift of 0.8."""
    rng, rows = np.random.default_rng(20), []
    for paired, name in product((False, True), ("normal", "g-and-h:0.5,0", "g-and-h:0,0.2")):
        group = Group((Shape.parse(name),) * 2, ((1, 0.5 * paired), (0.5 * paired, 1)))
        population = group.transform(rng.standard_normal((1, 2, 100_000))) + np.c_[[0.8, 0]]
        for estimator in ("trimmed", "mean", "mom"):
            truth = _effects(population, paired, estimator)["effect_size"][0]
            for n in (10, 20, 50):
                values = (
                    group.transform(rng.standard_normal((replications, 2, n))) + np.c_[[0.8, 0]]
                )
                table = _effects(values, paired, estimator)
                covered = (table["effect_low"] <= truth) & (truth <= table["effect_high"])
                rows.append(
                    ("paired" if paired else "independent", estimator, name, n, covered.mean())
                )
    return pd.DataFrame(rows, columns=["design", "estimator", "distribution", "n", "value"])


def calibration_accuracy(data_sets: int = 40) -> pd.DataFrame:
    """calibrate on data sets from known populations, beside the true rates."""
    rng, rows = np.random.default_rng(21), []
    methods = {"signflip": {"method": "signflip", "n_resamples": 319}, "tukey": {"method": "tukey"}}
    for name, sizes in product(("normal", "lognormal"), ([10, 15, 20], [30, 45, 60])):
        spreads, shift = [3, 2, 1], round(8 / sizes[0] ** 0.5, 1)
        grid = {
            "sizes": [sizes],
            "spreads": [spreads],
            "distribution": name,
            "shifts": [0, {"first": shift}],
        }
        tables = [
            posthoc.simulate({"replications": 20_000, "methods": methods, "grid": [grid]}).table
        ]
        for seed in range(data_sets):
            margins = (replace(Shape.parse(name), spread=spread) for spread in spreads)
            data = {g: margin(rng.standard_normal(sizes[g])) for g, margin in enumerate(margins)}
            keywords = {"method": list(methods), "shift": shift, "n_resamples": 319, "rng": seed}
            tables.append(posthoc.calibrate(data, **keywords).table)
        for method, (scenario, measure) in product(methods, ((1, "fwe"), (2, "any_power"))):
            keys = ["method", "scenario", "measure"]
            truth, *estimates = (
                t.set_index(keys)["value"][method, scenario, measure] for t in tables
            )
            low, middle, high = np.quantile(estimates, [0.1, 0.5, 0.9])
            rows.append(
                (name, " ".join(map(str, sizes)), method, measure, truth, middle, low, high)
            )
    columns = [
        "distribution",
        "sizes",
        "method",
        "measure",
        "true",
        "median estimate",
        "10%",
        "90%",
    ]
    return pd.DataFrame(rows, columns=columns)
