"""The largest inputs that are accepted. Each is checked before its memory is taken."""

from posthoc.errors import InputError

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
ROWS = 5_000_000
CELLS = 50_000_000
TREE_ENTRIES = 5_000_000  # In a .pzfx or JSON data file. Parsing so many takes about 1.5 GB.
GROUPS = 200
BLOCKS = 2_000
CONTRASTS = 20_000
RESAMPLES = 10_000_000
# Contrasts times resamples, for the methods and intervals that must keep every replicate.
KEPT_REPLICATES = 100_000_000
# Squares of the values must neither overflow nor vanish.
MAGNITUDE = 1e140


def check(count: int, limit: int, what: str, remedy: str) -> None:
    """Refuse a count that is past its limit."""
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}. {remedy}")
