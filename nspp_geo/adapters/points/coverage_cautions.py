"""What to say of a record of coverage: the days that were not observed, and the satellites that change."""

import numpy as np

from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.wording import listing
from nspp_geo.coverage.record import Coverage, Satellite, dates_spanned, days_of, spans_of, within
from nspp_geo.coverage.satellites import ENDED, MODIS
from nspp_geo.coverage.shares import Limits, dates_covered
from nspp_geo.model.arrays import Booleans, Times
from nspp_geo.model.seasons import WHOLE, Season, Seasons, Span
from nspp_geo.text.messages import Message

_ALL_BUT_WHOLE = 0.99  # a season that lacks less is not worth a warning
_NOTABLE_DAYS = 7  # of a season, that no year covers
_NOTABLE_SHARE = 0.05  # of a day's detections, for a satellite
_MOST_CHANGES = 6
_CALENDAR_YEAR = Season((1, 1), (12, 31))


def account_for_period(coverage: Coverage, period: Span, ledger: Ledger) -> None:
    """Say what a period lacks."""
    days = days_of(period)
    lacking = spans_of(days, ~coverage.observed(days) & ~_in_gaps(coverage, days, "outage"))
    if lacking:
        lengths = [len(days_of(gap)) for gap in lacking]
        first, last = lacking[np.argmax(lengths)]
        ledger.warnings.append(
            Message("caution.gaps", count=len(lacking), days=sum(lengths), first=first, last=last)
        )
    _account_for_satellites(coverage, days, None, ledger)


def account_for_seasons(coverage: Coverage, seasons: Seasons, limits: Limits, ledger: Ledger) -> None:
    """Say which seasons are missing, and what the others lack."""
    season = seasons.season
    ledger.warnings += _missing_seasons(coverage, seasons, limits)
    for year, share in seasons.shares.items():
        ledger.warnings += _lacking_days(coverage, seasons, year, share)
    if (covered := dates_covered(seasons)) <= season.length - _NOTABLE_DAYS:
        ledger.warnings.append(Message("season.never_observed", seen=covered, days=season.length))
    days = season.days(min(seasons.shares), max(seasons.shares))
    asked = within(days, [(limits[0] or coverage.first, limits[1] or coverage.last)])
    _account_for_satellites(coverage, days[asked], seasons, ledger)


def _missing_seasons(coverage: Coverage, seasons: Seasons, limits: Limits) -> list[Message]:
    """Those between others or within the limits, and any that has rows, but not in the window."""
    season = seasons.season
    observed = dates_spanned(seasons.days())
    wanted = days_of((limits[0] or observed[0], limits[1] or observed[1]))
    days = days_of((limits[0] or coverage.first, coverage.last))

    def years_of(days: Times) -> set[int]:
        return set(season.years(days[season.holds(days)]).tolist()) - set(seasons.shares)

    elsewhere = years_of(days[_in_gaps(coverage, days, "elsewhere")])
    found = {"season.elsewhere": elsewhere, "season.missing": years_of(wanted) - elsewhere}
    return [
        Message(code, count=len(years), seasons=[season.label(year) for year in sorted(years)])
        for code, years in found.items()
        if years
    ]


def _lacking_days(coverage: Coverage, seasons: Seasons, year: int, share: float) -> list[Message]:
    """Outages have their own warning."""
    days = seasons.season.days(year, year)
    lacking = spans_of(days, ~seasons.observed(days))
    if share >= _ALL_BUT_WHOLE or (seasons.observed(days) | _in_gaps(coverage, days, "outage")).all():
        return []
    gaps = [Message("period.days", days=gap) for gap in lacking]
    code = "season.partial" if share < WHOLE else "season.nearly_whole"
    return [Message(code, season=seasons.season.label(year), gaps=gaps, share=share)]


def _in_gaps(coverage: Coverage, days: Times, cause: str) -> Booleans:
    return within(days, (gap[:2] for gap in coverage.gaps if gap.cause == cause))


def _account_for_outages(coverage: Coverage, days: Times, seasons: Seasons | None, ledger: Ledger) -> None:
    """A note will do where another satellite was watching, or where few fires burn on those dates."""
    for satellite in coverage.satellites:
        for outage in satellite.outages:
            if not len(out := days[within(days, [outage])]):
                continue
            is_covered = coverage.observed(out).all()
            share = 0 if seasons is None else seasons.shares.get(int(seasons.season.years(out)[0]), 0)
            said = ledger.notes if is_covered or share >= _ALL_BUT_WHOLE else ledger.warnings
            code = "satellite.out_of_several" if is_covered else "satellite.out"
            said.append(Message(code, satellite=satellite.name, days=outage))


def _account_for_satellites(coverage: Coverage, days: Times, seasons: Seasons | None, ledger: Ledger) -> None:
    _account_for_outages(coverage, days, seasons, ledger)
    days = days[coverage.observed(days) if seasons is None else seasons.observed(days)]
    present = [satellite for satellite in coverage.satellites if satellite.present(days).any()]
    names = [satellite.name for satellite in sorted(present, key=lambda one: -one.pace) if satellite.name]
    if changes := _changes(present, days, _CALENDAR_YEAR if seasons is None else seasons.season):
        remedy = _remedy(present, days)
        ledger.warnings.append(Message("season.satellites", changes=changes[:_MOST_CHANGES], remedy=remedy))
    elif set(names) == MODIS or (len(names) > 1 and seasons is not None and len(seasons.shares) > 1):
        ledger.notes.append(Message("satellite.steady", number=len(names), satellites=listing(names, 5)))
    elif len(names) > 1:
        advised = _advised(present, days) or present[0]
        ledger.warnings.append(
            Message(
                "caution.mixed_satellites",
                number=len(names),
                satellites=listing(names, 5),
                commonest=advised.name,
            )
        )
    if len(names) == 1 and names[0] in ENDED:
        ledger.notes.append(Message("satellite.ended", satellite=names[0], last=ENDED[names[0]]))


def _changes(satellites: list[Satellite], days: Times, season: Season) -> list[Message]:
    """Each time that one which brings a notable share of the rows joins or goes, in order."""
    paces = np.array([satellite.pace * satellite.present(days) for satellite in satellites])
    years = season.years(days).tolist()
    changes = []
    for satellite, pace in zip(satellites, paces, strict=True):
        if satellite.name and (pace > _NOTABLE_SHARE * paces.sum(axis=0)).any():
            for day in np.flatnonzero(np.diff(pace)) + 1:
                code = "season.joins" if pace[day] else "season.leaves"
                changes.append(
                    (day, Message(code, satellite=satellite.name, season=season.label(years[day])))
                )
    return list(dict.fromkeys(change for _, change in sorted(changes)))


def _advised(satellites: list[Satellite], days: Times) -> Satellite | None:
    """Of those that still fly, the longest record; then one that lasts to the end, or sees most."""
    flying = [satellite for satellite in satellites if satellite.name and satellite.name not in ENDED]

    def merit(satellite: Satellite) -> tuple[int, bool, float]:
        present = satellite.present(days)
        return int(present.sum()), bool(present[-1]), satellite.pace

    return max(flying, key=merit, default=None)


def _remedy(satellites: list[Satellite], days: Times) -> Message:
    advised = _advised(satellites, days)
    if advised is None:
        return Message("season.one_stretch")
    if advised.present(days).all():
        return Message("season.one_satellite", name=advised.name)
    return Message("satellite.longest", name=advised.name)
