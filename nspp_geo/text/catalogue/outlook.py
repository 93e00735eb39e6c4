"""The words of an outlook: its inputs, its sentences, its layers and its bulletin."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # The new files
    "recent.no_rows": "There is no dated row in {file}, so the first day to forecast is not known. Give "
    "{@date}.",
    "recent.none_in_window": "No row of {file} lies in the fit's area. Check that it is the right file.",
    "remembered.no_filter": "These rows were read without a filter that the fit had, so they may be of "
    "another kind than its events. {cause}",
    "recent.none_passes": "No row of {file} passes the fit's filter.",
    "recent.other_satellites": "The new rows are from {names:all}, and the fit's from {known:all}. "
    "Satellites see different numbers of fires, so the comparison with the usual may mislead, and so may "
    "the outlook.",
    "recent.lacks_satellites": "The new rows have none from {names:all}, as the fit's had. The season may "
    "look quieter than it is.",
    "recent.satellites_left_out": "The rows from {names:all} were left out, since the fit has only "
    "{known:all}.",
    "outlook.far_date": "No outlook can begin on {given}: the fit's events run from {first} to {last}. Check "
    "{@date} and the dates of the rows.",
    "outlook.no_earlier_season": "An outlook from {given} needs a fit that has an earlier season, and this "
    "one runs from {first} to {last}. Fit past years with {@season}.",
    "outlook.stale": "The newest row is stale: it is from {newest:period}, which makes it {count:,} days "
    "old. This outlook is for the days after it, not for today.",
    "outlook.no_rows_yet": "The files have no row before the outlook's first day.",
    "outlook.newest_row": "The newest row may be stale: it is from {newest:period}, {count:,} days before "
    "the outlook's first day.",
    "outlook.taken_as_quiet": "{opening} The season's days since were taken as quiet, since such a lull is "
    "ordinary at this time of year.",
    "outlook.taken_as_unknown": "{opening} The season's days since were taken as unknown, not as quiet.",
    "outlook.gaps": "These days were not observed, and count neither in the season so far nor in the usual: "
    "{gaps:all}.",
    "outlook.partial_day": "The rows of {day:period} seem to be only partly in, so that day counts in part.",
    "outlook.out_of_season": "The fit knows only {season:season}, so there is no outlook for these days. "
    "Fit a longer season to forecast them.",
    "outlook.partly_out_of_season": (
        "The fit knows only {season:season}, so {count} of these days is left out of the outlook.",
        "The fit knows only {season:season}, so {count} of these days are left out of the outlook.",
    ),
    "outlook.fit_has_seen": "The fit has seen events up to {last:period}, so this is no true forecast.",
    # The weather
    "outlook.stale_weather": "The weather in {file} is stale: it has none of the last three days, which were "
    "taken as usual.",
    "weather.no_variables": "{file} has no weather that is known by its name. Call a column tmax_c, tmin_c, "
    "rh_min, wind_ms or precip_mm. It has {columns}.",
    "weather.rivals": "In {file}, {columns:listed} all seem to hold the same weather. Keep one of them.",
    "weather.no_dates": "{file} has no column of days. Call it date. It has {columns}.",
    "weather.not_numbers": "{column:quoted} in {file} does not hold numbers: it has {example:quoted}.",
    "weather.unknown_unit": "The unit of {column:quoted} in {file}, {unit:quoted}, is not known. Convert it "
    "to °C, %, m/s or mm.",
    "weather.impossible": "{column:quoted} in {file} runs from {low:number} to {high:number}, which does not "
    "fit its unit. Give it one unit, and end its name with that, as in tmax_f or precip_in.",
    "weather.mixed_units": "The temperatures in {file} seem to change their unit between years or stations. "
    "Give them all in one.",
    "weather.reversed": "In {file}, the lowest temperature is often above the highest. Check the two "
    "columns' names and units.",
    "weather.too_far": "No station or node of {file} lies within {km} km of the fit's area. Check its "
    "coordinates.",
    "weather.too_many": "{file} has more than {most:,} days of stations near the fit's area. Keep fewer "
    "stations.",
    "weather.no_past": "{file} must reach back over at least one of the fit's seasons, from {first} to "
    "{last}, or what is usual and what the weather does cannot be learned.",
    "weather.unreadable": "{file} cannot be read as NetCDF: {cause}",
    "weather.no_time_axis": "The weather in {file} needs one axis of dates beside those of its grid. It has "
    "{dimensions:listed}.",
    # Sentences
    "page.fire_outlook": "Fire outlook",
    "page.outlook": "Outlook",
    "page.sentences": "{sentences:sentences}",
    "outlook.expect": "For {days:period}, expect about {events:number} new events (between {lower:,} and "
    "{upper:,}, nine times in ten). The usual for these days is {usual:number}.",
    "outlook.nothing": "There is no outlook for {days:period}, which lies outside the season.",
    "so_far.nothing": "No day of the {season} season has been observed yet.",
    "so_far.events": (
        "The {season} season has had {count} event so far, against a usual {usual:number}.",
        "The {season} season has had {count:,} events so far, against a usual {usual:number}.",
    ),
    "so_far.worst": "{seen} It is the worst of {seasons} seasons to this date.",
    "so_far.mildest": "{seen} None of {seasons} seasons was milder to this date.",
    "so_far.ranks": "{seen} It ranks {rank} of {seasons} seasons to this date, where 1 is the worst.",
    "so_far.chart": "Events so far, beside earlier seasons",
    "so_far.usual": "usual",
    "drivers.usual": "These days usually bring {usual:number}.",
    "drivers.lately": (
        "The last {days} days observed had {count} event, against a usual {usual:number}.",
        "The last {days} days observed had {count:,} events, against a usual {usual:number}.",
    ),
    "drivers.nothing_lately": "None of the last days was observed, so the figure rests on earlier ones: "
    "{events:number}.",
    "drivers.events_raise": "The pace of recent events raises the figure to {events:number}.",
    "drivers.events_same": "The pace of recent events leaves the figure near the usual, at {events:number}.",
    "drivers.events_lower": "The pace of recent events lowers the figure to {events:number}.",
    "drivers.no_weather": "No weather was given, so a heat wave or a storm on its way is not in it.",
    "drivers.weather_ahead": (
        "The next day's weather brings {kinds:all}.",
        "The weather of the next {count} days brings {kinds:all}.",
    ),
    "drivers.weather_lately": "The days ahead have no weather in the file. The last two weeks brought "
    "{kinds:all}.",
    "drivers.weather_raises": "With the weather, the figure rises to {events:number}.",
    "drivers.weather_same": "The weather changes the figure little, to {events:number}.",
    "drivers.weather_lowers": "With the weather, the figure falls to {events:number}.",
    "weather.ordinary": "nothing unusual",
    "weather.cooler": "less heat than usual",
    "weather.hotter": "more heat than usual",
    "weather.drier_air": "drier air",
    "weather.damper_air": "damper air",
    "weather.calmer": "less wind",
    "weather.windier": "more wind",
    "weather.less_rain": "less rain",
    "weather.more_rain": "more rain",
    "track.none": "The fit has too few seasons to try the method on. It leans on what is usual for fires in "
    "other regions.",
    "track.tried": (
        "The method was tried on {outlooks:,} mornings of {count} past season of these records.",
        "The method was tried on {outlooks:,} mornings of {count} past seasons of these records.",
    ),
    "track.count": "Its count was off by {error:rough_number} on average, and the usual for the dates by "
    "{usual_error:rough_number}. Its range held the count {held:chance} of the time.",
    "track.places": "The tenth of the area that it rated highest had {caught:chance} of the events, against "
    "{map_caught:chance} for the season's map alone.",
    "track.upper_bound": "Those trials knew the weather that came, so they are an upper bound.",
    "basis.sources": "Made by nspp-geo from {files:joined}, with the rows up to {eve:period}. The usual is "
    "the mean of {seasons}.",
    "basis.years": "{first} to {last}",
    "basis.satellites": "The satellites ({names:joined}) miss small fires and those under cloud.",
    "basis.merged": "An event is a new fire: nearby detections on nearby days count once, whatever its size.",
    "basis.filter": "Only rows with {conditions:all} count.",
    # Layers, as text/catalogue/layers.py describes them
    "unit.ratio": "ratio",
    "band.outlook": "{title}: events per km², {period}",
    "layer.outlook.name": "Outlook",
    "layer.outlook.title": "New events expected",
    "layer.outlook.unit": "events per {area}, {period}",
    "layer.outlook.reading": "Darker places should have more. The classes are the same all season.",
    "layer.anomaly.name": "Season so far",
    "layer.anomaly.title": "Where the season is worse than usual",
    "layer.anomaly.unit": "events so far in {season}, in times the usual",
    "layer.anomaly.reading": "Red places have had more events than usual by this date, and blue places "
    "fewer.",
    "layer.outlook_zones.name": "Zones",
    "layer.outlook_zones.title": "New events expected by zone",
    "layer.outlook_zones.unit": "events, {period}",
    "layer.outlook_zones.reading": "Darker zones should have more events.",
    "layer.active.name": "Still burning",
    "layer.active.title": "Fires still burning: {count:,}",
    "layer.active.reading": "Fires with a detection in the last days, each at its first detection.",
    "layer.active.fact": ("{count} fire still burning", "{count:,} fires still burning"),
    # The pages
    "map.bulletin": "Open the bulletin",
    "map.outlook": "Expected (90% range)",
    "map.priority": "Priority",
    "map.against_usual": "{events:,} (usual {usual:number})",
    "map.fire": ("{count} detection, {days:period}", "{count:,} detections, {days:period}"),
    "bulletin.zones": "Zones that expect the most",
    "bulletin.zone": "Zone",
    "bulletin.expected": "Expected",
    "bulletin.interval": "90% range",
    "bulletin.range": "{lower:,}–{upper:,}",
    "bulletin.so_far": "Season so far",
    "bulletin.usual": "Usual so far",
    "bulletin.burning": "Still burning",
    "bulletin.none_burning": "No fire was detected in the last days.",
    "bulletin.where": "Where",
    "bulletin.start": "Start",
    "bulletin.last_seen": "Last seen",
    "bulletin.detections": "Detections",
    "bulletin.largest": "The largest by their detections, which are no area. They are not in the outlook's "
    "count.",
    "bulletin.why": "What drives this figure",
    "bulletin.trust": "How far to trust it",
    "bulletin.more_warnings": (
        "summary.json has {count} more warning.",
        "summary.json has {count} more warnings.",
    ),
}
