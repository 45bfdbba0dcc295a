"""Join the inferences that were made for different outcomes."""

from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import chain
from typing import Any

import numpy as np

from posthoc.arrays import Ints
from posthoc.stats.inference import Inference, Trace

_NO_ARRAYS = ("trace", "maxima", "stages", "fits")


def share_maxima(inference: Inference, first: Inference) -> Inference:
    """Merge a batch's maxima into the first batch's, so that only one set is ever held."""
    maxima = inference.maxima
    shared = first.maxima
    if maxima is None or shared is None:
        return inference
    np.maximum(shared.test, maxima.test, out=shared.test)
    np.maximum(shared.interval, maxima.interval, out=shared.interval)
    return replace(inference, maxima=replace(maxima, test=shared.test, interval=shared.interval))


def merged(pieces: Sequence[tuple[Ints, Inference]]) -> Inference:
    """Return one inference in the order of the outcomes. Each piece comes with its own outcomes."""
    if len(pieces) == 1:
        return pieces[0][1]
    order = np.concatenate([outcomes for outcomes, _ in pieces]).argsort()
    counts = [len(outcomes) for outcomes, _ in pieces]
    inferences = [inference for _, inference in pieces]

    def array(name: str, holders: Sequence[Any]) -> Any:
        each = [getattr(holder, name) for holder in holders]
        known = next((values for values in each if values is not None), None)
        if known is None:
            return None
        filled = [
            np.full((count, *known.shape[1:]), np.nan) if values is None else values
            for values, count in zip(each, counts, strict=True)
        ]
        return np.concatenate(filled)[order]

    def records(name: str) -> Any:
        each = [getattr(inference, name) for inference in inferences]
        if not any(each):
            return None
        filled = (listed or [None] * count for listed, count in zip(each, counts, strict=True))
        flat = [*chain.from_iterable(filled)]
        return [flat[i] for i in order]

    every = [inference.maxima for inference in inferences]
    maxima = every[0] if all(every) else None
    if maxima:
        maxima = replace(
            maxima, **{name: array(name, every) for name in ("threshold", "unit", "welch_df")}
        )
    array_fields = [field.name for field in fields(Inference) if field.name not in _NO_ARRAYS]
    return Inference(
        **{name: array(name, inferences) for name in array_fields},
        trace=Trace.joined([inference.trace for inference in inferences]),
        maxima=maxima,
        stages=records("stages"),
        fits=records("fits"),
    )
