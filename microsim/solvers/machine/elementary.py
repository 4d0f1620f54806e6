"""exp, log and the transforms of random numbers, on many numbers at once. The C library's cannot be vectorized.

Each is a long chain of dependent operations, so it is best given several vectors' worth side by side, which keeps the
processor busy. The polynomials interpolate at Chebyshev's points.
"""

from __future__ import annotations

import math
import struct
from statistics import NormalDist

import numpy as np

from microsim.solvers.machine.lanes import DOUBLE, LONG, SINGLE, WORD, Lanes, pairs_at

_LOG_2_HIGH, _LOG_2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest whole number in the low bits.
_EXP = (  # Of (e^x - 1 - x) / x², within log(2) / 2 of 0.
    0.5, 0.16666666666648297, 0.04166666666665242, 0.008333333353723098, 0.001388888890534684, 0.00019841208745122608,
    2.4801537221910033e-05, 2.7625108593009478e-06, 2.7613409674552823e-07,
)  # fmt: skip
_LOG = (  # Of (log((1 + q) / (1 - q)) - 2 q) / q³, in q².
    0.6666666666666208, 0.4000000001121182, 0.2857142413663627, 0.22222862463799065, 0.18140185772958126,
    0.16621938471804512,
)  # fmt: skip
_ERFC = (  # Of log(erfc(x) exp(x²) / t) / (1 - t), in 2 t - 1, where t = 2 / (2 + x).
    -1.34358816811338, 0.0016982798419440668, 0.09638489352456249, 0.0025936730614025973, -0.017151705617656457,
    0.0004981715138687632, 0.004016037652055545, -0.000675587517814584, -0.0009680718902889643,
    0.0003792865622777295, 0.0001917630000167344, -0.00015684516640956738, -1.38469563692153e-05,
    4.964487721064499e-05, -1.121039610852882e-05, -1.0924666248429113e-05, 6.995213143446865e-06,
    1.059500643887811e-06, -2.3762141404100176e-06, 1.9779010905988147e-07, 5.211527864408893e-07,
    -6.115089385539327e-08, -6.019317518997424e-08,
)  # fmt: skip
_ROUGH_EXP = (0.499999999, 0.16666577, 0.0416665549, 0.00836317307, 0.00139261761)  # The same, in single precision.
_LINES = 128  # That give the normal score, for each halving of a tail.


def _bits(number: float, layout: str = "dq") -> int:
    return int(struct.unpack(layout[1], struct.pack(layout[0], number))[0])


def exp(value: Lanes) -> Lanes:
    """Right to one part in 10^14."""
    value = value.unless(value > 710, 710)
    value = value.unless(value < -746, -746)
    shifted = value.times_plus(1 / math.log(2), _ROUNDER + 2046)
    twos = shifted - (_ROUNDER + 2046)
    rest = twos.times_plus(-_LOG_2_LOW, twos.times_plus(-_LOG_2_HIGH, value))
    series = rest.polynomial((1, 1, *_EXP))
    biased = shifted.to("bitcast", LONG)
    half = biased >> 1  # In two factors, so that overflow and underflow come out right.
    return series * (half << 52).to("bitcast", DOUBLE) * ((biased - half) << 52).to("bitcast", DOUBLE)


def _split_exp(value: Lanes) -> tuple[Lanes, Lanes]:
    """For single precision within 80 of 0: a power of 2, and the share by which the exponential exceeds it."""
    rounder = 1.5 * 2.0**23 + 127
    shifted = value.times_plus(1 / math.log(2), rounder)
    rest = (shifted - rounder).times_plus(-math.log(2), value)
    return (shifted.to("bitcast", WORD) << 23).to("bitcast", SINGLE), rest.polynomial((1, *_ROUGH_EXP)) * rest


def rough_exp(value: Lanes) -> Lanes:
    """Right to 2 parts in 10^7 for each unit of the value, and three times as fast."""
    single = value.to("fptrunc", SINGLE)
    power, excess = _split_exp(single)
    return excess.times_plus(power, power).to("fpext", DOUBLE).unless_rarely(~(abs(single) < 40), lambda: exp(value))


def rough_rise(predictor: Lanes, end: Lanes, start: Lanes, power: Lanes) -> Lanes:
    """exp(predictor + power x end), less the same at the start.
    It is as right as `rough_exp`, however near they are.
    """
    late = power.times_plus(end, predictor)
    last, fall = late.to("fptrunc", SINGLE), ((start - end) * power).to("fptrunc", SINGLE)
    (scale, excess), (factor, more) = _split_exp(last), _split_exp(fall.unless(fall < -40, -40))
    found = (excess.times_plus(scale, scale) * ((factor.like(1) - factor) - more * factor)).to("fpext", DOUBLE)
    is_extreme = ~((abs(last) < 40) & (fall < 40))
    return found.unless_rarely(is_extreme, lambda: exp(late) - exp(power.times_plus(start, predictor)))


