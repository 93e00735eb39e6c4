"""Bring a folder of detections up to date. Each day is taken from the best product that has it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import shapely

from nspp_geo.adapters.points import downloaded
from nspp_geo.adapters.points.downloaded import Grade, Manifest, read_manifest
from nspp_geo.adapters.remote import firms, inpe, offers, outlines, services
from nspp_geo.adapters.remote.client import AbsentError, Client, DownloadError, UnavailableError
from nspp_geo.adapters.remote.fire_folder import FireFolder
from nspp_geo.adapters.remote.fire_tables import Layout
from nspp_geo.adapters.remote.offers import Offer, Product, days_to_download
from nspp_geo.coverage.record import spans_of, within
from nspp_geo.errors import InputError, OutputError
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Span
from nspp_geo.text.messages import Message

INPE = "inpe"
_BRAZIL = "BRA"
_MARGIN = 0.1  # degrees round the window, so that another drawing of its border fits too
_SETTLING = timedelta(days=2)  # after which no more rows arrive
_MOST_FAILURES = 3  # of one product, after which the rest of it is not tried


@dataclass(frozen=True)
class FireDownload:
    """What a folder holds of the days that were asked for.

    Attributes:
        renewed: The days whose rows this run fetched.
        recent: Those of the `covered` days that standard rows will replace.
        missing: Today is never among them, since it is not over.
        failures: What went wrong on the way. A file that a service does not have yet is no failure.
    """

    manifest: Manifest
    files: list[Path]
    renewed: int
    covered: tuple[Span, ...]
    recent: tuple[Span, ...]
    missing: tuple[Span, ...]
    warnings: list[Message]
    failures: list[DownloadError]


def update_fires(
    window: shapely.Geometry, folder: Path, first: date | None, last: date | None, source: str | None
) -> FireDownload:
    """For a window in degrees. The folder's own first day and source are the defaults."""
    earlier = _earlier_manifest(folder, window, source)
    days = days_to_download(first or (earlier.first if earlier else None), last, offers.today())
    manifest = earlier or _new_manifest(window, days[0].item(), source)
    manifest.first = min(manifest.first, days[0].item())
    with Client(services.inpe() if manifest.source == INPE else services.firms()) as client:
        if manifest.source == INPE:
            layout = inpe.LAYOUT
            products = inpe.Inpe(client, manifest.area, manifest.states).products()
        else:
            service = firms.Firms(client, manifest.area, manifest.countries)
            manifest.source = manifest.source or service.best_source(days)
            layout = firms.layout_of(manifest.source)
            products = service.products(manifest.source)
        held = FireFolder(folder, manifest, layout)
        update = _Update(held, layout, days)
        update.run(products)
    grades = held.grades(days)
    return FireDownload(
        manifest=manifest,
        files=held.files,
        renewed=update.renewed,
        covered=spans_of(days, grades >= Grade.FRESH),
        recent=spans_of(days, (grades >= Grade.FRESH) & (grades < Grade.STANDARD)),
        missing=spans_of(days, (grades < Grade.FRESH) & (days < np.datetime64(offers.today()))),
        warnings=held.warnings,
        failures=update.failures,
    )


def _earlier_manifest(folder: Path, window: shapely.Geometry, source: str | None) -> Manifest | None:
    manifest = read_manifest(folder)
    if manifest is None:
        if (folder / downloaded.NAME).exists():
            raise OutputError(Message("download.foreign_file", file=folder / downloaded.NAME))
    elif not manifest.is_of(window):
        raise OutputError(Message("download.other_window", path=folder))
    elif source not in (None, manifest.source):
        raise OutputError(Message("download.other_source", folder=folder, source=manifest.source))
    return manifest


def _new_manifest(window: shapely.Geometry, first: date, source: str | None) -> Manifest:
    """Its source is empty where one of FIRMS's is still to be chosen."""
    rough = shapely.make_valid(window.simplify(_MARGIN / 10))
    countries = outlines.reached_by(rough, outlines.countries())
    if source == INPE and countries != [_BRAZIL]:
        raise InputError(Message("download.beyond_brazil"))
    source = source or (INPE if countries == [_BRAZIL] else "")
    states = outlines.reached_by(rough, outlines.states_of_brazil()) if source == INPE else []
    widened = rough.buffer(_MARGIN, 2).simplify(_MARGIN / 4).intersection(shapely.box(-180, -90, 180, 90))
    area = shapely.from_wkt(shapely.set_precision(widened, 0.01).wkt)  # as a later run will read it
    return Manifest(source, first, area, countries, states)


class _Update:
    """One run over the products. A day that one has delivered, or failed to, is not asked of the next."""

    def __init__(self, folder: FireFolder, layout: Layout, days: Times) -> None:
        self.failures: list[DownloadError] = []
        self.renewed = 0
        self._folder = folder
        self._layout = layout
        self._open = days

    def run(self, products: Sequence[Product]) -> None:
        for product in products:
            try:
                self._take_all(product)
            except DownloadError as error:
                self.failures.append(error)
                if isinstance(error, UnavailableError):
                    return

    def _take_all(self, product: Product) -> None:
        best = Grade.STANDARD if product.is_standard else Grade.RECENT
        needed = self._open[self._folder.grades(self._open) < best]
        failed = 0
        for offer in product.offers(needed) if len(needed) else ():
            days = needed[within(needed, [offer.days])]
            try:
                self._take(offer, days, best)
            except AbsentError:
                continue
            except DownloadError as error:
                self._open = np.setdiff1d(self._open, days)
                failed += 1
                if failed == _MOST_FAILURES or isinstance(error, UnavailableError):
                    raise
                self.failures.append(error)

    def _take(self, offer: Offer, days: Times, best: Grade) -> None:
        rows, whole = offer.fetch()
        today = np.datetime64(offers.today())
        is_whole = np.isin(days, whole) & (days < today)
        is_settled = (best == Grade.STANDARD) | (days < today - np.timedelta64(_SETTLING))
        grades = np.select(
            [is_whole & is_settled, is_whole, np.isin(days, self._layout.days(rows))],
            [best, Grade.FRESH, Grade.PARTIAL],
            Grade.NONE,
        )
        is_better = grades >= np.maximum(self._folder.grades(days), Grade.PARTIAL)
        if is_better.any():
            self._folder.replace(days[is_better], grades[is_better], rows)
            self.renewed += int(is_better.sum())
        self._open = np.setdiff1d(self._open, days[is_whole | (days == today)])
