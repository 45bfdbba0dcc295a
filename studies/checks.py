"""Simulations that are not grids of methods: coverage, calibration, the FDR and large samples."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

import posthoc
from posthoc.simulation.population import Group
from posthoc.simulation.shapes import Shape

_WIDER = "normal, the first group twice as wide"


def _effects(values: np.ndarray, paired: bool, estimator: str) -> pd.DataFrame:
    """`values` is (data sets, 2, n)."""
    n = values.shape[-1]
    data = pd.DataFrame(values.reshape(len(values), -1).T).add_prefix("y")
    data = data.copy().assign(side=np.repeat([1, 2], n), id=np.tile(range(n), 2))
    roles = {"within": "side", "subject": "id"} if paired else {"between": "side"}
    # But for ranks, the effect size does not depend on the test, which so gets few resamples.
    test = {"estimator": estimator, "n_resamples": 19}
    test = {"method": "hodges-lehmann", "n_resamples": 999} if estimator == "shift" else test
    return posthoc.compare(data, value="y*", interval="none", **test, **roles).table


def effect_coverage(replications: int = 2000) -> pd.DataFrame:
    """How often the 95% interval holds the population effect size, for a shift of 0.8."""
    rng, rows = np.random.default_rng(20), []
    for paired, name in product((False, True), ("normal", "g-and-h:0.5,0", "g-and-h:0,0.2")):
        group = Group((Shape.parse(name),) * 2, ((1, 0.5 * paired), (0.5 * paired, 1)))
        population = group.transform(rng.standard_normal((1, 2, 100_000))) + np.c_[[0.8, 0]]
        for estimator in ("shift", "trimmed", "mean", "mom"):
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


def false_discoveries(screens: int = 100, outcomes: int = 2000) -> pd.DataFrame:
    """The default's realised FDR, with 1% of the outcomes shifted by 3 or 6 standard deviations."""
    rng, rows, real = np.random.default_rng(22), [], outcomes // 100
    names = ("normal", "g-and-h:0,0.3", "exponential", "lognormal", "uniform", _WIDER)
    sizes_tried = ((3, 3), (5, 5), (3, 6), (10, 10), (8, 16), (25, 25))
    for name, sizes, shift in product(names, sizes_tried, (3, 6)):
        shares, shape = [], Shape.parse("normal" if name == _WIDER else name)
        spread = shape(rng.standard_normal(100_000)).std()
        for _ in range(screens):
            x = shape(rng.standard_normal((sum(sizes), outcomes))) / spread
            x[: sizes[0]] *= 1 + (name == _WIDER)
            x[: sizes[0], :real] += shift
            x /= np.sqrt(rng.chisquare(6, outcomes))  # The outcomes differ in spread, as genes do.
            data = pd.DataFrame(x).add_prefix("y").assign(g=np.repeat(["a", "b"], sizes))
            keywords = {"value": "y*", "between": "g", "error_rate": "fdr", "effect_size": False}
            found = posthoc.compare(data, **keywords).table["reject"].fillna(False).to_numpy(bool)
            shares.append(found[real:].sum() / max(found.sum(), 1))
        rows.append((name, f"{sizes[0]} and {sizes[1]}", np.mean(shares)))
    return pd.DataFrame(rows, columns=["distribution", "sizes", "value"])


def against_a_constant(count: int = 4000) -> pd.DataFrame:
    """How often the default rejects the true mean of discrete data."""
    rng, rows = np.random.default_rng(26), []
    ceiling, floor = np.array([2, 3, 10, 25, 60]) / 100, np.array([80, 10, 5, 3, 2]) / 100
    kinds = {
        "yes or no, 5% or 50% yes": [([0.95, 0.05], 0), ([0.5, 0.5], 0)],
        "counts, with a mean of 0.3 or 3": [(stats.poisson(m).pmf(range(25)), 0) for m in (0.3, 3)],
        "ratings, 60% or 80% at one end": [(ceiling, 1), (floor, 1)],
    }
    for (name, shapes), n in product(kinds.items(), (10, 20, 50)):
        for chances, lowest in shapes:
            scale = np.arange(len(chances)) + lowest
            x = rng.choice(scale, (n, count), p=chances / np.sum(chances))
            data = pd.DataFrame(x).add_prefix("y")
            table = posthoc.compare(
                data, value="y*", against=scale @ chances, effect_size=False
            ).table
            rows.append((name, n, table["reject"].fillna(False).mean()))
    return pd.DataFrame(rows, columns=["data", "n", "value"])


def large_sample_agreement(data_sets: int = 30) -> pd.DataFrame:
    """max-t's smallest adjusted p-value less signflip's, where it lies between .02 and .1."""
    rng, rows = np.random.default_rng(23), []
    for name, n in product(("normal", "g-and-h:0,0.3", "lognormal"), (20, 200, 2000)):
        shape, found = Shape.parse(name), 0
        centre = posthoc.estimators.trimmed_mean(shape(rng.standard_normal(1_000_000)))
        while found < data_sets:
            data = {g: g * (shape(rng.standard_normal(n)) - centre) for g in (1, 2, 3)}
            keywords = {"estimator": "trimmed", "effect_size": False}
            analytic = posthoc.compare(data, method="max-t", **keywords).table["p_adj"].min()
            if 0.02 < analytic < 0.1:
                drawn = posthoc.compare(data, method="signflip", rng=found, **keywords)
                rows.append((name, n, analytic - drawn.table["p_adj"].min()))
                found += 1
    return pd.DataFrame(rows, columns=["distribution", "n", "value"])
