"""The methods by name."""

from posthoc.methods.bootstrap_t import BOOTSTRAP_T
from posthoc.methods.classical import CLASSICAL
from posthoc.methods.johnsson import JOHNSSON
from posthoc.methods.modified_t import MODIFIED_T
from posthoc.methods.percentile import PERCENTILE, PERCENTILE_ADJUSTED
from posthoc.methods.quadratic import DEPTH, WALD
from posthoc.methods.ranks import RANKS
from posthoc.methods.signflip import LARGEST_STATISTIC, SIGNFLIP
from posthoc.methods.yuen import T

_ROBUST = (SIGNFLIP, PERCENTILE, PERCENTILE_ADJUSTED, BOOTSTRAP_T, T, JOHNSSON, MODIFIED_T)

COMPARISONS = {method.name: method for method in (*_ROBUST, *CLASSICAL, *RANKS)}
OVERALL_TESTS = {method.name: method for method in (LARGEST_STATISTIC, DEPTH, WALD)}
