"""The names and the units under which services publish the weather that bears on fires."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nspp_geo.adapters.spelling import fold, words
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message

_FILLS = (-9999.9, -9999, -999.9, -999, -99.9, -99, 99.99, 999.9, 9999, 9999.9)
_MOST_IMPOSSIBLE = 0.01  # of a column's values: fewer are slips, and more mean another unit
_HIGH = {"max", "maximum", "maxima", "maximo", "high"}
_LOW = {"min", "minimum", "minima", "minimo", "low"}
_OTHER_MEASURES = {"apparent", "soil", "solo", "suelo", "dew", "orvalho", "rocio", "bulb", "bulbo", "skin"}
_OTHER_MEASURES |= {"direction", "direcao", "direccion", "dir", "gust", "gusts", "rajada", "racha", "hours"}
_OTHER_MEASURES |= {"probability", "attributes", "flag", "qc", "hora", "time", "specific", "source"}


@dataclass(frozen=True)
class Quantity:
    """Something that is measured.

    Attributes:
        marks: The words that name it, in English, Portuguese and Spanish.
        units: By its letters and digits, each unit's factor and offset to ours.
        limits: Of what is possible, in our unit.
        guess: The unit of some values that state none.
    """

    marks: str
    units: Mapping[str, tuple[float, float]]
    limits: tuple[float, float]
    guess: Callable[[Floats], str]


def _temperature_unit(values: Floats) -> str:
    low, high = np.quantile(values, [0.01, 0.99])
    return "c" if high < 56 else "f" if high < 133 else "k" if low > 200 and high < 330 else "tenths"


def _spelled(spellings: str, factor: float, offset: float = 0.0) -> dict[str, tuple[float, float]]:
    return dict.fromkeys(spellings.split(), (factor, offset))


QUANTITIES = {
    "temperature": Quantity(
        "temperature temperatura temp t2m",
        _spelled("c oc degc celsius degreec degreesc degreecelsius degreescelsius", 1)
        | _spelled("f degf fahrenheit degreesf degreesfahrenheit", 5 / 9, -160 / 9)
        | _spelled("k kelvin degk", 1, -273.15)
        | _spelled("tenths 01c", 0.1),
        (-80, 60),
        _temperature_unit,
    ),
    "humidity": Quantity(
        "humidity umidade humedad rh",
        _spelled("pct percent", 1) | _spelled("1 fraction", 100),
        (0, 105),
        lambda values: "fraction" if np.quantile(values, 0.99) <= 1.05 else "pct",
    ),
    # Only departures are used, so a wrong guess at these two changes nothing unless the files differ.
    "wind": Quantity(
        "wind windspeed vento viento",
        _spelled("ms ms1 mps", 1)
        | _spelled("kmh kmh1 kph", 1 / 3.6)
        | _spelled("kn kt knots", 0.5144)
        | _spelled("mph", 0.447)
        | _spelled("tenths", 0.1),
        (0, 120),
        lambda values: "ms" if np.quantile(values, 0.99) < 60 else "tenths",
    ),
    "rain": Quantity(
        "precipitation precipitacao precipitacion precip prcp rain rainfall chuva lluvia",
        _spelled("mm mmday mmd mmday1 mmd1 kgm2", 1)
        | _spelled("in inch inches", 25.4)
        | _spelled("cm", 10)
        | _spelled("m", 1000)
        | _spelled("kgm2s1 kgm2s mms mms1", 86_400)
        | _spelled("tenths 01mm", 0.1),
        (-0.01, 2000),
        lambda values: "mm" if np.quantile(values, 0.99) < 300 else "tenths",
    ),
}


@dataclass(frozen=True)
class Variable:
    """One figure for each day.

    Attributes:
        daily: How it follows from several values of a day.
        codes: Its short names, as NOAA, NASA POWER, AEMET, Meteostat, ERA5, E-OBS and CF have them.
        stand_ins: Those of a daily mean, which serves where there is nothing better.
    """

    quantity: str
    daily: Literal["max", "min", "mean", "sum"]
    codes: str
    stand_ins: str = ""


VARIABLES = {
    "tmax": Variable("temperature", "max", "tmax tx tasmax tmmx mx2t maxt maxtemp", "tavg tmed tmean tas tg"),
    "tmin": Variable("temperature", "min", "tmin tn tasmin tmmn mn2t mint mintemp"),
    "humidity": Variable("humidity", "min", "rhmin hrmin hursmin rmin urmin", "hurs rh2m hu rhum hrmedia"),
    "wind": Variable("wind", "mean", "awnd wspd wdsp velmedia sfcwind si10 ws2m ws10m fg vs"),
    "rain": Variable("rain", "sum", "prec pr ppt tp rr prectot prectotcorr"),
}


def find_variables(source: str, names: list[str]) -> dict[str, int]:
    """The position among some names of each variable that they have. Two that fit alike are refused."""
    found = {}
    for key, variable in VARIABLES.items():
        fits = [_fit(name, variable) for name in names]
        best = [position for position, fit in enumerate(fits) if fit == max(fits) > 0]
        if len(best) > 1:
            raise InputError(Message("weather.rivals", file=source, columns=[names[at] for at in best]))
        if best:
            found[key] = best[0]
    return found


def _fit(name: str, variable: Variable) -> int:
    """3 for the variable itself, 2 for its quantity with no extreme named, 1 for a stand-in, and else 0."""
    parts = words(re.sub(r"[(\[].*", "", name))
    if not parts or _OTHER_MEASURES & set(parts):
        return 0
    extreme = "max" if _HIGH & set(parts) else "min" if _LOW & set(parts) else None
    if parts[0] in variable.codes.split():
        return 3 if extreme in (None, variable.daily) else 1
    if set(QUANTITIES[variable.quantity].marks.split()) & set(parts):
        if extreme is None:
            is_whole = variable.quantity != "rain" or parts[0] != "rain"  # beside it, the snow counts too
            return (2 if is_whole else 1) * (variable != VARIABLES["tmin"])
        return 3 if extreme == variable.daily else int(variable.quantity == "wind" and extreme == "max")
    return int(parts[0] in variable.stand_ins.split())


def in_our_unit(source: str, name: str, key: str, values: Floats, stated: str | None = None) -> Floats:
    """A variable in °C, per cent, m/s or mm, with NaN for fill values and for the odd impossible one.

    The unit is `stated`, or ends the name, or else is guessed from the values.
    """
    quantity = QUANTITIES[VARIABLES[key].quantity]
    values = np.where(np.isclose(values[..., None], _FILLS, 0, 1e-3).any(axis=-1), np.nan, values)
    known = values[np.isfinite(values)]
    if not known.size:
        return values
    factor, offset = quantity.units[_unit(source, name, stated, quantity) or quantity.guess(known)]
    values = values * factor + offset
    impossible = (values < quantity.limits[0]) | (values > quantity.limits[1])
    if impossible.sum() > _MOST_IMPOSSIBLE * known.size:
        raise InputError(
            Message("weather.impossible", file=source, column=name, low=known.min(), high=known.max())
        )
    return np.where(impossible, np.nan, values)


def _unit(source: str, name: str, stated: str | None, quantity: Quantity) -> str | None:
    in_brackets = re.search(r"[(\[]([^(\[]*)[)\]]\s*$", name)
    stated = stated or (in_brackets[1] if in_brackets else None)
    if not stated:
        parts = words(name)
        endings = ("".join(parts[start:]) for start in range(1, len(parts)))
        return next((ending for ending in endings if ending in quantity.units and ending != "1"), None)
    unit = "".join(words(fold(stated).replace("%", "pct")))
    if unit not in quantity.units:
        raise InputError(Message("weather.unknown_unit", file=source, column=name, unit=stated))
    return unit
