"""Whole public calls beside the same work done by peers. Answers are checked before timing."""

import contextlib
import io
from functools import partial

import numpy as np
import pandas as pd
import peers
from timing import ms, seconds, shared_or_alike, show

import posthoc
from posthoc.arrays import Floats
from posthoc.distributions.skew_t_model import Model, fit_skew_t

SIDES = ["north", "east", "south", "west"]


def table(data: object, **keywords: object) -> pd.DataFrame:
    return posthoc.compare(data, **keywords).table


def agree(ours: Floats, theirs: Floats, resamples: int) -> None:
    """Within four Monte Carlo standard errors of the difference of two two-sided p-values."""
    p = (np.asarray(ours) + np.asarray(theirs)) / 2
    allowed = 4 * np.sqrt(2 * p * (2 - p) / resamples) + 4 / resamples
    assert (np.abs(ours - theirs) <= allowed).all(), (ours, theirs)


def versus(work: str, data: object, keywords: dict[str, object], peer: float, target: int) -> None:
    ours = seconds(partial(table, data, **keywords))
    bare = seconds(partial(table, data, **keywords, effect_size=False))
    measured = f"{ms(ours)} against {ms(peer)}: {peer / ours:,.1f} times ({peer / bare:,.1f})"
    show(work, measured, f"{target:,} times", peer / ours >= target)


def percentile() -> None:
    large = pd.DataFrame(np.random.default_rng(0).standard_t(5, (1000, 4)), columns=SIDES)
    for name, data, total in (
        ("cork", posthoc.datasets.cork(), 10_000),
        ("n = 1,000", large, 10_000),
    ):
        for estimator in ("mom", "trimmed"):
            keywords = {
                "repeated": SIDES,
                "method": "percentile",
                "estimator": estimator,
                "n_resamples": total,
            }
            peer = partial(peers.scipy_percentile, data[SIDES].to_numpy(float), estimator, total)
            agree(table(data, **keywords)["p_raw"], peer(), total)
            versus(
                f"`percentile`, {estimator}, {name}, against SciPy",
                data,
                keywords,
                seconds(peer),
                15 if name == "cork" else 60,
            )
    ours = seconds(partial(table, large, **keywords))
    draws = seconds(lambda: np.random.default_rng(0).integers(1000, size=(10_000, 1000)))
    measured = f"{ms(ours)} against {ms(draws)}: {ours / draws:.1f} times as long"
    show("The last, against only drawing its indices", measured, "3 times", ours / draws <= 3)


def hypothesize() -> None:
    from hypothesize.compare_groups_with_single_factor import rmmcppb
    from hypothesize.utilities import trim_mean

    cork = posthoc.datasets.cork()[SIDES]
    keywords = {
        "repeated": SIDES,
        "method": "percentile",
        "estimator": "trimmed",
        "n_resamples": 10_000,
    }
    answers = []
    with contextlib.redirect_stdout(io.StringIO()):
        peer = seconds(
            lambda: answers.append(rmmcppb(cork, trim_mean, 0.2, nboot=10_000)), warm=False
        )
    agree(table(cork, **keywords)["p_raw"], answers[0]["output"]["p_value"].to_numpy(float), 10_000)
    versus("`percentile`, trimmed, cork, against hypothesize", cork, keywords, peer, 1000)


def signflip() -> None:
    cork = posthoc.datasets.cork()
    chicks = shared_or_alike("chickwts.csv", "weight", "feed", [12, 10, 12, 11, 14, 12])
    groups = [x.to_numpy(float) for _, x in chicks.groupby("feed")["weight"]]
    cases = {
        "cork": (
            cork,
            {"repeated": SIDES, "method": "signflip"},
            partial(peers.numpy_signflip_repeated, cork[SIDES].to_numpy(float), 9999),
        ),
        "chickwts": (
            chicks,
            {"value": "weight", "between": "feed", "method": "signflip"},
            partial(peers.numpy_signflip_independent, groups, 9999),
        ),
    }
    for name, (data, keywords, peer) in cases.items():
        agree(table(data, **keywords)["p_adj"], peer()[0], 9999)
        versus(f"`signflip`, {name}, against vectorised NumPy", data, keywords, seconds(peer), 25)


def overhead() -> None:
    """What a small call costs, beside SciPy's one test."""
    from scipy import stats

    x = np.random.default_rng(0).normal(size=(2, 10))
    data = pd.DataFrame({"g": np.repeat(["a", "b"], 10), "y": x.ravel()})
    for estimator, trim in (("trimmed", 0.2), ("mean", 0)):
        run = partial(table, data, value="y", between="g", method="t", estimator=estimator)
        peer = partial(stats.ttest_ind, *x, equal_var=False, trim=trim)
        np.testing.assert_allclose(run()["p_raw"], peer().pvalue)
        ours, theirs = np.median([(seconds(run, 0.1), seconds(peer, 0.1)) for _ in range(9)], 0)
        measured = f"{ms(ours)} against {ms(theirs)}: {ours / theirs:.1f} times as long"
        show(
            f"`t` on two groups of 10, {estimator}, against `ttest_ind`",
            measured,
            "4 times",
            ours <= 4 * theirs,
        )


def permutation() -> None:
    """Up to 13 subjects signflip is a pure sign-flip test, which SciPy can state."""
    from scipy import stats

    cork = posthoc.datasets.cork()[SIDES].head(13)
    scores = peers.differences(cork.to_numpy(float))
    peer = partial(
        stats.permutation_test,
        (scores,),
        peers.floored_t,
        permutation_type="samples",
        axis=-1,
        alternative="greater",
    )
    agree(table(cork, repeated=SIDES, method="signflip")["p_raw"], peer().pvalue, 10**12)
    versus(
        "`signflip`, 13 cork trees, against `permutation_test`",
        cork,
        {"repeated": SIDES, "method": "signflip"},
        seconds(peer),
        25,
    )


def skew_t() -> None:
    asg = posthoc.datasets.asg()
    groups = [x.to_numpy() for _, x in asg.groupby("serum")["asg"]]
    fit = partial(fit_skew_t, [x[None] for x in groups], Model(penalised=False))
    height, peer_height = fit().loglik.item(), peers.scipy_skew_t(groups)
    assert height >= peer_height - 1e-6
    ours, peer = seconds(fit), seconds(partial(peers.scipy_skew_t, groups))
    heights = f"log-likelihood {height:.2f} against {peer_height:.2f}"
    measured = f"{ms(ours)} against {ms(peer)}: {peer / ours:.0f} times; {heights}"
    show(
        "One skew-t fit to ASG (9 starts), against `minimize` (1 start)",
        measured,
        "20 times",
        peer / ours >= 20,
    )
    whole = seconds(
        partial(table, asg, value="asg", between="serum", method="modified-t"), warm=False
    )
    measured = f"{ms(whole)}: {whole / peer:.0f} SciPy fits"
    show(
        "`modified-t` on ASG, 9,999 samples, all refitted",
        measured,
        "200 fits",
        whole / peer <= 200,
    )
