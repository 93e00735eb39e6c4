"""The link in single precision, in plain arithmetic: a call to a library or a table would not vectorise."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import float32
from numba.extending import intrinsic

from nspp_geo.model.compiled import compiled
from nspp_geo.model.links import LOGISTIC_SCALE, TABLE_REACH

Single = np.float32

_ZERO = Single(0)
_HALF = Single(0.5)
_ONE = Single(1)
_REACH = Single(TABLE_REACH)
# Φ(−x) / φ(x) as t times a polynomial in t = 1 / (1 + x/4): a least-squares fit, within 0.005% to x = 10.
_MILLS = tuple(Single(value) for value in (0.6194155, -0.2942483, 0.4818576, 0.1908595, 0.2554811))
_TWO_TO_THE = tuple(Single(math.log(2) ** power / math.factorial(power)) for power in range(5, -1, -1))


def _type_and_code(_: Any, factor: Any, other: Any, term: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = ir.FloatType()
        kind = ir.FunctionType(single, [single] * 3)
        return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [single], kind), arguments)

    return float32(float32, float32, float32), generate


# factor · other + term, in one instruction where the processor has it. Strict arithmetic never fuses unasked.
multiply_add = cast(Callable[[Single, Single, Single], Single], intrinsic(_type_and_code))


@compiled
def between(start: Single, end: Single, share: Single) -> Single:
    """Linear interpolation."""
    return multiply_add(share, end - start, start)


@compiled
def link_and_slope(field: Single, logistic: bool) -> tuple[Single, Single]:
    """F and F′, with a small relative error even in the lower tail, where a sharp hotspot takes a field."""
    size = min(abs(field), _REACH)
    if logistic:
        decay = _two_to_the(Single(-LOGISTIC_SCALE / math.log(2)) * size)
        tail = decay / (_ONE + decay)
        slope = Single(LOGISTIC_SCALE) * tail * (_ONE - tail)
    else:
        slope = Single(1 / math.sqrt(2 * math.pi)) * _two_to_the(Single(-0.5 / math.log(2)) * size * size)
        t = _ONE / multiply_add(Single(0.25), size, _ONE)
        tail = slope * t * _polynomial(_MILLS, t)
    return (tail if field < 0 else _ONE - tail), (slope if size < _REACH else _ZERO)


@compiled
def _two_to_the(power: Single) -> Single:
    """For a power from −126 to 0. Its whole part goes straight into the exponent's bits."""
    whole = np.floor(power + _HALF)
    return _polynomial(_TWO_TO_THE, power - whole) * np.int32((np.int32(whole) + 127) << 23).view(np.float32)


@compiled
def _polynomial(coefficients: tuple[Single, ...], x: Single) -> Single:
    """Horner's rule, from the highest power down."""
    value = coefficients[0]
    for index in range(1, len(coefficients)):
        value = multiply_add(value, x, coefficients[index])
    return value
