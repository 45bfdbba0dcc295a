"""Where users wait: whole genomes, large samples, linear models and the first run."""

import io
import itertools
import sys
import tempfile
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from against_peers import agree, table
from scipy import stats
from timing import isolated, ms, process, seconds, shared_or_alike, show

import posthoc
from posthoc.arrays import Floats

PROGRAM = str(Path(sys.executable).with_name("posthoc"))
IMPORTS = process(sys.executable, "-c", "import pandas, scipy.stats")
GENES = {"value": "g*", "between": "side", "error_rate": "fdr", "effect_size": False}


def as_long(work: str, ours: float, peer: float, target: float) -> None:
    measured = f"{ms(ours)} against {ms(peer)}: {ours / peer:.1f} times as long"
    show(work, measured, f"{target:g} times", ours / peer <= target)


def as_fast(work: str, ours: float, peer: float, target: float) -> None:
    measured = f"{ms(ours)} against {ms(peer)}: {peer / ours:.0f} times as fast"
    show(work, measured, f"{target:g} times", peer / ours >= target)


def _genes(x: Floats) -> pd.DataFrame:
    return pd.DataFrame(x).add_prefix("g").assign(side=np.repeat(["a", "b"], 10))


def genome() -> None:
    x = np.random.default_rng(0).normal(size=(20, 20_000))
    x[:10, :20] += 4
    data = _genes(x)

    def peer(**keywords: float) -> Floats:
        return stats.false_discovery_control(stats.ttest_ind(x[:10], x[10:], **keywords).pvalue)

    yuen, run = partial(peer, trim=0.2, equal_var=False), partial(table, data, method="t", **GENES)
    np.testing.assert_allclose(run()["p_adj"], yuen())
    as_long("20,000 outcomes, FDR, `t`, against `ttest_ind`", seconds(run), seconds(yuen), 3)
    run = partial(table, data, **GENES)
    as_long("The same by the default, `moderated-t`", seconds(run), seconds(peer), 4)
    found = int(run()["reject"][:20].sum())
    show(
        "Of 20 outcomes shifted by 4 SD, those that the default finds",
        str(found),
        "10",
        found >= 10,
    )


def genome_file() -> None:
    x = np.random.default_rng(0).normal(8, 1, (20_000, 20)).round(4)
    names = [f"{side}{i}" for side in ("ctrl", "drug") for i in range(1, 11)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "genes.csv")
        pd.DataFrame(x, [f"G{i}" for i in range(len(x))], names).rename_axis("gene").to_csv(path)
        flags = "--transpose --value * --between group --error-rate fdr --format csv"
        run = process(PROGRAM, "compare", str(path), *flags.split())
        expected = x[:, :10].mean(1) - x[:, 10:].mean(1)
        np.testing.assert_allclose(
            pd.read_csv(io.BytesIO(run().stdout))["estimate"], expected, atol=1e-9
        )
        work = "A file of 20,000 genes in rows to its CSV, against importing pandas and scipy.stats"
        as_long(work, seconds(run, 8), seconds(IMPORTS, 5), 3)


def large_samples() -> None:
    x = np.random.default_rng(0).normal(size=(4, 100_000)) + 0.004 * np.arange(4)[:, None]
    data = pd.DataFrame({"g": np.repeat(list("abcd"), x.shape[1]), "y": x.ravel()})
    run = partial(table, data, value="y", between="g")
    np.testing.assert_allclose(run()["p_raw"][0], stats.brunnermunzel(*x[:2]).pvalue)
    peer = seconds(lambda: stats.tukey_hsd(*x, equal_var=False).confidence_interval())
    as_long("The default on 4 groups of 100,000, against `tukey_hsd`", seconds(run, 2), peer, 8)
    setup = "data = dict(enumerate(rng.normal(size=(4, {}))))"
    each = [
        isolated(setup.format(n), "posthoc.compare(data).table") for n in (100, 100_000, 1_000_000)
    ]
    small, large = (memory - each[0][1] for _, memory in each[1:])
    measured = f"{large:.0f} MB against {small:.0f} MB, in {ms(each[2][0])}"
    show(
        "Its memory for 4 groups of 1,000,000, against 100,000",
        measured,
        "12 times",
        large <= 12 * small,
    )


def ranks() -> None:
    x = np.random.default_rng(0).normal(size=(4, 12)) + 0.3 * np.arange(4)[:, None]

    def size(a: Floats, b: Floats, axis: int) -> Floats:
        return np.abs(stats.brunnermunzel(a, b, axis=axis, distribution="normal").statistic)

    def peer() -> Floats:
        pairs = combinations(x, 2)
        return np.array(
            [stats.permutation_test(p, size, alternative="greater", rng=0).pvalue for p in pairs]
        )

    data, seeds = dict(enumerate(x)), itertools.count(1)
    agree(table(data)["p_raw"], peer(), 9999)
    work, theirs = "The default on 4 groups of 12, against `permutation_test`", seconds(peer, 3)
    # A new seed makes each call draw its null afresh.
    as_fast(work, seconds(lambda: table(data, rng=next(seeds))), theirs, 50)


def tukey() -> None:
    chicks = shared_or_alike("chickwts.csv", "weight", "feed", [12, 10, 12, 11, 14, 12])
    groups = [x.to_numpy(float) for _, x in chicks.groupby("feed")["weight"]]
    run = partial(table, chicks, value="weight", between="feed", method="tukey")
    theirs = stats.tukey_hsd(*groups).confidence_interval().low[np.triu_indices(6, 1)]
    np.testing.assert_allclose(run()["ci_low"], theirs, atol=1e-5)
    peer = seconds(lambda: stats.tukey_hsd(*groups).confidence_interval())
    as_fast("`tukey` on chickwts, against `tukey_hsd`", seconds(run), peer, 50)


