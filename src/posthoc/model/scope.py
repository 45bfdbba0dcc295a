"""What a call asks for beyond its method's own options."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scope:
    """Which comparisons share an error rate, and whether effect sizes are wanted."""

    error_rate: str = "outcome"
    effects: bool = False
    across_families: bool = False
    several_outcomes: bool = False
    # The rule that adjusts the raw p-values of several analyses together, and what it runs over.
    pooling: str = ""
    over_outcomes: bool = False
    over_strata: bool = False
    over_quantiles: bool = False
    by: str = ""  # The column of the strata.

    @property
    def is_pooled(self) -> bool:
        """Whether several analyses share one error rate."""
        return self.over_outcomes or self.over_strata or self.over_quantiles

    @property
    def joint_maximum(self) -> bool:
        """Whether all outcomes are referred to one resampled maximum."""
        return self.is_pooled and not self.pooling
