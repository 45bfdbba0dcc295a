"""Location estimators, for ``estimator=`` or for use alone along an axis.

>>> from posthoc.estimators import TrimmedMean, mom
>>> float(mom([1, 2, 3, 4, 100]))
2.5
>>> TrimmedMean(0.2)([[1, 2, 3, 4, 100], [2, 4, 6, 8, 10]], axis=1).tolist()
[3.0, 6.0]
"""

from posthoc.estimators.estimator import Estimator
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.estimators.m_estimators import MOM, Huber, OneStep, Wave
from posthoc.estimators.order_statistic import Quantile, ideal_fourths
from posthoc.estimators.trimming import FractionalTrimmedMean, Mean, Median, TrimmedMean

mean = Mean()
median = Median()
trimmed_mean = TrimmedMean()
quantile = Quantile()
mom = MOM()
onestep = OneStep()
huber = Huber()
wave = Wave()

__all__ = [
    "MOM",
    "Estimator",
    "FractionalTrimmedMean",
    "HarrellDavis",
    "Huber",
    "Mean",
    "Median",
    "OneStep",
    "Quantile",
    "TrimmedMean",
    "Wave",
    "huber",
    "ideal_fourths",
    "mean",
    "median",
    "mom",
    "onestep",
    "quantile",
    "trimmed_mean",
    "wave",
]
