"""Samples of demand. Each cell keeps its own distribution, and a Gaussian copula ties the cells together."""

import math
from typing import NamedTuple

import numpy as np

from ..model.fields import Array
from ..model.jit import kernel, step
from .points import mix, next_slices, normal_scores, sobol_slices, uniform
from .quantiles import fill_quantiles, gamma_table
from .sums import GOLDEN

_SCORE_RANGE = 3.2  # normal scores are ranked by counting them in buckets between minus this and this


class Ties(NamedTuple):
    """What errors have in common, as shares of the variance of their normal scores. With zeros they are independent."""

    lasting: Array  # (series, periods): the share that is an error of the level
    shared: Array  # (series,): the share that the SKU's other warehouses have too
    persistence: Array  # (series,): the correlation of the level's error from one period to the next


class _Series(NamedTuple):
    mean: Array
    sd: Array
    whole: Array
    seeds: Array
    sku_seeds: Array


class _Lookups(NamedTuple):
    points: Array
    scores: Array
    gamma: Array


class _Scratch(NamedTuple):
    order: Array
    slices: Array
    level: Array
    values: Array
    buckets: Array
    common: Array


def sample(
    mean: Array, sd: Array, ties: Ties, whole: Array, seeds: Array, sku_seeds: Array, count: int, stream: int
) -> Array:
    """(series, periods, count)."""
    samples = np.empty((*mean.shape, count))
    # Fresh C arrays of one type each, so that the kernel is compiled once.
    mean, sd, *shares = (np.array(table, float, order="C") for table in (mean, sd, *ties))
    series = _Series(mean, sd, np.array(whole, bool), np.array(seeds, np.uint64), np.array(sku_seeds, np.uint64))
    lookups = _Lookups(sobol_slices(count), normal_scores(count), gamma_table())
    (order, slices), (level, values) = np.zeros((2, count), np.uint32), np.zeros((2, count))
    buckets, common = np.zeros(2 * count + 1, np.uint32), np.zeros((mean.shape[1], count))
    _sample(
        series, Ties(*shares), int(stream), lookups, _Scratch(order, slices, level, values, buckets, common), samples
    )
    return samples


@kernel
def _sample(given: _Series, ties: Ties, stream: int, lookups: _Lookups, scratch: _Scratch, samples: Array) -> None:
    series, periods, count = samples.shape
    mean, sd, whole, seeds, sku_seeds = given
    lasting, shared, persistence = ties
    points, scores, table = lookups
    order, slices, level, values, buckets, common = scratch
    common_row = -1
    for row in range(series):
        tied = shared[row] > 0
        for period in range(periods):
            tied |= lasting[row, period] > 0
        if shared[row] > 0 and (common_row < 0 or sku_seeds[row] != sku_seeds[common_row]):
            common_row, key = row, mix(sku_seeds[row], 3 * stream)
            for period in range(periods):
                next_slices(key, period, points, order, slices)
                for i in range(count):
                    common[period, i] = scores[slices[i]]
        key, offset_key = mix(seeds[row], 3 * stream + 1), mix(seeds[row], 3 * stream + 2)
        own_weight, common_weight = math.sqrt(1 - shared[row]), math.sqrt(shared[row])
        unknown = 1.0  # the variance of the level's error, given the periods drawn so far
        for i in range(count):
            level[i] = 0.0
        for period in range(periods):
            next_slices(key, period, points, order, slices)
            if tied:
                # Drawn given the periods before it, as in a Kalman filter, a period needs only one new number.
                loading, keep = math.sqrt(lasting[row, period]), persistence[row]
                surprise = math.sqrt(1 - lasting[row, period] * (1 - unknown))
                gain = loading * unknown / surprise
                for i in range(count):
                    news = own_weight * scores[slices[i]] + common_weight * common[period, i]
                    values[i] = loading * level[i] + surprise * news
                    level[i] = keep * (level[i] + gain * news)
                unknown = 1 - keep * keep * (1 - unknown + gain * gain)
                _rank(values, buckets, slices)
            # Offsets that are spread over the periods give a rare sale its due in the series as a whole.
            turn, dither = uniform(offset_key, 0) + period * GOLDEN, uniform(offset_key, period + 1)
            fill_quantiles(mean[row, period], sd[row, period], whole[row], turn - int(turn), dither, table, values)
            for i in range(count):
                samples[row, period, i] = values[slices[i]]


@step
def _rank(scores: Array, buckets: Array, ranks: Array) -> None:
    """A counting sort. Scores that share a bucket are close enough to go in any order."""
    last = len(buckets) - 1.0
    for i in range(len(scores)):
        ranks[i] = min(max((scores[i] + _SCORE_RANGE) * (last / (2 * _SCORE_RANGE)), 0.0), last)
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for i in range(len(scores)):
        buckets[ranks[i]] += 1
    total = 0
    for bucket in range(len(buckets)):
        total += buckets[bucket]
        buckets[bucket] = total
    for i in range(len(scores)):
        bucket = ranks[i]
        buckets[bucket] -= 1
        ranks[i] = buckets[bucket]
