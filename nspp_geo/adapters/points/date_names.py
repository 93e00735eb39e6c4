"""What a column's name says of its dates. An agency's table has many, and only one is the event's own."""

import re
from enum import IntEnum

from nspp_geo.adapters.points.headers import Names
from nspp_geo.adapters.spelling import key, words


class Meaning(IntEnum):
    """From the likeliest to be the event's own date, to the least."""

    PLAIN = 0  # date
    START = 1  # FireDiscoveryDateTime
    REPORT = 2  # REP_DATE
    DATED = 3  # fire_date
    PARTS = 4  # year, month and day
    STAMP = 5  # ACQ_DATE, which in Canada's NFDB is the day that the agency delivered the file
    UNKNOWN = 6  # only the cells show that it holds dates
    LATER = 7  # ContainmentDateTime, updated
    COARSE = 8  # a year, perhaps with a month


_PLAIN = Names(
    "date datetime eventdate yearday data datahora datahoragmt datapas fecha fechahora datum tanggal"
)
_STAMP = Names("acqdate acqdatetime timestamp")
_DATE_WORDS = {"date", "datetime", "timestamp", "data", "fecha", "dt", "datum", "tanggal"}
# Stems in English, Portuguese, Spanish, French, Italian and German. The first pattern that fits counts.
_STEMS = {
    Meaning.LATER: re.compile(
        r"contain|control|extin|liquid|rescaldo|termin|conclu|modif|updat|a[ct]+ualiz|creat|creac|criac|"
        r"export|upload|download|publi|ingest|cadastr|\bedit|\bclosed?\b|"
        r"\b(cont|out|ende?|ended|fi[mn]e?|final|load|loaded)(date|datetime)?\b"
    ),
    Meaning.START: re.compile(
        r"discover|ignit|ignic|start|onset|beg[aiu]n|ini[cz]i|comienzo|debut|eclos|occur|oc[ou]rr|"
        r"\b(ig|ign|disc|ini)\b"
    ),
    Meaning.REPORT: re.compile(r"report|alarm|alert|detec|aviso|\brep\b"),
    Meaning.DATED: re.compile(r"dat[ae]|datum|fecha|tanggal|timestamp|\bdt\b"),
}


def meaning_of(name: str) -> Meaning:
    """The meaning of a column that holds dates.

    >>> [meaning_of(name).name for name in ("Fecha", "DataHoraAlerta", "FireOutDateTime", "seen")]
    ['PLAIN', 'REPORT', 'LATER', 'UNKNOWN']
    """
    if _PLAIN.find([name]):
        return Meaning.PLAIN
    if _STAMP.find([name]):
        return Meaning.STAMP
    spaced = " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    return next((meaning for meaning, stems in _STEMS.items() if stems.search(spaced)), Meaning.UNKNOWN)


def promises_dates(name: str) -> bool:
    """Whether a column is read as dates on its name alone, so that a number such as 45900 is one too."""
    is_marked = _DATE_WORDS & set(words(name)) or re.search(r"(?<!vali)(?<!candi)date(time)?$", key(name))
    return meaning_of(name) in (Meaning.PLAIN, Meaning.STAMP) or bool(is_marked)
