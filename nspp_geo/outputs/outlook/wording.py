"""An outlook in plain sentences."""

from datetime import timedelta

from nspp_geo.forecast.large.wording import define_large
from nspp_geo.outlook.issue import Issue, WeatherEffect
from nspp_geo.outputs.captions import conditions_of, few_files
from nspp_geo.text.formatting import as_said
from nspp_geo.text.messages import Message

_ABOUT_THE_SAME = 0.1  # as a share: a smaller change is not worth a word
_NOTABLE_DEPARTURE = 0.4  # in sds
# What a departure of each measure is called, below the usual and above it.
_WEATHER = {
    "heat": ("weather.cooler", "weather.hotter"),
    "humidity": ("weather.drier_air", "weather.damper_air"),
    "wind": ("weather.calmer", "weather.windier"),
    "rain": ("weather.less_rain", "weather.more_rain"),
}


def describe_outlook(issue: Issue) -> Message:
    """The window's count."""
    if not issue.days_in_season:
        return Message("outlook.nothing", days=issue.period)
    lower, upper = issue.limits
    figures = {"events": as_said(issue.events), "usual": as_said(issue.usual), "lower": lower, "upper": upper}
    return Message("outlook.expect", days=issue.period, **figures)


def describe_large(issue: Issue) -> list[Message]:
    """The large fires among them, if the fit's have sizes."""
    if issue.large is None or not issue.days_in_season:
        return []
    events, chance = issue.large
    return [Message("large.outlook", events=as_said(events), chance=chance)]


def describe_season(issue: Issue) -> Message:
    """How the season stands."""
    so_far = issue.so_far
    label = so_far.record.season.label(so_far.year)
    if not so_far.effort.any():
        return Message("so_far.nothing", season=label)
    events, usual, rank = (values[0] for values in so_far.in_window())
    seen = Message("so_far.events", count=events, season=label, usual=as_said(usual))
    seasons = len(so_far.ranked_years) + 1
    if seasons == 1 or not (events or usual):
        return seen
    code = "so_far.worst" if rank == 1 else "so_far.mildest" if rank == seasons else "so_far.ranks"
    return Message(code, seen=seen, rank=rank, seasons=seasons)


def describe_drivers(issue: Issue) -> list[Message]:
    """From the usual for the dates, by the recent events and the weather, to the outlook."""
    if not issue.days_in_season:
        return []
    before_weather = issue.events if issue.weather is None else issue.weather.otherwise
    sentences = [Message("drivers.usual", usual=as_said(issue.usual))]
    if lately := issue.lately:
        sentences.append(
            Message("drivers.lately", count=lately.events, days=lately.days, usual=as_said(lately.usual))
        )
        code = _by_change(
            before_weather, issue.usual, "drivers.events_lower", "drivers.events_same", "drivers.events_raise"
        )
        sentences.append(Message(code, events=as_said(before_weather)))
    else:
        sentences.append(Message("drivers.nothing_lately", events=as_said(before_weather)))
    if issue.weather is None:
        return [*sentences, Message("drivers.no_weather")]
    code = _by_change(
        issue.events,
        before_weather,
        "drivers.weather_lowers",
        "drivers.weather_same",
        "drivers.weather_raises",
    )
    return [*sentences, _describe_weather(issue.weather), Message(code, events=as_said(issue.events))]


def _by_change(after: float, before: float, falls: str, stays: str, rises: str) -> str:
    change = after / max(before, 1e-9) - 1
    return stays if abs(change) < _ABOUT_THE_SAME else rises if change > 0 else falls


def _describe_weather(weather: WeatherEffect) -> Message:
    kinds = [
        Message(_WEATHER[measure][departure > 0])
        for measure, departure in weather.departures.items()
        if measure in _WEATHER and abs(departure) > _NOTABLE_DEPARTURE
    ] or [Message("weather.ordinary")]
    if weather.days_known:
        return Message("drivers.weather_ahead", count=weather.days_known, kinds=kinds)
    return Message("drivers.weather_lately", kinds=kinds)


def describe_track_record(issue: Issue) -> list[Message]:
    """How such outlooks would have fared."""
    record = issue.learned.track_record
    if record is None:
        return [Message("track.none")]
    sentences = [
        Message("track.tried", count=record.seasons, outlooks=record.outlooks),
        Message("track.count", error=record.error, usual_error=record.usual_error, held=record.held),
        Message("track.places", caught=record.caught, map_caught=record.map_caught),
    ]
    is_hindsight = issue.weather is not None and issue.weather.days_known > 0
    return sentences + [Message("track.upper_bound")] * is_hindsight


def describe_basis(issue: Issue) -> list[Message]:
    """What an event is, and where the figures come from."""
    first, *later = map(issue.so_far.record.season.label, issue.so_far.earlier)
    seasons = Message("basis.years", first=first, last=later[-1]) if later else first
    files = few_files(issue.sources) + ([] if issue.weather is None else [issue.weather.source])
    eve = issue.date - timedelta(days=1)
    sentences = [Message("basis.sources", files=files, eve=(eve, eve), seasons=seasons)]
    satellites = [name for name in issue.study.account.satellites if name]
    if satellites:
        sentences.append(Message("basis.satellites", names=satellites))
    if issue.burning is not None:
        sentences.append(Message("basis.merged"))
    if issue.study.sizing is not None:
        sentences.append(define_large(issue.study.sizing))
    if conditions := conditions_of(issue.study):
        sentences.append(Message("basis.filter", conditions=conditions))
    return sentences
