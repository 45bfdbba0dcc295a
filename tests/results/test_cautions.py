import numpy as np
import pandas as pd
import pytest

import posthoc


def warned(
    n, function=posthoc.compare, role="repeated", cells=4, spread=1, rounded=False, **keywords
):
    x = np.random.default_rng(0).normal(size=(n, cells)) * np.linspace(1, spread, cells)
    data = pd.DataFrame(x.round() if rounded else x)
    return " ".join(function(data, **{role: list(data)}, **keywords).warnings)


@pytest.mark.parametrize(
    "keywords",
    [
        {"method": "percentile"},
        {"method": "percentile", "estimator": "trimmed"},
        {"method": "percentile", "estimator": "trimmed", "role": "groups"},
        {"method": "percentile-adjusted", "estimator": "onestep"},
        {"method": "percentile-adjusted", "estimator": "trimmed"},
        {"method": "johnsson", "role": "groups"},
    ],
    ids=str,
)
def test_liberal_methods_warn_at_11_subjects_and_not_at_60(keywords):
    assert "liberal" in warned(11, **keywords)
    assert "liberal" not in warned(60, **keywords)


@pytest.mark.parametrize("role", ["repeated", "groups"])
def test_the_default_needs_no_warning(role):
    assert "liberal" not in warned(10, role=role, spread=4)


@pytest.mark.parametrize("role", ["repeated", "groups"])
def test_signflip_warns_of_ties_in_small_samples_or_with_the_median_or_mom(role):
    tied = {"role": role, "rounded": True, "method": "signflip"}
    assert "rating scale" in warned(12, **tied)
    assert "rating scale" not in warned(40, **tied)
    assert "prefer method 'permutation'" in warned(200, **tied, estimator="median")
    assert "prefer method 'permutation'" in warned(80, **tied, estimator="mom")
    assert "rating scale" not in warned(200, role=role, estimator="median")


def test_warnings_that_depend_on_more_than_size():
    assert "this many repeated cells" in warned(
        20, posthoc.omnibus, cells=6, method="wald", estimator="quantile"
    )
    assert "paper's reference" in warned(20, posthoc.omnibus, method="wald", reference="paper")
    assert "assumes symmetry" in warned(200, method="t", estimator="huber")
    assert "equal spreads" in warned(30, role="groups", spread=4, method="scheffe")
    assert "equal spreads" not in warned(30, role="groups", method="scheffe")
    skewed = {"a": np.arange(20.0) ** 6, "b": np.arange(20.0)}
    assert "skewed" in " ".join(posthoc.compare(skewed, method="games-howell").warnings)
    assert "little power" in warned(3, role="groups", method="signflip")
    assert "does not control" in warned(30, method="t", adjust="fdr")
