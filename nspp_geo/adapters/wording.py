"""Values that many of the adapters' messages share."""

from collections.abc import Iterable

from nspp_geo.text.formatting import shown
from nspp_geo.text.messages import Message


def listing(values: Iterable[object], most: int = 12) -> Message:
    """The first few distinct values. A message is stored, so it must not hold a whole column.

    >>> listing(range(1000), 2).values["more"]
    998
    """
    distinct = list(dict.fromkeys(text for value in values if (text := str(value).strip())))
    first = [shown(text) for text in distinct[:most]]
    if len(distinct) > most:
        return Message("values.some", first=first, more=len(distinct) - most)
    return Message("values.all", values=first) if first else Message("values.none")


def percent(share: float) -> Message:
    """A share, however small.

    >>> percent(0.25), percent(0.0002)
    ('25.0%', 'under 0.1%')
    """
    return Message("values.share", share=share) if share >= 0.001 else Message("values.tiny_share")
