"""The words of downloads: fires, weather and boundaries."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    # The client
    "download.failed": "{file} could not be downloaded from {service}: {cause}.",
    "download.status": "the server answered {status}",
    "download.status_with_words": 'the server answered {status}, "{words}"',
    "download.no_connection": "the connection failed or timed out. Check it, and behind a proxy set "
    "HTTPS_PROXY",
    "download.no_proxy": "the proxy refused or could not be reached. Check HTTPS_PROXY",
    "download.untrusted": "the secure connection failed. If your network has a certificate of its own, set "
    "REQUESTS_CA_BUNDLE to its file",
    "download.bad_link": "its address is not valid, or leads in circles",
    "download.cut": "the transfer was cut short",
    "download.empty": "the reply was empty",
    "download.unexpected": "the reply was something else, such as an error page or a part of the file",
    "download.unexpected_words": 'the server answered only "{words}"',
    "download.too_large": "it is over the limit of {gigabytes:g} GB",
    "download.limit_reached": "the service allows no more calls for now. Try again in an hour",
    "download.bad_address": "{variable} must be an address that begins with http:// or https://.",
    # Fires and weather
    "download.no_days": "There are no days to download from {first} to {last}. Give an earlier {@start}.",
    "download.beyond_brazil": "INPE's files cover only Brazil, and the window is not all there. Leave "
    "{@source} out.",
    "download.other_window": "{path} was downloaded for another window. Give that window, or another "
    "{@folder}.",
    "download.other_source": "{folder} holds the detections of {source}, and two satellites' counts do not "
    "compare. Leave {@source} out, or give another {@folder}.",
    "download.foreign_file": "{file} is not as a download wrote it, and will not be replaced. Move it, or "
    "give another {@folder}.",
    "download.damaged_manifest": "{file} is not as a download wrote it, so its tables are not known. Name "
    "them, as in {folder}/*.csv, or download them again into another folder.",
    "download.mixed_folder": "{folder} would hold both fires and weather, whose rows could be taken for "
    "events. Give each a {@folder} of its own.",
    "download.newer_folder": "{folder} was downloaded by a newer nspp-geo. Upgrade to use it.",
    "download.set_aside": "{file} was not as a download wrote it, so it is now {aside}. Its days are fetched "
    "again where the service still has them.",
    "download.missing": "These days could not be had: {spans:all}.",
    "download.more_spans": ("one more span", "{count} more spans"),
    "download.no_whole_day": "no whole day",
    "download.before_record": "The record of {source} begins on {first:period}.",
    "download.after_record": "The record of {source} ended on {last:period}.",
    "download.needs_key": "Without a key, FIRMS gives only whole past years and the last week. Ask for a "
    "free key at https://firms.modaps.eosdis.nasa.gov/api/map_key, set it as {variable}, and run this again.",
    "download.not_there": "The service does not have them now. A later run will ask again.",
    "download.run_again": "What had arrived is kept, and the same command goes on from there.",
    "download.nothing": "Nothing was downloaded.",
    "download.from_inpe": "The detections are by INPE's reference satellite.",
    "download.from_firms": "The detections are by {source}, from NASA's FIRMS, in {countries:all}.",
    "download.held": (
        "They cover {spans:all}. This run fetched {count} day.",
        "They cover {spans:all}. This run fetched {count:,} days.",
    ),
    "download.recent": "A later run will replace the recent rows of {spans:all} with standard ones.",
    "download.weather_terms": "Open-Meteo is free only for non-commercial use; for any other, subscribe and "
    "set {variable}. Its data are under CC BY 4.0. See https://open-meteo.com/en/terms",
    "download.weather_of": "the weather of {year}",
    "download.forecast": "the weather forecast",
    "download.weather_held": (
        "The weather at {count} place covers {spans:all}.",
        "The weather at {count} places covers {spans:all}.",
    ),
    "download.forecast_days": "That of {spans:all} is from the forecast, and a later run renews it.",
    "weather.credit": "{file} (weather by Open-Meteo.com, CC BY 4.0)",
    "fires.of_smaller_window": "The detections in {folder} were downloaded for another window, so a part of "
    "this one will look as if it had no fires. Download them for this window.",
    # The demo
    "download.both_failed": "{one}\n{other}",
    "download.no_demo": "There is no demo {name:quoted}. Pick one of: {demos:joined}.",
    "download.by_hand": "{cause} Download {url} another way, save it as {path}, and run again.",
    # Boundaries
    "geoboundaries.credit": "geoBoundaries' {name}, from {author}, under {licence}",
    "geoboundaries.unknown_name": "{name} is not a geoboundaries name. Give a country (geoboundaries:ESP or "
    "geoboundaries:Spain), its divisions (geoboundaries:ESP:ADM2), one of them (geoboundaries:ESP:Galicia) "
    "or the divisions of that (geoboundaries:ESP:Galicia:ADM3).",
    "geoboundaries.not_offered": "geoBoundaries has no level ADM{level} for {country}. Check the country's "
    "code, or try a lower level.",
    "geoboundaries.no_division": "{name}: there is no {division:quoted} at that level. There are: {held}.",
    "geobr.unknown_name": (
        "{name} is not a geobr name. Give a state (geobr:MT), a municipality's code (geobr:5103403), a "
        "state's municipalities (geobr:municipalities:MT) or a biome (geobr:biome:Cerrado)."
    ),
    "geobr.by_hand": (
        "Download the boundary from https://www.ibge.gov.br/geociencias/downloads-geociencias.html and save "
        "it as the GeoPackage {path}"
    ),
    "geobr.not_installed": (
        '{name} needs geobr. Install it: pip install geobr "duckdb<2". Or do without it. {remedy}'
    ),
    "geobr.not_offered": (
        "geobr does not have {name} for {year}: {cause} Check the code, or name another year, as in "
        "geobr:MT@2010."
    ),
    "geobr.offline": (
        "{name} could not be downloaded ({cause}). Connect and run again, or do it by hand. {remedy}"
    ),
    "geobr.failed": (
        "geobr failed to read {name} ({cause}), with {versions:joined}. Install versions that work "
        'together: pip install geobr "duckdb<2". Or do without it. {remedy}'
    ),
}
