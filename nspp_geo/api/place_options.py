"""The choices of a placement of bases. Nothing heavy is imported here."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from nspp_geo.options import Flag, check_options
from nspp_geo.options.checks import positive_number, whole_number

MOST_BASES = 200

_bases = partial(Flag, group="Bases")


@dataclass(frozen=True, kw_only=True, eq=False)
class PlaceOptions:
    """The arguments of `Posterior.place` that concern the bases."""

    bases: Annotated[int, _bases("How many new bases to place.", "N", check=whole_number(1, MOST_BASES))]
    reach_km: Annotated[
        float, _bases("How far a base reaches, in a straight line.", "KM", check=positive_number)
    ]
    candidates: Annotated[
        Any, _bases("The points to choose from. By default, anywhere.", "FILE", typed=str)
    ] = None
    existing: Annotated[Any, _bases("The bases that there are already.", "FILE", typed=str)] = None
    large: Annotated[bool, _bases("Reach the most large fires, and not the most fires.")] = False

    def __post_init__(self) -> None:
        check_options(self)