def _log_near_one(mantissa: Lanes, terms: int) -> Lanes:
    ratio = (mantissa - 1) / (mantissa + 1)
    return (ratio * ratio).polynomial((2, *_LOG[:terms])) * ratio


def _ordinary_log(value: Lanes, doublings: int = 0) -> Lanes:
    """Of a finite number above 10^-300, as it was before it was doubled so many times."""
    root_half = _bits(math.sqrt(0.5))
    bits = value.to("bitcast", LONG) + (_bits(1.0) - root_half)
    twos = ((bits >> 52) + _bits(_ROUNDER)).to("bitcast", DOUBLE) - (_ROUNDER + 1023 + doublings)
    return twos.times_plus(math.log(2), _log_near_one(((bits & 2**52 - 1) + root_half).to("bitcast", DOUBLE), 6))


def log(value: Lanes) -> Lanes:
    def extreme() -> Lanes:
        found = value.unless(value < 1, _ordinary_log(value * 2.0**100, 100))
        return found.unless(value < 0, math.nan).unless(value.equals(0), -math.inf)

    return _ordinary_log(value).unless_rarely(~((value > 1e-300) & (value < math.inf)), extreme)


def hazard_of(probability: Lanes) -> Lanes:
    """-log(1 - p), which is infinite from a probability of 1 up. Most are small, and need only a few terms."""
    ratio = probability / (probability.like(2) - probability)

    def in_full() -> Lanes:
        rest = probability.like(1) - probability
        return log(rest.unless(rest < 0, 0)) * -1

    series = (ratio * ratio).polynomial([2 / odd for odd in range(1, 14, 2)]) * ratio
    return series.unless_rarely(~(abs(probability) < 0.2), in_full)


def erfc_series(t: Lanes) -> Lanes:
    """What makes erfc(x) of t exp(series - x²), to 13 digits, where t = 2 / (2 + x) and x is 0 or more."""
    return t.times_plus(2, -1).polynomial(_ERFC) * (t.like(1) - t)


def exponential(numbers: Lanes) -> Lanes:
    """-log of the share at which each random number lies. It is right to 3 parts in 10^7 or to 10^-7, and above 0.

    Single precision works on twice as many at once.
    """
    root_half = _bits(math.sqrt(0.5), "fi")
    bits = (numbers.to("sitofp", SINGLE) + 0.5).to("bitcast", WORD) + (_bits(1.0, "fi") - root_half)
    twos, mantissa = ((bits >> 23) - (127 + 31)).to("sitofp", SINGLE), (bits & 2**23 - 1) + root_half
    found = twos.times_plus(math.log(2), _log_near_one(mantissa.to("bitcast", SINGLE), 3)) * -1
    return found.unless(found < 1e-8, 1e-8).to("fpext", DOUBLE)


def _score_lines() -> bytes:
    """An intercept and a slope for each stretch of a tail, which is counted in random numbers from a
    half up to 2^30.
    """
    edges = np.ldexp(1 + np.arange(31 * _LINES + 2) % _LINES / _LINES, np.arange(31 * _LINES + 2) // _LINES - 1)
    middles = (edges[1:] + edges[:-1]) / 2
    at_edges, at_middles = (-np.vectorize(NormalDist().inv_cdf)(each / 2**31) for each in (edges, middles))
    slopes = np.diff(at_edges) / np.diff(edges)
    means = (at_edges[:-1] + 4 * at_middles + at_edges[1:]) / 6  # By Simpson's rule, so that no line is biased.
    return np.stack([means - slopes * middles, slopes], axis=1).astype(np.float32).tobytes()


def normal_score(numbers: Lanes) -> Lanes:
    """That at which each random number lies. It is right to five millionths, and the same on both sides."""
    tail = (numbers ^ ((numbers.like(0) - (numbers >> 30)) >> 1)).to("sitofp", SINGLE) + 0.5
    # Its exponent and the first seven bits after that say which stretch it is in.
    intercept, slope = pairs_at(_score_lines, tail.to("bitcast", WORD) >> 16, _bits(0.5, "fi") >> 16)
    score = tail.times_plus(slope, intercept).to("bitcast", WORD) ^ (~numbers >> 30 << 31)
    return score.to("bitcast", SINGLE).to("fpext", DOUBLE)
