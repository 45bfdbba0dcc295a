"""A table that holds only means and their errors, without the values behind them."""

from posthoc.readers.layouts.block import Block
from posthoc.readers.layouts.lengthening import explained
from posthoc.readers.layouts.table import Table
from posthoc.readers.summary_words import statistic_named

_ERRORS = {"standard deviation", "standard error", "coefficient of variation"}


def is_means_only(block: Block) -> bool:
    """Whether an error stands beside each number that is no summary itself."""
    labels = block.labels[-1].cells if block.labels else []
    for texts in ([column.heading for column in block.values], labels):
        names = [statistic_named(text)[0] for text in texts]
        errors, others = sum(name in _ERRORS for name in names), names.count("")
        if (
            errors
            and ("mean" in names or "median" in names or errors > 1)
            and others <= errors * ("mean" not in names)
        ):
            return True
    return bool(block.summaries & _ERRORS) and len(block.numbers) == 1


def means_only(block: Block) -> Table:
    """The explanation."""
    return explained(
        block,
        "means only",
        "This table holds only summaries, such as means and standard deviations. posthoc needs "
        "the values of the single animals or samples.",
    )