def ratings() -> None:
    x = (
        np.random.default_rng(0)
        .normal(3 + 0.2 * np.arange(4)[:, None], 1.1, (4, 30))
        .round()
        .clip(1, 5)
    )

    def welch(a: Floats, b: Floats, axis: int) -> Floats:
        spread = a.var(axis, ddof=1) / a.shape[axis] + b.var(axis, ddof=1) / b.shape[axis]
        return np.abs(a.mean(axis) - b.mean(axis)) / np.sqrt(spread)

    def peer() -> Floats:
        tests = (
            stats.permutation_test(pair, welch, alternative="greater", rng=0)
            for pair in combinations(x, 2)
        )
        return np.array([test.pvalue for test in tests])

    run = partial(table, dict(enumerate(x)), method="permutation")
    agree(run()["p_raw"], peer(), 9999)
    work = "`permutation` on 4 groups of 30 ratings, against `permutation_test`"
    as_fast(work, seconds(run), seconds(peer), 25)


def quantiles() -> None:
    x, deciles = np.random.default_rng(0).normal(size=(2, 200)), np.arange(1, 10) / 10

    def shift(a: Floats, b: Floats) -> Floats:
        return np.asarray(
            stats.mstats.hdquantiles(a, deciles) - stats.mstats.hdquantiles(b, deciles)
        )

    answers = []
    peer = seconds(
        lambda: answers.append(stats.bootstrap(x, shift, method="percentile", rng=0)), warm=False
    )
    run = partial(table, dict(enumerate(x)), quantiles=deciles, interval="pointwise")
    np.testing.assert_allclose(run()["ci_low"], answers[0].confidence_interval.low, atol=0.03)
    as_fast(
        "Deciles of two groups of 200, against `bootstrap` on `hdquantiles`", seconds(run), peer, 20
    )


def first_run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, values = Path(folder, "groups.csv"), np.random.default_rng(0).normal(5, 1, 48)
        pd.DataFrame({"g": np.repeat(list("abcd"), 12), "y": values}).to_csv(path, index=False)
        command = PROGRAM, "compare", str(path), "--value", "y", "--between", "g"
        firsts = (process(*command, NUMBA_CACHE_DIR=f"{folder}/{i}") for i in range(5))
        pairs = [(seconds(first, 1e-9, warm=False), seconds(IMPORTS, 1e-9)) for first in firsts]
    work = (
        "The first `posthoc compare`, on 4 groups of 12, against importing pandas and scipy.stats"
    )
    as_long(work, *np.median(pairs, 0), 0.8)


def many_outcomes() -> None:
    setup = (
        "data = pd.DataFrame(rng.normal(size=(20, {}))).add_prefix('g')\n"
        "data = data.assign(side=np.repeat(['a', 'b'], 10))\n"
        "posthoc.compare(data.iloc[:, -700:], value='g*', between='side', error_rate='fdr')"
    )
    call = "posthoc.compare(data, value='g*', between='side', error_rate='fdr').table"
    (small, _), (large, memory) = (isolated(setup.format(n), call) for n in (20_000, 200_000))
    measured = f"{ms(large)} against {ms(small)}: {large / small:.1f} times; {memory:.0f} MB"
    show(
        "200,000 outcomes against 20,000",
        measured,
        "12 times; 1 GB",
        large <= 12 * small and memory < 1024,
    )


def mixed() -> None:
    from statsmodels.formula.api import mixedlm

    def visits(subjects: int, times: int) -> pd.DataFrame:
        rng, (subject, time) = (
            np.random.default_rng(0),
            np.indices((subjects, times)).reshape(2, -1),
        )
        y = rng.normal(size=subjects)[subject] + rng.normal(size=len(time))
        data = pd.DataFrame({"id": subject, "time": time, "arm": subject % 2, "y": y})
        return data[rng.random(len(data)) > 0.1]

    roles = {"value": "y", "between": "arm", "within": "time", "subject": "id", "method": "mixed"}
    data, large = visits(100, 4), visits(1000, 8)

    def ours(**keywords: str) -> pd.DataFrame:
        return posthoc.compare(data, **roles, simple="arm", covariance="compound", **keywords).table

    def theirs() -> pd.Series:
        return mixedlm("y ~ C(arm) * C(time)", data, groups="id").fit().params

    np.testing.assert_allclose(ours()["estimate"][0], -theirs()["C(arm)[T.1]"], rtol=1e-3)
    as_fast("mixed on 100 subjects at 4 times, against MixedLM", seconds(ours), seconds(theirs), 5)
    separate = seconds(partial(ours, variance="separate"))
    as_fast("The same with a scale for each group", separate, seconds(theirs), 5)
    time = seconds(lambda: posthoc.compare(large, **roles).table)
    show("mixed on 1,000 subjects at 8 times, unstructured", ms(time), "3 s", time < 3)


def linear_model() -> None:
    setup = (
        "data = pd.DataFrame({{'g': rng.integers(4, size={0}),"
        " 'block': rng.integers(500, size={0}),"
        " 'x': rng.normal(size={0}), 'y': rng.normal(size={0})}})\nposthoc.compare"
    )
    call = "posthoc.compare(data, value='y', between='g', blocks='block', covariates='x').table"
    time, memory = isolated(setup.format(100_000), call)
    work = "100,000 rows in 500 blocks, with a covariate"
    show(work, f"{ms(time)}, {memory:.0f} MB", "1 GB", memory < 1024)
