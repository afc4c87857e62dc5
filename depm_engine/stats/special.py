"""exp, log and the gamma functions, written as plain arithmetic.

A call into the C library stops the compiler from using vector instructions in the loop around it. These take no
branch and make no call. Each is tested against SciPy.
"""

import math
from decimal import Decimal
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from depm_engine.stats.compiled import formula

_LN2 = math.log(2)
_LN2_HIGH = float(np.float32(_LN2))  # few enough bits that a whole multiple of it is exact
_LN2_LOW = float(Decimal(2).ln() - Decimal(_LN2_HIGH))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(19, 0, -2))
# Stirling's series: the Bernoulli numbers B(2n), from n = 7 down to 1, and their multiples for each function.
_BERNOULLI = {14: 7 / 6, 12: -691 / 2730, 10: 5 / 66, 8: -1 / 30, 6: 1 / 42, 4: -1 / 30, 2: 1 / 6}
_LOG_GAMMA_SERIES = tuple(b / (n * (n - 1)) for n, b in _BERNOULLI.items())
_DIGAMMA_SERIES = tuple(b / n for n, b in _BERNOULLI.items())
_TRIGAMMA_SERIES = tuple(_BERNOULLI.values())


def _reinterpret(source: Any, target: Any) -> Any:
    def typed(typing_context: Any, value: Any) -> Any:
        return target(source), lambda context, builder, _, args: builder.bitcast(
            args[0], context.get_value_type(target)
        )

    return intrinsic(typed)


_to_bits = _reinterpret(types.float64, types.int64)
_from_bits = _reinterpret(types.int64, types.float64)


@formula
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    total = 0.0
    for index in range(len(coefficients)):
        total = total * x + coefficients[index]
    return total


@formula
def exp(x: float) -> float:
    """exp(x), with x held between -700 and 700."""
    x = min(max(x, -700.0), 700.0)
    power = np.floor(x * (1 / _LN2) + 0.5)
    rest = x - power * _LN2_HIGH - power * _LN2_LOW
    return float(_polynomial(rest, _EXP_SERIES) * _from_bits((np.int64(np.int32(power)) + 1023) << 52))


@formula
def log(x: float) -> float:
    """ln(x) for a positive, normal x."""
    bits = _to_bits(x)
    power = (bits - _ROOT_HALF_BITS) >> 52
    rest = _from_bits(bits - (power << 52))  # between √½ and √2
    ratio = (rest - 1) / (rest + 1)
    return float(np.int32(power) * _LN2 + ratio * _polynomial(ratio * ratio, _ATANH_SERIES))


@formula
def log1p(x: float) -> float:
    """ln(1 + x) for x ≥ 0, accurate for a tiny x too."""
    near = x < 0.4
    bits = _to_bits(1 + x)
    power = 0 if near else (bits - _ROOT_HALF_BITS) >> 52
    rest = x if near else _from_bits(bits - (power << 52)) - 1
    ratio = rest / (rest + 2)
    return float(np.int32(power) * _LN2 + ratio * _polynomial(ratio * ratio, _ATANH_SERIES))


@formula
def _shifted(x: float) -> tuple[float, float, float, float]:
    """The product x(x+1)…(x+7), and the parts of ln Γ, ψ and ψ′ at x that stay small as x grows.

    The recurrence Γ(x+1) = xΓ(x) moves x up by 8, where Stirling's series is good to rounding error.
    """
    u, slope = x * (x + 7), 2 * x + 7
    product = u * (u + 6) * (u + 10) * (u + 12)
    both = 1 / (product * (x + 8))
    inverse, over_product = both * product, both * (x + 8)
    first = (((4 * u + 84) * u + 504) * u + 720) * over_product
    second = ((12 * u + 168) * u + 504) * over_product
    reciprocals = first * slope
    squared_reciprocals = reciprocals * reciprocals - second * slope * slope - 2 * first
    square = inverse * inverse
    return (
        product,
        inverse * _polynomial(square, _LOG_GAMMA_SERIES),
        -0.5 * inverse - square * _polynomial(square, _DIGAMMA_SERIES) - reciprocals,
        square * (0.5 + inverse * _polynomial(square, _TRIGAMMA_SERIES)) + squared_reciprocals,
    )


@formula
def gamma_differences(k: float, y: float) -> tuple[float, float, float]:
    """ln Γ, ψ and ψ′ at k + y, less the same at k; without cancellation when k is far larger than y."""
    product, log_gamma, digamma, trigamma = _shifted(k)
    product_y, log_gamma_y, digamma_y, trigamma_y = _shifted(k + y)
    step = y / (k + 8)
    log_ratio = log1p(step)
    return (
        (k + 7.5) * log_ratio + y * (log(k + y + 8) - 1) + (log_gamma_y - log_gamma) - log(product_y / product),
        log_ratio + (digamma_y - digamma),
        (trigamma_y - trigamma) - step / (k + y + 8),
    )
