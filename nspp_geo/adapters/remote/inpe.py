"""INPE's detections by its reference satellite: the years, and after them the months and the days."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

import pandas as pd
import shapely

from nspp_geo.adapters.points.fires import REFERENCE_SATELLITE
from nspp_geo.adapters.remote import offers
from nspp_geo.adapters.remote.client import AbsentError, Client
from nspp_geo.adapters.remote.fire_tables import FireTable, Layout, read_fire_table
from nspp_geo.adapters.remote.offers import Delivery, Offer, Product, between, periods_of
from nspp_geo.coverage.record import days_of
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Span

LAYOUT = Layout(
    ("lat", "lon", "data_hora_gmt", "satelite", "municipio", "estado", "bioma"),
    timing=("data_hora_gmt",),
    other_names={"latitude": "lat", "longitude": "lon", "data_pas": "data_hora_gmt"},
    satellite=("satelite", REFERENCE_SATELLITE),
)
FIRST_DAY = date(2003, 1, 1)
_FIRST_MONTH = date(2023, 1, 1)  # that year's are zipped
_DAYS_KEPT = timedelta(days=215)  # about six months, and one to spare
_FEW_DAYS = timedelta(days=7)
_DAY = timedelta(days=1)


def state_year(state: str, year: int) -> str:
    """The path of one state's year."""
    return f"anual/EstadosBr_sat_ref/{state}/focos_br_{state.lower()}_ref_{year}.zip"


class Inpe:
    """The detections of an area in degrees, which lies in some of Brazil's states."""

    def __init__(self, client: Client, area: shapely.Geometry, states: list[str]) -> None:
        self._client = client
        self._area = area
        self._states = states

    def products(self) -> list[Product]:
        """The best first."""
        return [Product(True, self._years), Product(False, self._months), Product(False, self._days)]

    def _fetch(self, path: str, days: Span, may_be_empty: bool = False) -> FireTable:
        read = partial(read_fire_table, layout=LAYOUT, area=self._area, asked=days, may_be_empty=may_be_empty)
        return self._client.fetch(f"{self._client.service.url}/{path}", read, path.rpartition("/")[2])

    def _years(self, needed: Times) -> Iterator[Offer]:
        for year, days in periods_of(between(needed, FIRST_DAY, date(offers.today().year - 1, 12, 31)), "Y"):
            yield Offer(days, partial(self._fetch_year, year))

    def _fetch_year(self, year: Span) -> Delivery:
        """The country's file is small, and has any rim of the window that lies in another state."""
        try:
            table = self._fetch(f"anual/Brasil_sat_ref/focos_br_ref_{year[0].year}.zip", year)
        except AbsentError:
            if not self._states:
                raise
            tables = [self._fetch(state_year(state, year[0].year), year) for state in self._states]
            return Delivery(pd.concat(table.rows for table in tables), days_of(year))
        return _of_all_brazil(table, year)

    def _months(self, needed: Times) -> Iterator[Offer]:
        """Those that have ended. This month's days, and the last few of any, cost far less one by one."""
        last = offers.today().replace(day=1) - _DAY
        for month, days in periods_of(between(needed, _FIRST_MONTH, last), "M"):
            if days[0] < offers.today() - _FEW_DAYS:
                yield Offer(days, partial(self._fetch_month, month))

    def _fetch_month(self, month: Span) -> Delivery:
        suffix = "zip" if month[0].year == _FIRST_MONTH.year else "csv"
        return _of_all_brazil(
            self._fetch(f"mensal/Brasil/focos_mensal_br_{month[0]:%Y%m}.{suffix}", month), month
        )

    def _days(self, needed: Times) -> Iterator[Offer]:
        for day in between(needed, offers.today() - _DAYS_KEPT, offers.today()).tolist():
            yield Offer((day, day), partial(self._fetch_day, day))

    def _fetch_day(self, day: date) -> Delivery:
        table = self._fetch(f"diario/Brasil/focos_diario_br_{day:%Y%m%d}.csv", (day, day), may_be_empty=True)
        return Delivery(table.rows, table.days)


def _of_all_brazil(table: FireTable, period: Span) -> Delivery:
    """Brazil has fires nearly every day, so rows stop early only in an unfinished file or in an outage."""
    days = days_of(period)
    if len(table.days) and table.days[-1] >= days[-1]:
        return Delivery(table.rows, days)
    return Delivery(table.rows, days[days < table.days[-1]] if len(table.days) else table.days)
