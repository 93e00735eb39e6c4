"""Messages about files of events."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    "table.member": "{member} in {archive}",
    "table.lacks_named_coordinates": (
        "{file} has no column {absent:listed}: it has {columns}. Name the right ones with {@x} and {@y}."
    ),
    "table.lacks_coordinates": (
        "{file} has no columns that are named like coordinates: it has {columns}. Name the right ones with "
        "{@x} and {@y}."
    ),
    "table.damaged": "{file} is damaged or cut short. Download or save it again.",
    "table.unreadable": "{file} cannot be read: {cause}. Check the path.",
    "table.not_in_archive": "{file} holds no CSV, xlsx or vector file. Unpack it, and give the file itself.",
    "table.locked_archive": "{file} needs a password, or is packed in an unusual way. Unpack it first.",
    "table.encoding": "{file} is not Unicode, and was read as {encoding}.",
    "table.other_format": "{file} is not a table or a vector file. Save it as CSV, xlsx or GeoPackage.",
    "table.web_page": "{file} is a web page, as a failed download leaves. Download the file again.",
    "table.open_quote": (
        "{file} has a quotation mark on line {line:,} that is never closed, or a cell of over {most:,} "
        "characters. Mend or remove that line."
    ),
    "table.empty": "{file} is empty. Download or export it again.",
    "table.no_header": "{file} has no header. Add a first row that names the columns, such as lon,lat.",
    "table.object": "the {kind}",
    "table.folder": "{file} is not a file. Name each file of points, such as {example}.",
    "table.other_spreadsheet": (
        "{file} is a locked spreadsheet or another kind than xlsx. Save it as xlsx or CSV."
    ),
    "table.read_member": "Read {member}.",
    "table.read_members": "Read {members:joined}.",
    "table.array_shape": "The points have shape {shape}. Give one row of x and y for each point.",
    "table.no_column": "{file} has no column {column:quoted}. Give {option} one of {columns}.",
    "table.repeated_column": "{file} has several columns named {column:quoted}. Rename all but one.",
    "table.unquoted": (
        "{file} has a quotation mark that is never closed, so all such marks were taken as text."
    ),
    "table.row_names": (
        "{file} has one name fewer than it has columns, so its first column was taken as R's row names."
    ),
    "table.broken_json": "{file} is not sound JSON ({cause}). Download or export it again.",
    "table.nested_places": "{file} lists {rows:,} places in {records:,} records. Each place is a row.",
    "table.no_member": "{file} holds no file {member:quoted}. Name one of {members}.",
    "table.skipped_members": "Left out {members} in {file}, as not being the table of points.",
    "caution.gaps": (
        "The dates have {count} long gap, {days:,} days in all. The longest has no row from {first} to "
        "{last}. If data are missing, the map is too low: download those days, or choose a period with "
        "{@start} and {@end}.",
        "The dates have {count:,} long gaps, {days:,} days in all. The longest has no row from {first} to "
        "{last}. If data are missing, the map is too low: download those days, or choose a period with "
        "{@start} and {@end}.",
    ),
    "caution.cut_by_spreadsheet": (
        "{file} ends on row {last:,}, the last that a spreadsheet holds, so rows were probably lost. Use "
        "the file as it was downloaded."
    ),
    "caution.mixed_satellites": (
        "The detections come from {number} satellites ({satellites}), which see different fires, so counts "
        "are not comparable between places or years that they cover differently. To keep one, use {@where} "
        '"satellite={commonest}".'
    ),
    "caution.duplicates": (
        "{repeats:,} of {events:,} events are duplicates of another's place, which makes the map spiky and, "
        "in a fit without clusters, its intervals too narrow. If they are repeated records of one event, "
        "merge them with {@merge_km} and {@merge_days}."
    ),
    "caution.unmerged": (
        "{file} seems to hold detections, of which one fire gives many, and each counts as an event. To join "
        "those of one fire, add {@merge:True}."
    ),
    "rows.mostly_faulty": "{found}. {remedy}",
    "rows.cell": "{column} {value:quoted}",
    "rows.row_with_cells": "row {line:,} ({cells:joined})",
    "rows.row": "row {line:,}",
    "rows.other_shape": "a shape other than a point",
    "rows.no_readable_date": "no readable date",
    "rows.faulty": (
        "{file} has {count} row with {fault}, starting at {first}",
        "{file} has {count:,} rows with {fault}, starting at {first}",
    ),
    "rows.undated_dropped": "{found}. Such rows were dropped. Write dates as 2025-08-31.",
    "rows.undated_kept": "{found}. Such rows are kept, without a date. Write dates as 2025-08-31.",
    "rows.tally": "{reason}: {rows:,}",
    "rows.dropped": "{found}. Such rows were dropped: mend them to use them.",
    "rows.mend_overlong": (
        "Name every column, and use semicolons as separators if the decimal mark is a comma."
    ),
    "rows.mend_blank": "Name the columns that hold them with {@x} and {@y}.",
    "rows.mend_unreadable": (
        "Name the right columns with {@x} and {@y}. If a spreadsheet has changed the numbers, use the file "
        "as it was downloaded."
    ),
    "rows.mend_shapes": (
        "To make one event of each polygon or line, add {@centroids:True}. If the file is the boundary, "
        "give it as {@window}."
    ),
    "rows.shapes_dropped": "{found}. Such rows were dropped. {@centroids:True} makes one event of each.",
    "rows.centroids": (
        "{file}: made an event of {count} polygon or line, at a point on it.",
        "{file}: made an event of each of {count:,} polygons or lines, at a point on it.",
    ),
    "rows.mend_impossible": "Check {@crs}.",
    "rows.zeros": "coordinates of 0, 0",
    "rows.future": "a date in the future",
    "rows.placeholder": "a date that programs write for an unknown one",
    "rows.absences": (
        "{file}: dropped {count} row whose {column:quoted} marks an absence. A {@where} on that column "
        "overrides this.",
        "{file}: dropped {count:,} rows whose {column:quoted} marks an absence. A {@where} on that column "
        "overrides this.",
    ),
    "fires.static_dropped": (
        "{file}: dropped {count} row that FIRMS marks as a volcano, a factory or a gas flare. {@where} "
        '"type>=0" keeps them.',
        "{file}: dropped {count:,} rows that FIRMS marks as a volcano, a factory or a gas flare. {@where} "
        '"type>=0" keeps them.',
    ),
    "fires.industry_dropped": (
        "{file}: dropped {count} row that INPE places in an industrial area. {@where} "
        '"id_area_industrial>=0" keeps them.',
        "{file}: dropped {count:,} rows that INPE places in an industrial area. {@where} "
        '"id_area_industrial>=0" keeps them.',
    ),
    "fires.reference": "{file} is laid out as INPE's reference files, so its satellite is {name}.",
    "repeats.replaced": (
        "Dropped {count} recent row of a day that the archive covers: the archive's rows replace it.",
        "Dropped {count:,} recent rows of days that the archive covers: the archive's rows replace them.",
    ),
    "repeats.dropped": (
        "The inputs overlap: {count} row repeats another input's, and counts once.",
        "The inputs overlap: {count:,} rows repeat another input's, and count once.",
    ),
    "repeats.whole": "{file} only repeats rows of {other}. Check that it is the file that you meant.",
    "repeats.kept": (
        "{count} row of {file} repeats the place and date of one in {other}. It was kept, since the files "
        "differ otherwise. If it is the same event, merge them with {@merge_km} and {@merge_days}.",
        "{count:,} rows of {file} repeat the place and date of ones in {other}. They were kept, since the "
        "files differ otherwise. If they are the same events, merge them with {@merge_km} and {@merge_days}.",
    ),
    "fires.provider": "{file} holds fire detections from {provider}.",
    "fires.not_a_plot": "{file} is a fire file in degrees, not a plot. Leave out {@crs:local}.",
    "fires.untyped": (
        '{count} row has no "type", which FIRMS gives only in its archive, so factories and gas flares may '
        "count as fires. {finding}",
        '{count:,} rows have no "type", which FIRMS gives only in its archive, so factories and gas flares '
        "may count as fires. {finding}",
    ),
    "fires.no_archive": "To find them, give the archive for the area too.",
    "fires.on_static_sources": (
        '{count} of these rows lies within {km:g} km of a static source in the archive: {@where} "type=0" '
        "drops such rows.",
        '{count:,} of these rows lie within {km:g} km of a static source in the archive: {@where} "type=0" '
        "drops such rows.",
    ),
    "fires.off_static_sources": "None of these rows lies within {km:g} km of a static source in the archive.",
    "dates.needed_by_period": (
        "{file} has no readable dates, which {@start} and {@end} need. Name their column with {@time}: it "
        "has {columns}."
    ),
    "dates.needed_by_merging": (
        "{file} has no readable dates, which merging needs (see {@merge:False}). Name their column with "
        "{@time}: it has {columns}."
    ),
    "dates.column": "The column {column:quoted} of {file}",
    "dates.half_converted": (
        "{column} mixes dates such as {example} with ones whose day and month a spreadsheet seems to have "
        "swapped. Use the file as it was downloaded, or write them all as 2025-08-31."
    ),
    "dates.mixed_orders": (
        "{column} mixes day-first dates ({day_first}) with month-first ones ({month_first}). Write them all "
        "one way, best as 2025-08-31."
    ),
    "dates.wrong_order": (
        "{column} holds {example}, which is no date in the order {given}. Use {@date_order:{order}}."
    ),
    "dates.ambiguous": (
        "{column} holds dates such as {example}, where either the day or the month could be first. Say "
        "which with {@date_order:dmy} or {@date_order:mdy}."
    ),
    "dates.left_out": "{doubt} The map does not depend on them, so they were left out.",
    "dates.none_found": "{file}: found no dates in the column {column:quoted}.",
    "dates.not_dates": (
        "The column {column:quoted} of {file} holds {example:quoted}, and no dates. Give {@time} a column "
        "of dates such as 2025-08-31."
    ),
    "dates.in_doubt": "{cause}",
    "dates.disagree": "{file} has different dates in the columns {columns:listed}. Choose one with {@time}.",
    "dates.year_is_last": (
        "{column} holds {example}, which has its year last. Use {@date_order:dmy} or {@date_order:mdy}."
    ),
    "dates.ambiguous_short": (
        "{column} holds dates such as {example}, where the day, the month or the year could be first. Say "
        "which with {@date_order:dmy}, {@date_order:mdy} or {@date_order:ymd}."
    ),
    "dates.year_may_be_first": (
        "{column} holds dates such as {example}, whose year seems to be first. Say which it is with "
        "{@date_order:ymd} or {@date_order:{order}}."
    ),
    "dates.taken": "{file}: took the dates from {columns:listed}.",
    "dates.partial": (
        "{file} has {count} row with only a year, a month or a range of dates. It counts on its first day.",
        "{file} has {count:,} rows with only a year, a month or a range of dates. Each counts on its first "
        "day.",
    ),
    "dates.rivals": (
        "{file} has other dates in {rivals:listed}, besides those taken from {column:quoted}. If those say "
        "when the events happened, name their column with {@time}."
    ),
    "dates.unused": (
        "{file} seems to have dates in {columns:listed}. To use them, name their column with {@time}."
    ),
    "dates.future": "{found}. Check the dates: a year of two digits is read as 1969 to 2068.",
    "dates.later_step": (
        "{file}: the name of the column {column:quoted} suggests that its dates come after the events began. "
        "To confirm it, or to choose another, use {@time}."
    ),
    "dates.rounded": (
        "{column} holds numbers such as {example}, which a spreadsheet has rounded too far to be dates. Use "
        "the file as it was downloaded."
    ),
    "filter.both": "{one} and {other}",
    "filter.unmatched": (
        "No row of {file} has {values:listed} in its column {column:quoted}, which holds {held}. Check the "
        "spelling in {@where}."
    ),
    "filter.nothing_passes": "No row of {file} has {conditions}. Loosen {@where}.",
    "filter.kept": "Kept the rows with {conditions}.",
    "filter.no_value": "{@where} gives no value for {column:quoted}. Give one, or leave the column out.",
    "filter.not_a_number": (
        "{@where} compares {column:quoted} with {value:quoted}, which is not a number. Give a number, or "
        "use {@start} and {@end} for dates."
    ),
    "filter.within_a_class": (
        "{file} gives confidence as low, nominal or high, so {comparison} cannot be judged. Use "
        '"confidence=high" or "confidence>=nominal".'
    ),
    "filter.column_of_text": (
        "The column {column:quoted} of {file} holds {held}, not numbers, so {comparison} cannot be judged. "
        "Give {@where} the values to keep."
    ),
    "events.unexposed": (
        "Dropped {count} point where the exposure is zero, since no event can happen there. To keep them, "
        "give {@exposure} a raster that is above zero there.",
        "Dropped {count:,} points where the exposure is zero, since no event can happen there. To keep "
        "them, give {@exposure} a raster that is above zero there.",
    ),
    "events.several_inputs": "the {inputs} inputs",
    "events.like_the_others": "{file} (like the other {others} inputs)",
    "events.no_rows": "There are no rows of data in {file}. Download or export the points again.",
    "events.plots_and_places": (
        "Some of {file} have a CRS and some are plots with none. Give {@crs}, or read them apart."
    ),
    "events.empty_input": "{file} has no rows of data. Check that it was saved whole.",
    "events.none_usable": "No row of {file} can be used ({reasons:joined}). Check the file and the options.",
    "events.none_in_window": (
        "No point of {file} lies in the window. The points are around {x:.6g}, {y:.6g} and the window is "
        "around {window_x:.6g}, {window_y:.6g}. Check that the files cover the same place, and check {@crs} "
        "and {@unit}."
    ),
    "events.none_exposed": (
        "The exposure is zero at every point of {file}. Check the raster given as {@exposure}."
    ),
    "events.none_in_period": (
        "No point of {file} lies in the period: the dates run from {first} to {last}. Change {@start} and "
        "{@end}."
    ),
    "events.no_input": "No points were given. Give a table, a vector file or a GeoDataFrame.",
    "merging.detections": (
        "{count} detection",
        "{count:,} detections",
    ),
    "merging.events": (
        "{count} event",
        "{count:,} events",
    ),
    "merging.by_distance": "{file} has no dates, so its rows merge by distance alone.",
    "merging.off": "Detections were not merged, so a large fire counts many times.",
    "merging.done": (
        "Merged {detections} into {events}: those within {km:g} km and {days:g} days of each other are one "
        "event, at its first detection. {@merge:False} keeps them all."
    ),
    "dropped.overlong": "more cells than the header",
    "dropped.no_coordinates": "no coordinates",
    "dropped.unreadable": "unreadable coordinates",
    "dropped.impossible": "impossible coordinates",
    "dropped.not_a_point": "not a point",
    "dropped.not_vegetation": "not a vegetation fire",
    "dropped.filtered": "filtered out",
    "dropped.no_date": "no date",
    "dropped.replaced": "replaced by the archive",
    "dropped.repeated": "a repeat of another input's row",
    "dropped.outside": "outside the window",
    "dropped.zero_exposure": "zero exposure",
    "dropped.before": "before the period",
    "dropped.after": "after the period",
    "dropped.merged": "merged into another event",
    "dropped.absent": "an absence",
    "coordinates.plot_in_placed_window": (
        "There is a CRS for the window but {file} is a plot with none, so they cannot be laid together. "
        "Give the true CRS with {@crs}, or use {@crs:local} for both."
    ),
    "coordinates.placed_in_plot": (
        "There is a CRS for {file} but the window is a plot with none, so they cannot be laid together. "
        "Give the true CRS with {@crs}, or use {@crs:local} for both."
    ),
    "coordinates.degrees": "{file}: took {columns:listed} as degrees in WGS 84.",
    "coordinates.swapped": (
        "{file} has coordinates such as {x:.10g}, {y:.10g}, and no latitude is beyond 90. The columns look "
        "swapped. {remedy}"
    ),
    "coordinates.not_degrees": (
        "{file} has coordinates such as {x:.10g}, {y:.10g}, which are not degrees. Give their CRS with "
        "{@crs}, such as {@crs:EPSG:31981}, or for a plot use {@crs:local} with {@unit:m} or {@unit:km}. If "
        "a spreadsheet has lost their decimal points, use the file as it was downloaded."
    ),
    "coordinates.save_swapped": "Save the points with the longitude, or the easting, first.",
    "coordinates.name_swapped": "Use {@x:{x}} and {@y:{y}}.",
    "coordinates.disagree": (
        "{file} has different coordinates in the columns {columns}. Choose one with {option}."
    ),
    "coordinates.swapped_for_window": (
        "{file} has {share:.0%} of its points in the window, and would have {swapped:.0%} with x and y the "
        "other way round: the columns look swapped. {remedy}"
    ),
    "coordinates.own_crs": (
        "{file}: read {count} row in the zone or CRS that its column {column:quoted} gives "
        "({labels:listed}), and not in that of {@crs}. If that column means something else, rename it.",
        "{file}: read {count:,} rows in the zone or CRS that its column {column:quoted} gives "
        "({labels:listed}), and not in that of {@crs}. If that column means something else, rename it.",
    ),
    "coordinates.unknown_crs": (
        "{file} has {label:quoted} in its column {column:quoted}, which is no UTM zone or EPSG code. Mend "
        "it, or rename the column to use {@crs} for all rows."
    ),
    "coordinates.zones_without_utm": (
        "{file} has several zones in its column {column:quoted}, and {crs} is not a UTM zone. Save each "
        'zone\'s rows apart, or add a column "epsg".'
    ),
    "coordinates.y_first": (
        "{file}: took {column:quoted} as latitude, then longitude. For the other order, name that column "
        '"lon_lat".'
    ),
    "coordinates.x_first": (
        "{file}: took {column:quoted} as longitude or x, then latitude or y. For the other order, name that "
        'column "lat_lon".'
    ),
    "coordinates.projected": "{file}: took {columns:listed} as coordinates in {crs}.",
    "coordinates.null_island": (
        "{found}. That is what programs write for an unknown place, so such rows were dropped."
    ),
    "signs.west": "longitudes as west",
    "signs.south": "latitudes as south",
    "signs.both": "longitudes as west and latitudes as south",
    "signs.added": (
        "{file} has degrees with no sign. Took its {angles}, since only then are the points in the window. "
        "Check that the file is of this place."
    ),
    "signs.lacking": (
        "{file} has {count} row that lies in the window only with unsigned {angles}. If that is meant, "
        'add the minus sign, or name the column "Longitude W" or "Latitude S".',
        "{file} has {count:,} rows that lie in the window only with unsigned {angles}. If that is meant, "
        'add the minus signs, or name the column "Longitude W" or "Latitude S".',
    ),
    "reading.same_column": (
        "{@x} and {@y} both name {column:quoted}. Name two columns, or give {@x} alone for WKT."
    ),
    "reading.unit_without_plot": "{@unit:{unit}} is for a plot, since a CRS has its own. Add {@crs:local}.",
    "reading.where_not_a_mapping": '{@where} must map columns to values, such as {{"satellite": "NOAA-20"}}.',
    "reading.merge_km": "{@merge_km} must be above 0, not {given:quoted}. {@merge:False} keeps every row.",
    "reading.merge_days": "{@merge_days} must be 0 or more, not {given:quoted}.",
    "reading.period_reversed": "{@start:{first}} is after {@end:{last}}. Give the earlier day first.",
    "reading.not_a_day": (
        "{option} takes a day, and {given:quoted} is not one. Write it year first, such as 2025-08-31."
    ),
    "workbook.read_sheet": "Read the sheet {sheet:quoted} of {file}.",
    "workbook.no_sheet": "{file} has no sheet {sheet:quoted}. Choose one of {sheets:listed}.",
    "workbook.several_sheets": (
        "{file} has coordinates on the sheets {sheets:listed}. Name each that you want after a colon, such "
        'as "{example}".'
    ),
    "workbook.damaged": "{file} is not a sound xlsx workbook. Save it again, as xlsx or CSV.",
}
