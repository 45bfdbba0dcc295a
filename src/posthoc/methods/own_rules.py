"""Where a procedure departs from the works that it cites, in a way that can move a p-value.

Each rule has a longhand test in tests/methods/test_own_rules.py, which fails without it. The
default's rules, which choose among the procedures, are in `pipeline.auto`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from posthoc.methods.references import SIDAK_1967, WALLACE_1959, WELCH_1947, Citation
from posthoc.stats.parametric_maximum import ParametricMaximum


@dataclass(frozen=True)
class OwnRule:
    """One departure from a published procedure."""

    name: str  # As results store it, and as the manual lists it.
    in_brief: str  # For the printed footer.
    action: str  # What was done, for the methods paragraph.
    reason: str
    sources: tuple[Citation, ...] = ()


NORMAL_MAXIMUM = OwnRule(
    "normal maximum",
    "an approximate allowance for related comparisons",
    "each p-value was adjusted by the distribution of the largest of correlated normal variables",
    "One integral then serves all contrasts, where a multivariate t needs one for each.",
)
SHARED_DF = OwnRule(
    "shared degrees of freedom",
    "an allowance for comparisons that share a small group",
    "the largest statistic was taken to be multivariate t, on twice a contrast's degrees of "
    "freedom or more",
    "Contrasts that share a tiny group share much of their standard error.",
)
SIDAK_BLEND = OwnRule(
    "blend with Šidák",
    "a stricter adjustment for few subjects",
    "the adjustment was moved towards the bound for independent tests",
    "A few subjects show their correlations poorly, and far too strong.",
    (SIDAK_1967,),
)
POOLED_FLOOR = OwnRule(
    "pooled floor",
    "a guard against a small spread by chance",
    "the pooled variance was used wherever it gave the larger p-value",
    "A tiny group's spread is often far too small by chance, which a large group cannot offset.",
)
HC2_DF = OwnRule(
    "degrees of freedom of HC2",
    "an allowance for the smallest groups",
    "the degrees of freedom were limited to those of the two smallest groups",
    "A pair's standard error rests on the residuals of its own two groups.",
)
LEAST_SLOPE = OwnRule(
    "Huber's least slope",
    "a guard against a standard error of zero",
    "at least 30% of each group's residuals counted as unclipped in the standard errors",
    "A wide group can have all of its residuals clipped, and then no standard error at all.",
)
ATTAINABLE_P = OwnRule(
    "attainable p-values",
    "an adjustment that suits tied values",
    "the adjustment counted each contrast by its real chance of so small a p-value",
    "Discrete p-values make a plain adjustment strict.",
)
MID_P_ONCE = OwnRule(
    "mid-p for one row",
    "a cautious use of mid-p values",
    "only the comparison under test got the mid-p allowance in the adjustment",
    "Giving it to all the rows of a family is liberal.",
)
FLIPPED_RESIDUALS = OwnRule(
    "flipped residuals",
    "sign flips where values cannot be shuffled",
    "the signs of residuals were flipped where the values could not be permuted",
    "A contrast that mixes differences between and within subjects has no exchangeable values.",
)
ERROR_FLOOR = OwnRule(
    "floor on the standard error",
    "a lower limit on the standard error",
    "no standard error was taken below that of the absolute scores",
    "Flipping a few scores of a large effect can shrink the spread, which would cap the power.",
)
BOOTSTRAP_BLEND = OwnRule(
    "blend with the bootstrap",
    "some bootstrap draws among the sign flips",
    "a share of the resamples, at most three eighths, were bootstrap draws in place of sign flips",
    "Flips alone are liberal when skewed conditions differ in spread.",
)
FLIP_FLOOR = OwnRule(
    "floor on p from few flips",
    "a lower limit on p for few subjects",
    "no p-value was taken below the least that flips of the untrimmed subjects can give",
    "Flipping the values that trimming ignores is no evidence.",
)
HALF_TRIMMING = OwnRule(
    "half trimming",
    "less trimming in the errors of tied values",
    "the standard errors of heavily tied data were trimmed half as much as the estimates",
    "Where a trimming point crosses a step, the estimate jumps just as its error collapses.",
)
NORMAL_SCALE = OwnRule(
    "normal scale",
    "one scale for large and small groups",
    "each statistic was put on the normal scale through its own degrees of freedom",
    "The largest statistic would otherwise belong to the smallest groups.",
    (WALLACE_1959,),
)
POOLED_RESIDUALS = OwnRule(
    "pooled residuals",
    "resampling from all groups together",
    "groups of up to 60 were rebuilt from one pool of standardised residuals",
    "The pool shows skewness that ten values cannot.",
)
CAPPED_SCALE = OwnRule(
    "capped scale",
    "a cap on outliers in the resampling",
    "outliers were capped in the scale that standardised the residuals",
    "One wild value would otherwise make all of its group's resamples wide.",
)
OWN_RESIDUALS = OwnRule(
    "own residuals for ties",
    "resampling of tied groups apart",
    "heavily tied groups were rebuilt from their own residuals",
    "Ratings that differ in spread also differ in shape.",
)
COARSE_NULL = OwnRule(
    "coarse null",
    "a lower limit on p for few distinct values",
    "no p-value was taken below that of the t test where the resamples took few values",
    "That a handful of possible resamples all miss the data is no evidence.",
)
BORROWED_ERROR = OwnRule(
    "borrowed standard error",
    "the trimmed mean's standard error",
    "the estimate was divided by the standard error of the 20% trimmed mean",
    "The estimator has none, and resampling finds the distribution of any ratio.",
)
NO_OVERLAP = OwnRule(
    "no overlap",
    "an exact p for groups that do not overlap",
    "groups that did not overlap got the chance that a random rearrangement is as one-sided",
    "They have no standard error.",
)
REARRANGEMENT_FLOOR = OwnRule(
    "floor before adjusting",
    "a lower limit on p for small groups",
    "no p-value entered the adjustment below the least that a rearrangement can give",
    "The far tail of the t distribution can undercut that chance.",
)
UNANIMITY = OwnRule(
    "unanimous ranks",
    "a lower limit on p where all subjects agree",
    "the scatter of the ranks was taken to be at least that of one swap, and no p-value below the "
    "chance that all subjects agree",
    "Where all subjects agree, Conover's variance is zero.",
)


FAILED_FITS = OwnRule(
    "failed fits",
    "a cautious count of failed fits",
    "simulated samples that could not be fitted counted against rejection",
    "Leaving them out could only lower the p-values.",
)
MEANS_WHERE_TOO_SMALL = OwnRule(
    "means where ranks cannot serve",
    "a t test where groups are too small for ranks",
    "comparisons whose groups were too small for ranks used a t test on the means",
    "One small group must not cost the other pairs their ranks, nor be left untestable itself.",
    (WELCH_1947,),
)

OWN_RULES = {rule.name: rule for rule in globals().copy().values() if isinstance(rule, OwnRule)}
# The page of the manual that defines them, and the procedures that are ours as a whole.
MANUAL_PAGE = "Our own procedures"


def applied(conditions: Mapping[OwnRule, object]) -> frozenset[str]:
    """Return the names of the rules whose conditions held, for the trace of a run."""
    return frozenset(rule.name for rule, held in conditions.items() if held)


def of_joint_adjustment(joint: ParametricMaximum, normal: bool = True) -> frozenset[str]:
    """Return the rules that took part in an adjustment by the largest of correlated variables."""
    several = joint.order.shape[1] > 1
    return applied(
        {
            NORMAL_MAXIMUM: several and normal and joint.sidak_weight < 1,
            SIDAK_BLEND: several and joint.sidak_weight > 0,
        }
    )
