"""Messages about seasons, the forecast from the model, its track record and the trends."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # Reading
    "dropped.out_of_season": "out of season",
    "season.unreadable": "{@season} takes its first and last day as MM-DD:MM-DD, such as 05-01:08-31 for May "
    "to August, not {given!r}.",
    "season.needs_dates": "{file} has no readable dates, which {@season} needs. Name their column with "
    "{@time}: it has {columns}.",
    "season.no_events": "No point of {file} lies in the season: the dates run from {first} to {last}. Change "
    "{@season}.",
    "season.too_many": "The dates of {file} run from {first} to {last}, which is more than the limit of "
    "{most} seasons. Choose the years with {@start} and {@end}.",
    "season.found": (
        "There is {count} season of {days:season}, that of {first}.",
        "There are {count} seasons of {days:season}, from {first} to {last}.",
    ),
    "season.quiet": (
        "The season of {seasons:joined} has no event. It counts as a quiet one, not as missing data.",
        "The seasons of {seasons:joined} have no event. They count as quiet ones, not as missing data.",
    ),
    "season.missing": (
        "The season of {seasons:joined} is missing: the input has no row in it. It is left out, and does not "
        "count as a quiet one. Add its download if there is one.",
        "The seasons of {seasons:joined} are missing: the input has no row in them. They are left out, and "
        "do not count as quiet ones. Add their downloads if there are any.",
    ),
    "season.partial": "The season of {season} is incomplete: it lacks {gaps:all}. The days that it has "
    "usually bring {share:chance} of the events, and the forecast allows for that.",
    "season.never_observed": "The input covers only {seen} of the season's {days} days, in any year, so the "
    "forecast is for those days alone. Add any downloads that are missing, widen {@start} and {@end}, or "
    "shorten {@season}.",
    "season.nearly_whole": "The season of {season} lacks {gaps:all}. Those days do not count as free of "
    "events. The others usually bring {share:chance} of them, and the forecast allows for that.",
    "season.elsewhere": (
        "The season of {seasons:joined} has rows, but none in the window, which has many in other years. It "
        "is left out, and does not count as a quiet one. Check whether its file is that of another place.",
        "The seasons of {seasons:joined} have rows, but none in the window, which has many in other years. "
        "They are left out, and do not count as quiet ones. Check whether their files are those of another "
        "place.",
    ),
    "dropped.sliver": "in a season that was barely observed",
    "season.sliver": (
        "Left out {count} row of {seasons:joined}: so little of that season was observed that it does not "
        "count as one.",
        "Left out {count:,} rows of {seasons:joined}: so little of that season was observed that it does not "
        "count as one.",
    ),
    # Satellites
    "satellite.out": "{satellite} was out of order from {days:period}. Those days were not observed, and do "
    "not count as free of fire.",
    "satellite.out_of_several": "{satellite} was out of order from {days:period}. Those days count as partly "
    "observed.",
    "satellite.steady": "The detections come from the same {number} satellites throughout ({satellites}).",
    "satellite.ended": "The record of {satellite} ended on {last}. To compare later seasons with these, "
    "download all of them from a satellite that still flies, such as NOAA-20.",
    "satellite.longest": "Keep the longest record of one that still flies, with {@where:satellite={name}}, "
    "and add any downloads of it that are missing.",
    "season.satellites": "The satellites change: {changes:joined}. Each sees different fires, so counts and "
    "trends are not comparable across the change. {remedy}",
    "season.joins": "{satellite} joins in {season}",
    "season.leaves": "{satellite} is gone in {season}",
    "season.one_satellite": "Keep one that is in every season, with {@where:satellite={name}}.",
    "season.one_stretch": "Keep the years of one satellite, with {@start} and {@end}.",
    # The forecast
    "forecast.season_method": "{sentences:sentences} Its total is that of an average season: {total:number} "
    "events.",
    "forecast.trend_method": "{sentences:sentences} Its total follows the seasons' trend: "
    "{total:number} events.",
    "forecast.method": "{sentences:sentences} Its total is this period's: it says where, not how many.",
    "forecast.components": "The forecast mixes these maps: {parts:joined}.",
    "forecast.background": "the fit's smooth map ({share:.0%})",
    "forecast.lasting": "the fit with its lasting clusters ({share:.0%})",
    "forecast.passing": "the fit with its passing clusters ({share:.0%})",
    "forecast.typical": "a typical season smoothed over up to {longest:length} ({share:.0%})",
    "forecast.last": "the last season smoothed over up to {longest:length} ({share:.0%})",
    "forecast.even": "an even spread ({share:.0%})",
    "forecast.follows_exposure": "The smoothing follows the exposure.",
    "forecast.follows_covariates": "The smoothing follows the covariates.",
    "forecast.follows_both": "The smoothing follows the exposure and the covariates.",
    "forecast.learned": (
        "These weights were learned by forecasting {count} past season from those before it.",
        "These weights were learned by forecasting {count} past seasons, each from those before it.",
    ),
    "forecast.usual_weights": "No past season could be forecast, so these weights start from the usual "
    "weights for fires, and follow how well one half of the events foretold the other.",
    "forecast.unfitted_years": (
        "It also smooths {count} event from the same months of an earlier year, which the model has not "
        "seen.",
        "It also smooths {count:,} events from the same months of earlier years. With {@season} in place of "
        "{@start} and {@end}, the model would learn from them too.",
    ),
    "counts.with_trend": "{trend} {basis}",
    "counts.rising": "The seasons' totals have been rising by about {change:.0%} a year, and the forecast "
    "follows that trend, slightly damped.",
    "counts.falling": "The seasons' totals have been falling by about {change:.0%} a year, and the forecast "
    "follows that trend, slightly damped.",
    "counts.learned": "The intervals allow for good and bad years: going by {count} seasons, 9 in 10 bring "
    "between {low:.1f} and {high:.1f} times the expected count.",
    "counts.assumed": (
        "One period cannot show how good and bad years differ. The intervals assume what is usual for fires: "
        "that 9 years in 10 bring between {low:.1f} and {high:.1f} times the expected count. Give several "
        "years with {@season} to learn that from your own events.",
        "{count} seasons are too few to show how good and bad years differ. The intervals mostly assume what "
        "is usual for fires, and allow 9 years in 10 to bring between {low:.1f} and {high:.1f} times the "
        "expected count.",
    ),
    # The track record
    "record.sentence": (
        "One past season could be forecast from those before it. The riskiest tenth of the map caught "
        "{caught:.0%} of its events, against {rival:.0%} for last season's heat map, and the 90% intervals "
        "held the count in {coverage:.0%} of {places}.",
        "{count} past seasons were each forecast from those before. On average the riskiest tenth of the map "
        "caught {caught:.0%} of the events, against {rival:.0%} for last season's heat map. The forecast had "
        "the better log score in {wins} of the {count}, and its 90% intervals held the count in "
        "{coverage:.0%} of {places}.",
    ),
    "record.with_quiet": (
        "{record} That includes {count} more season with no event, which tests only the intervals.",
        "{record} That includes {count} more seasons with no event, which test only the intervals.",
    ),
    "record.all_quiet": "The past seasons that could be forecast had no event, so the map is untested. The "
    "90% intervals held the count in {coverage:.0%} of {places}.",
    "record.zones": ("the {count} zone's seasons", "the {count:,} zones"),
    "record.squares": "{count:,} squares",
    "backtest.no_season": "A backtest needs seasons. Read the events with one, such as "
    "{@season:01-01:12-31}.",
    "backtest.too_few": (
        "A backtest needs a whole season to forecast, and {events} events or more in earlier ones. The input "
        "has only {count} season. Add the downloads of earlier years.",
        "A backtest needs a whole season to forecast, and {events} events or more in earlier ones. None of "
        "the input's {count} seasons is such a one. Add the downloads of other years.",
    ),
    "backtest.too_fine": "{@pixel:{given:g}} is too fine for a backtest. Give {finest:g} or more, or leave "
    "it out.",
    "backtest.season": "Season",
    "backtest.events": "Events",
    "backtest.expected": "Expected (90%)",
    "backtest.limits": "{mean:,.0f} ({lower:,}-{upper:,})",
    "backtest.log_score": "Log score",
    "backtest.top_tenth": "Caught in the top tenth",
    "backtest.forecast": "Forecast",
    "backtest.last_season": "Last",
    "backtest.flat": "Flat",
    "backtest.coverage": "Coverage",
    "backtest.mean": "Mean",
    "backtest.how_to_read": "Last is the heat map of the season before. The log score is in nats per event, "
    "and higher is better: at 0.69, events fell where the map was typically twice its average. Coverage is "
    "the share of counts that lay within their 90% interval.",
}
