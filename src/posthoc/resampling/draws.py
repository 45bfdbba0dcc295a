"""Resamples as counts: how often each row of a support enters each resample.

Counts have the shape (tiles, rows + 1, TILE), so that the resample is the innermost index. The
extra row is zero; padding and missing values point at it. Every draw is a hash (SplitMix64) of the
seed, the group's stream and the resample's number, so neither blocks nor threads affect it.
"""

import hashlib
import math
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Ints
from posthoc.resampling.compiler import inlined, kernel
from posthoc.resampling.threads import thread_count

TILE = 64  # So many resamples are worked on side by side. Each is a "lane" of its tile.

_BLOCK_BYTES = 2**21  # About what a processor's cache holds.
_STEPS_WORTH_A_THREAD = 500_000
_STEPS_PER_BLOCK = 200_000_000  # A run can be stopped only between blocks.

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_LOW_BIT_OF_EACH_BYTE = np.uint64(0x0101010101010101)


def stream_key(seed: int, stream: int, purpose: str) -> np.uint64:
    """Return the key of one independent stream of draws."""
    digest = hashlib.blake2b(f"{seed} {stream} {purpose}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@inlined
def hashed(key: np.uint64, position: int) -> np.uint64:
    """Return the random bits at one position of a stream."""
    z = key + np.uint64(position + 1) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def _draw_with_replacement(key: np.uint64, first: int, size: int, counts: Ints) -> None:
    """Count how often each resample draws each row. A 64-bit hash gives two draws.

    32 random bits times the number of rows, shifted down by 32, is a row drawn evenly.
    """
    rows = np.uint64(counts.shape[1] - 1)
    half = np.uint64(32)
    mask = np.uint64(2**32 - 1)
    for tile in range(counts.shape[0]):
        table = counts[tile]
        for lane in range(TILE):
            stream = hashed(key, first + tile * TILE + lane)
            for pair in range(size // 2):
                bits = hashed(stream, pair)
                table[((bits >> half) * rows) >> half, lane] += 1
                table[((bits & mask) * rows) >> half, lane] += 1
            if size % 2:
                table[((hashed(stream, size) >> half) * rows) >> half, lane] += 1


@kernel
def _draw_signs(key: np.uint64, first: int, size: int, words: Ints) -> None:
    """Count each subject once, either as it is or negated. One hash serves a whole tile."""
    for tile in range(words.shape[0]):
        stream = hashed(key, first // TILE + tile)
        for subject in range(size):
            bits = hashed(stream, subject)
            for word in range(TILE // 8):  # Eight one-byte counts at a time.
                flipped = (bits >> np.uint64(word)) & _LOW_BIT_OF_EACH_BYTE
                words[tile, subject, word] = flipped ^ _LOW_BIT_OF_EACH_BYTE
                words[tile, size + subject, word] = flipped


def _blank(block: range, rows: int) -> Ints:
    """Return counts of zero, in enough tiles for a block of resamples."""
    tiles = math.ceil(len(block) / TILE)
    return np.zeros((tiles, rows + 1, TILE), np.uint8)


@dataclass(frozen=True)
class Bootstrap:
    """Draw `size` of the support's `rows` with replacement."""

    key: np.uint64
    size: int
    rows: int

    def counts(self, block: range) -> Ints:
        counts = _blank(block, self.rows)
        _draw_with_replacement(self.key, block.start, self.size, counts)
        return counts


@dataclass(frozen=True)
class Flips:
    """Take each subject as it is or negated, from a support of the values and their negatives.

    Without a key, resample b flips the subjects of the binary digits of b: all flips in turn.
    """

    key: np.uint64 | None
    size: int

    def counts(self, block: range) -> Ints:
        counts = _blank(block, 2 * self.size)
        if self.key is None:
            numbers = block.start + np.arange(len(counts) * TILE).reshape(-1, 1, TILE)
            flipped = (numbers >> np.arange(self.size)[:, None]) & 1
            counts[:, :-1] = np.concatenate([1 - flipped, flipped], axis=1)
        else:
            _draw_signs(self.key, block.start, self.size, counts.view(np.uint64))
        return counts


@dataclass(frozen=True)
class AsObserved:
    """The sample itself, as a single resample."""

    size: int

    def counts(self, block: range) -> Ints:
        counts = np.ones((1, self.size + 1, TILE), np.uint8)
        counts[0, -1] = 0
        return counts


Draws = Bootstrap | Flips | AsObserved


def blocks(total: int, footprint: int, steps: int) -> list[range]:
    """Cut the resamples into blocks that stay in cache, fill the threads and end promptly.

    One resample takes `footprint` bytes and about `steps` passes of an inner loop.
    """
    threads = min(thread_count(), max(1, total * steps // _STEPS_WORTH_A_THREAD))
    longest = max(1, min(total / threads, _BLOCK_BYTES / footprint, _STEPS_PER_BLOCK / steps))
    pieces = int(-(-total // longest))  # Division that rounds up.
    length = math.ceil(total / (pieces * TILE)) * TILE
    return [range(start, min(start + length, total)) for start in range(0, total, length)]
