"""The link F, which maps a field into (0, 1)."""

from functools import cache
from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats
from nspp_geo.model.compiled import no_refcount

Link: TypeAlias = Literal["probit", "logistic"]

LOGISTIC_SCALE = 1.702  # brings the logistic curve closest to the probit, so that σ means the same in both
TABLE_REACH = 10.0
KNOTS_PER_UNIT = 256


def apply_link(link: Link, field: Floats) -> Floats:
    """F(field). Both links are symmetric, so 1 − F(x) is F(−x)."""
    return special.ndtr(field) if link == "probit" else special.expit(LOGISTIC_SCALE * field)


def log_link(link: Link, field: Floats) -> Floats:
    """log F(field), accurate in the lower tail."""
    return special.log_ndtr(field) if link == "probit" else special.log_expit(LOGISTIC_SCALE * field)


@cache
def link_table(link: Link) -> Floats:
    """F at evenly spaced knots, for compiled loops. The last value is repeated, for `look_up`."""
    knots = np.linspace(-TABLE_REACH, TABLE_REACH, round(2 * TABLE_REACH * KNOTS_PER_UNIT) + 1)
    return apply_link(link, np.append(knots, TABLE_REACH))


@no_refcount
def look_up(table: Floats, field: float) -> float:
    """F(field) from `link_table`: linear between knots, and constant beyond them."""
    held = field if field > -TABLE_REACH else -TABLE_REACH  # written so that NaN cannot become an index
    position = (min(held, TABLE_REACH) + TABLE_REACH) * KNOTS_PER_UNIT
    knot = np.uint32(position)
    return table[knot] + (position - knot) * (table[knot + np.uint32(1)] - table[knot])
