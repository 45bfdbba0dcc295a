"""What goes wrong for users of other tools, as properties of every method."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import ROOT, said, samples

import posthoc
from posthoc.methods.catalogue import COMPARISONS
from posthoc.model.views import all_views
from posthoc.pipeline.auto import DEFAULTS
from posthoc.report.sentences import result_sentences
from posthoc.results.result import model_of

NUMBERS = [
    "estimate",
    "ci_low",
    "ci_high",
    "se",
    "statistic",
    "df",
    "p_raw",
    "p_adj",
    "effect_size",
    "effect_low",
    "effect_high",
]
LABELS = ["a", "b", "c", "d"]
METHODS = {"auto": DEFAULTS["auto"], **COMPARISONS}
del METHODS["binomial"]  # It takes only yes and no, against a constant, and has its own tests.


class Case:
    """A method on one kind of design, with seeded data in long form."""

    def __init__(self, method, repeated, **keywords):
        self.method, self.repeated, self.keywords = METHODS[method], repeated, keywords
        self.resamples = "n_resamples" in self.method.takes

    def __repr__(self):
        return "-".join(
            [self.method.name, "repeated" * self.repeated or "independent", *self.keywords.values()]
        )

    def data(self, seed=0, n=16, decimals=1):
        rng = np.random.default_rng(seed)
        y = (
            rng.standard_t(4, (4, n)) + rng.normal(size=n) * self.repeated + np.c_[[0, 0.3, 1, 2]]
        ).round(decimals)
        ids = np.tile(np.arange(n), 4) if self.repeated else np.arange(4 * n)
        return pd.DataFrame({"id": ids, "group": np.repeat(LABELS, n), "y": y.ravel()})

    def options(self, control="a", **more):
        options = {"method": self.method.name, **self.keywords}
        if self.resamples:
            options["n_resamples"] = 99 if self.method.name == "modified-t" else 499
        return options | ({"control": control} if self.method.contrasts == "control" else {}) | more

    def run(self, data, **more):
        roles = {"within": "group", "subject": "id"} if self.repeated else {"between": "group"}
        return posthoc.compare(data, **{"value": "y", **roles, **self.options(**more)})


CASES = [
    Case(name, False)
    for name, method in METHODS.items()
    if method.designs not in ("repeated", "paired")
]
CASES += [
    Case(name, True)
    for name, method in METHODS.items()
    if method.designs not in ("independent", "between")
]
CASES += [Case(name, True, scores="marginal") for name in ("percentile", "bootstrap-t", "t")]
CASES += [
    Case("t", True, estimator="quantile", scores="marginal"),
    Case("t", True, estimator="quantile"),
]
CASES += [Case("signflip", False, estimator="mom"), Case("signflip", True, estimator="huber")]
CASES += [Case("modified-t", False, estimator="wave"), Case("percentile", True, estimator="median")]

every_case = pytest.mark.parametrize("case", CASES, ids=repr)


@every_case
def test_1_row_order_and_layout_change_nothing(case):
    data = case.data()
    untouched, expected = data.copy(), case.run(data).table
    assert_frame_equal(data, untouched)
    shuffled = data.sample(frac=1, random_state=1).assign(id=lambda d: 1000 - d.id)
    assert_frame_equal(case.run(shuffled).table, expected, check_exact=True)
    wide = pd.DataFrame(data.y.to_numpy().reshape(4, -1).T, columns=LABELS).sample(
        frac=1, random_state=2
    )
    forms = (
        [(wide, {"repeated": LABELS})]
        if case.repeated
        else [(wide, {"groups": LABELS}), (dict(wide.items()), {})]
    )
    for table, roles in forms:
        assert_frame_equal(
            posthoc.compare(table, **roles, **case.options()).table[NUMBERS],
            expected[NUMBERS],
            check_exact=True,
        )


@every_case
def test_2_labels_stay_with_their_numbers(case):
    data, names = case.data(1), dict(zip(LABELS, ["a-0", "1", "NA", "Größe"], strict=True))
    before = case.run(data)
    categories = ["NA", "unused", "Größe", "a-0", "1"]
    after = case.run(
        data.assign(group=pd.Categorical(data.group.map(names), categories)),
        **{"control": "a-0"} if case.method.contrasts == "control" else {},
    )
    assert after.groups.group.tolist() == ["NA", "Größe", "a-0", "1"]
    assert_allclose(
        after.groups.set_index("group").estimate[list(names.values())], before.groups.estimate
    )
    rows = {(r.group1, r.group2): (r.estimate, r.p_adj) for r in after.table.itertuples()}
    rows |= {
        (b, a): (float(case.method.scale == "probability") - estimate, p)
        for (a, b), (estimate, p) in rows.items()
    }
    for row in before.table.itertuples():
        estimate, p = rows[names[row.group1], names[row.group2]]
        if case.keywords != {
            "estimator": "quantile"
        }:  # One order statistic is not symmetric in sign.
            assert (estimate, p) == pytest.approx((row.estimate, row.p_adj), abs=1e-9)


@every_case
def test_3_a_missing_value_is_an_absent_row(case):
    data = case.data(2)
    blanked, absent = (
        case.run(data.assign(y=data.y.mask(data.index.isin([3, 40])))),
        case.run(data.drop([3, 40])),
    )
    assert_frame_equal(blanked.table, absent.table, check_exact=True)
    assert "2 rows with no value" in blanked.settings["dropped"]
    if case.repeated and case.method.name != "mixed":  # That one keeps them.
        assert (absent.table.n1 == 14).all()
        assert "2 of 16 subjects as incomplete" in " ".join(str(absent).split())


@every_case
def test_4_duplicate_rows_need_an_aggregate(case):
    data = case.data(3)
    doubled = pd.concat([data, data.iloc[[5]]])
    with pytest.raises(posthoc.InputError, match="more than one row"):
        case.run(doubled, subject="id")
    assert_frame_equal(
        case.run(doubled, subject="id", aggregate="mean").table, case.run(data).table
    )
    if not case.repeated:
        with pytest.raises(posthoc.InputError, match="more than one group"):
            case.run(data.assign(id=data.id % 20), subject="id")


def degenerate(case, kind):
    data = case.data(4, decimals=6)
    last = data.group == "d"
    if kind == "tiny":
        return data.groupby("group").head(2) if case.repeated else data[~last | (data.id == 63)]
    values = {
        "constant": data.y.mask(last, 3.0),
        "two constant": data.y.mask(data.group >= "c", 1.0 + last),
        "all constant": data.y * 0 + 0.1,
        "zero mad": data.y.mask(last & (data.index % 4 > 0), 3.0),
        "binary": (data.y > 1.5) * 1.0,
    }
    return data.assign(y=values[kind])


@every_case
@pytest.mark.parametrize(
    "kind", ["constant", "two constant", "all constant", "tiny", "zero mad", "binary"]
)
def test_5_degenerate_data_gives_a_result_or_a_reason(case, kind):
    data = degenerate(case, kind)
    result = case.run(data)
    table = result.table
    failed = table.p_adj.isna()
    assert table.note[failed].str.startswith("Not tested").all()
    assert table.reject.isna().equals(failed)
    assert table.p_adj[~failed].between(0, 1).all()
    if kind == "all constant":
        assert failed.all()
    elif kind in ("constant", "zero mad") or (kind == "tiny" and not case.repeated):
        assert not failed[table.group1.ne("d") & table.group2.ne("d")].any()
    assert str(result)
    assert "NaN" not in result.to_json()
    assert_letters_match(result)


@every_case
@pytest.mark.parametrize("decimals", [0, 1])
def test_6_unit_and_origin_change_nothing(case, decimals):
    data = case.data(5, decimals=decimals)
    data["y"] *= 0.1
    expected = case.run(data).table
    assert expected.p_raw.dropna().between(1e-300, 1).all()
    noisy = (data.y + data.id / 7) - data.id / 7  # The same on paper, but for the last bit.
    for y, unit in [
        (data.y * 1e-9, 1e-9),
        (data.y + 1e6, 1),
        (data.y * 1e9 / 3, 1e9 / 3),
        (data.y * 25.4, 25.4),
        (data.y / 25.4 + 1, 1 / 25.4),
    ] + [(noisy + 1, 1)] * (not case.repeated):
        table, unit = case.run(data.assign(y=y)).table, 1 if case.method.ordinal else unit
        assert_allclose(table[["p_raw", "p_adj"]], expected[["p_raw", "p_adj"]], atol=1e-6)
        assert_allclose(
            table[["estimate", "ci_low", "ci_high"]] / unit,
            expected[["estimate", "ci_low", "ci_high"]],
            atol=1e-5,
        )


@pytest.mark.parametrize("case", [case for case in CASES if case.resamples], ids=repr)
def test_7_too_few_resamples_and_close_calls_are_said(case):
    data = case.data(6)
    coarse = case.run(data, n_resamples=9)
    if coarse.settings["method"] == "hodges-lehmann" and case.repeated:  # Exact, with no draws.
        assert_allclose(coarse.table.p_adj, case.run(data).table.p_adj)
        return
    assert any("too few to reach" in warning for warning in coarse.warnings)
    table = case.run(data).table
    row = (table.p_adj - 0.3).abs().idxmin()
    assert "Monte Carlo" in case.run(data, alpha=min(table.p_adj[row], 0.999)).table.note[row]


@pytest.mark.parametrize("method", ["signflip", "steel-dwass", "kruskal"])
def test_7_too_few_subjects_is_said(method):
    case = Case(method, method == "signflip")
    result = case.run(case.data(7, n=6 if case.repeated else 2, decimals=5))
    assert not result.table.reject.any()
    assert "can reach 0.05" in result.table.note[0]


@every_case
@pytest.mark.parametrize("seed", [8, 9])
def test_8_adjustment_and_intervals_are_coherent(case, seed):
    data = case.data(seed, decimals=4)
    table = case.run(data).table
    assert (table.p_adj >= table.p_raw).all()
    assert (table.reject == (table.p_adj <= 0.05)).all()
    null, word = (0.5, "0.5") if case.method.scale == "probability" else (0, "zero")
    covers = (table.ci_low <= null) & (table.ci_high >= null)
    assert covers[~table.reject].all()
    assert table.note[table.reject & covers].str.contains(f"covers {word}").all()
    single = case.run(data[data.group <= "b"]).table
    assert single.p_adj[0] == pytest.approx(single.p_raw[0], rel=1e-12)


def assert_letters_match(result):
    letters, table = result.groups.set_index("group").letters, result.table
    if len(table) < len(list(combinations(letters, 2))):
        assert letters.isna().all()
        return
    if table.p_adj.isna().any() or table.note.str.contains("can reach|too few to reach").any():
        assert letters.isna().all()
        assert "No letters are given, because" in said(result)
        return
    for row in table.itertuples():
        assert bool(set(letters[row.group1]) & set(letters[row.group2])) == (row.p_adj > 0.05)


@every_case
@pytest.mark.parametrize("seed", [10, 11])
def test_9_letters_are_shared_exactly_when_not_rejected(case, seed):
    assert_letters_match(case.run(case.data(seed)))


# The moderated test exists to let outcomes lend each other their variances.
@pytest.mark.parametrize("case", [c for c in CASES if c.method.name != "moderated-t"], ids=repr)
def test_many_outcomes_give_what_each_gives_alone(case):
    data = case.data(12).assign(z=case.data(13).y, w=case.data(14).y.mask(lambda y: y.index == 2))
    together = case.run(data, value=["y", "z", "w"]).table
    alone = pd.concat([case.run(data, value=name).table for name in "yzw"], ignore_index=True)
    assert_frame_equal(together, alone, rtol=1e-9)


def lopsided(case, kind, seed):
    """Data on which a test and an estimate can easily point different ways."""
    data, rng = case.data(seed, n=24), np.random.default_rng(seed)
    high = rng.uniform(size=len(data)) < data.group.map({"a": 0.05, "b": 0.45, "c": 0.6, "d": 0.9})
    if kind == "zeros":
        return data.assign(y=high * rng.integers(1, 9, len(data)))
    return data.assign(
        y=np.where(high, 5, -5) + rng.normal(size=len(data)) - 3 * (data.group == "b")
    )


@every_case
@pytest.mark.parametrize("kind", ["zeros", "bimodal"])
def test_10_every_output_gives_the_direction_of_the_test(case, kind):
    data, claims = lopsided(case, kind, 15), []
    sides = (
        ["two-sided", "less", "greater"] if "alternative" in case.method.takes else ["two-sided"]
    )
    for order, side in [(LABELS[::-1], "two-sided"), *((LABELS, side) for side in sides)]:
        levels = pd.Categorical(data.group, order)
        result = case.run(data.assign(group=levels), alternative=side, effect_size=False)
        headline = {
            (high, low)
            for high, lows in re.findall(r"(\w) is higher than (.*)", str(result))
            for low in re.split(", | and ", lows)
        }
        model, expected = model_of(result), set()
        sentences = result_sentences(all_views(model)[0].lines)
        for row, sentence in zip(result.table.itertuples(), sentences, strict=True):
            if row.p_adj <= 0.05:
                up = (row.estimate if np.isnan(row.statistic) else row.statistic) > 0
                if (
                    np.isnan(row.statistic) and not row.estimate
                ):  # The bootstrap's majority decides.
                    up = (row.group1, row.group2) in headline
                assert side in ("two-sided", "greater" if up else "less")
                assert f"were {'higher' if up else 'lower'} for {row.group1} than" in sentence
                expected.add((row.group1, row.group2) if up else (row.group2, row.group1))
        assert headline == expected
        letters = result.groups.set_index("group").letters
        assert side == "two-sided" or letters.isna().all()
        if letters.notna().all() and case.keywords != {"estimator": "quantile"}:
            assert all(letters[high][0] < letters[low][-1] for high, low in expected)
        claims.append(headline)
    if case.keywords != {"estimator": "quantile"}:
        assert claims[0] == claims[1]


@pytest.mark.parametrize("small", [2, 3, 6])
@pytest.mark.parametrize("seed", range(4))
def test_12_a_small_third_group_does_not_cost_a_pair_its_p_value(seed, small):
    groups = samples(seed, (10, 10, 10), gap=1.5)
    groups["g0"][0] = 60
    whole = posthoc.compare(groups).table.p_raw[0]
    assert posthoc.compare(groups | {"g2": groups["g2"][:small]}).table.p_raw[0] == whole


def test_12_the_readmes_example_keeps_its_p_value():
    data = posthoc.read(ROOT / "docs/data/enzyme.csv")
    cut = data.drop(data.index[data.treatment == "diet"][6:])
    p = [
        posthoc.compare(rows, value="enzyme", between="treatment").table.p_raw[1]
        for rows in (data, cut)
    ]
    assert p[0] == p[1] < 0.01


def assert_cites_what_it_lists(result):
    paragraph = result.methods_paragraph
    cited = set(
        re.findall(
            r"((?:[A-ZŠ][^\W\d]+(?:, | and ))*[A-ZŠ][^\W\d]+)(?:, | \()((?:19|20)\d\d)\b", paragraph
        )
    )
    listed = [re.match(r"([^,]+),.*?\((\d{4})\)", entry).groups() for entry in result.references]
    assert sorted((re.split(", | and ", names)[0], year) for names, year in cited) == sorted(listed)
    assert "was chosen" not in paragraph


@every_case
def test_14_every_work_that_is_cited_is_listed(case):
    assert_cites_what_it_lists(case.run(case.data()))


def test_14_omnibus_tests_list_their_works_too():
    for method in ("auto", "wald", "f", "kruskal", "depth", "signflip"):
        assert_cites_what_it_lists(posthoc.omnibus(samples(0), method=method))


def test_14_the_paragraph_reports_only_the_rows_analysed_and_once(tmp_path):
    data = Case("auto", False).data().assign(site=["x", "y"] * 32).astype({"y": object})
    data.loc[[0, 2, 5], "y"] = "NA"
    data.to_csv(tmp_path / "data.csv", index=False)
    read = posthoc.read(tmp_path / "data.csv")
    whole, part, clean = (
        posthoc.compare(rows, value="y", between="group")
        for rows in (read, read[read.site == "y"], read[read.group != "a"])
    )
    assert "We left out 3 rows with no value." in whole.methods_paragraph
    assert "We left out 1 row with no value." in part.methods_paragraph
    assert part.settings["dropped"] == ["1 row with no value"]
    assert "left out" not in clean.methods_paragraph
    assert "Dropped" not in said(clean)


def test_14_reasons_and_credits_are_true():
    five = posthoc.compare(samples(0, (5, 5)), estimator="trimmed")
    assert "to trim" not in five.settings["chosen_because"]
    assert "Welch t test (Welch, 1947)" in posthoc.compare(samples(0, (3, 3))).methods_paragraph
    assert "Yuen" not in posthoc.compare(samples(0), method="t", estimator="mean").methods_paragraph
    assert "Huber, 1973" in posthoc.compare(samples(0), estimator="huber").methods_paragraph
    assert "Holm" not in posthoc.compare(samples(0, (9, 9))).methods_paragraph
    for result in (
        posthoc.compare(samples(0), method="signflip"),
        posthoc.compare(samples(0, (3, 3, 3))),
    ):
        assert "“Our own procedures”" in result.methods_paragraph
