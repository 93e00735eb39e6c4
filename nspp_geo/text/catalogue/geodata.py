"""Messages about windows, zones, rasters, CRSs and downloads."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    "values.some": "{first:joined} and {more:,} more",
    "values.all": "{values:joined}",
    "values.named": "{name}={value}",
    "values.none": "nothing",
    "values.share": "{share:.1%}",
    "values.tiny_share": "under 0.1%",
    "window.needed_by_option": "The option {option} applies to a window, and none was given. Add {@window}.",
    "window.measured_in": "Lengths and areas are measured in {crs}.",
    "window.equal_area": "WGS 84 / Lambert equal-area at {latitude:numeral}{north_south} "
    "{longitude:numeral}{east_west}",
    "window.own_crs": "the window's own CRS",
    "window.own_named_crs": "the window's own CRS ({name})",
    "window.crs_replaced": "Lengths and areas are measured in {crs}, and not in {own}: {fault}.",
    "window.missing": "No window was given. Give the boundary of the area observed, with {@window}.",
    "window.unclear_unit": (
        "These points would lie in the plot in metres or in kilometres. Give {@unit:m} or {@unit:km}."
    ),
    "window.union": "The window is the union of {features:,} features.",
    "window.outside_crs": "{file} lies outside the range of its CRS, {crs}. Assign it the right CRS.",
    "window.too_large": (
        "{file} spans more than a hemisphere, which no flat map holds. Pick a part of it with "
        "{@window_where}."
    ),
    "window.short_way": (
        "{file} has an edge that spans {span:g}° of longitude. It was taken the short way round, across the "
        "antimeridian, which leaves {outside:,} of {points:,} points outside. To settle it, add a vertex "
        "midway along each such edge."
    ),
    "window.long_way": (
        "{file} has an edge that spans {span:g}° of longitude. It was taken as drawn, and not across the "
        "antimeridian, since that way holds more of the points. To settle it, add a vertex midway along "
        "each such edge."
    ),
    "window.crosses": "{file} was read as crossing the antimeridian.",
    "file.no_name": "A file with no name does not exist. Check the name and the folder.",
    "file.is_url": "{url} does not exist. Download it, and pass the file.",
    "file.absent": "{file} does not exist. Check the name and the folder.",
    "file.object": "The {kind}",
    "file.not_unpacked": "{file} cannot be unpacked ({cause}). Download it again, or unpack it yourself.",
    "file.no_member": "{file} holds no file ending in {suffixes:listed}. Pass one that does.",
    "file.several_members": (
        "The archive has {member:quoted} in the folders {folders}. Name it with its folder."
    ),
    "crs.unknown": (
        '{@crs:{given}} is not a known map CRS. Give a code such as EPSG:4326, or "local" for a plot.'
    ),
    "crs.unknown_unit": "{@unit:{given}} is not known. Give m or km.",
    "crs.no_transformation": "There is no way from {source} to {target}. Check the CRS of each input.",
    "crs.other_unit": "its unit is the {unit}",
    "crs.turned_axes": "its axes do not point east and north",
    "crs.out_of_range": "the window leaves its range",
    "crs.untrue_areas": "its areas are off by up to {error:.1%} there",
    "crs.stretches": "it stretches shapes by up to {stretch:.0%} there",
    "crs.stale_database": (
        "PROJ cannot read its database, since the environment sets {variables:joined}, perhaps for QGIS or "
        "conda. Unset it, and run again."
    ),
    "raster.several_bands": "{file} has {bands} bands.",
    "raster.no_such_band": "{file} has no band {band:quoted}.",
    "raster.pick_band": "{fault} Pick one as PATH:BAND, by its number from 1 to {bands}.",
    "raster.pick_named_band": (
        "{fault} Pick one as PATH:BAND, by its number from 1 to {bands}, or its name: {names}."
    ),
    "raster.unreadable": (
        "{file} cannot be read as a raster: it is damaged, cut short or in another format. Download it "
        "again, or export it as a GeoTIFF."
    ),
    "raster.other_object": "{file} is not a raster. Pass a path, or an xarray array with coordinates.",
    "raster.several_files": (
        '{file} holds several rasters: {names}. Name one after a colon, as in "{file}:{example}".'
    ),
    "raster.not_placed": "{file} does not say where it lies. Georeference it, and save it as a GeoTIFF.",
    "raster.stacked": "{file} varies along {dimensions:listed}. Select one layer of it with xarray.",
    "raster.pick_variable": "{file}: name one of its variables, as PATH:VARIABLE. It has {variables:listed}.",
    "raster.no_axis": (
        "{file} has no coordinates along {axis}: its dimensions are {dimensions:listed}. Give it regular "
        "coordinates named x and y, or lon and lat, or pass it as a GeoTIFF."
    ),
    "raster.curved": (
        "{file} is on a curved or rotated grid, with a longitude and a latitude for each cell. Warp it to a "
        "regular one with gdalwarp -geoloc, or in QGIS with Raster > Projections > Warp."
    ),
    "raster.uneven": "{file} is not evenly spaced along {dimension}. Resample it to a regular grid.",
    "raster.gap": (
        "{file} has no value on {share} of the window, which is too much to fill from the nearest values. "
        "{remedy}"
    ),
    "raster.gap_filled": "{file} has no value on {share} of the window, which took the nearest values.",
    "raster.no_crs": (
        "{file} states no CRS, and its coordinates are not degrees. Assign it one (in QGIS: Raster > "
        "Projections > Assign Projection), or give {@crs}."
    ),
    "raster.crs_assumed": "{file} states no CRS, so it was read as {crs}.",
    "raster.elsewhere": "{file} does not overlap the window. Check its CRS, or pass one that covers it.",
    "raster.mosaic_of": "The mosaic of {first}",
    "raster.mosaic": (
        "{first} is the first of {rasters} rasters in a mosaic. Where they overlap, the earlier one counts."
    ),
    "raster.gap_given": "{file} takes the value {value:g} where it has none.",
    "raster.holes_filled": (
        "{file} has no value on {share} of the window, in holes such as lakes, which took the nearest "
        "values. {remedy}"
    ),
    "raster.mend_gap": "Give those places a value, or cut the window to the part that is covered.",
    "raster.strays": (
        "{file} holds {values:joined}, far outside its other values, which run from {low:.6g} to "
        "{high:.6g}. If that marks missing data, the fit will be wrong: say so with {@nodata} "
        '"{name}={example}".'
    ),
    "raster.nodata_given": "{name}: took {values:joined} as nodata.",
    "raster.nodata_unknown": "{@nodata} names {name:quoted}, which is no raster. Name one of {names}.",
    "raster.nodata_not_numbers": (
        '{@nodata} takes a name and a number, as in "elevation=-999", not {given:quoted}.'
    ),
    "exposure.negative": (
        "The exposure ({file}) has negative values, down to {lowest:g}. Pass a raster that is 0 where no "
        'event can happen, and above 0 elsewhere. Name any fill value as in {@nodata} "exposure=-999".'
    ),
    "exposure.all_zero": (
        "The exposure ({file}) is 0 all over the window. Pass a raster that is 0 where no event can happen, "
        "and above 0 elsewhere."
    ),
    "r.no_such_object": (
        "{file} holds no {kinds:alternatives} named {name:quoted}. Save one from R. It holds: {held}."
    ),
    "r.no_object": "{file} holds no {kinds:alternatives}. Save one from R. Of the kinds that can be "
    "read, it holds: {held}.",
    "r.other_unit": "{file} is measured in {unit}. Give {@unit:{unit}}.",
    "r.several_objects": (
        '{file} holds several {kind} objects: {names:listed}. Name one, as in "{name}:{example}".'
    ),
    "r.not_installed": "{file} needs rdata. Install it: pip install rdata",
    "r.unreadable": (
        "{file} cannot be read as R data: it is damaged, or holds something that only R can read, such as a "
        "fitted model or hundreds of objects ({cause}). Save the object alone, with saveRDS()."
    ),
    "r.no_crs": "{file} holds a spatstat object, which has no CRS. {remedy}",
    "vector.empty_shapes": "empty",
    "vector.no_column": "{file} has no column {column:quoted}. Name one of its columns: {columns}.",
    "vector.no_feature": "{file} has no feature with {column}={value}. Pick from: {held}.",
    "vector.needs_pyarrow": "{file} needs pyarrow. Install it: pip install pyarrow",
    "vector.unrecognised": "it is empty, damaged or in another format",
    "vector.unreadable": "{file} cannot be read as a vector layer: {cause}. Export it again as a GeoPackage.",
    "vector.no_shx": "{file} lacks its .shx file. Keep a shapefile's .shp, .shx, .dbf and .prj together.",
    "vector.damaged_vertices": (
        "{file} is not valid GeoJSON: {lost:,} of its {vertices:,} vertices are damaged. Check that each "
        'coordinate is a number and each "type" is spelled right, or export it again.'
    ),
    "vector.no_layers": "{file} holds no layer with geometry. Pass a vector file, such as a GeoPackage.",
    "vector.no_such_layer": "{file} has no layer {layer:quoted}. Name one of its layers: {layers}.",
    "vector.several_layers": (
        '{file} holds several layers: {layers}. Name one, as in "{name}:{example}" (for a window, also with '
        "{@window_layer})."
    ),
    "vector.give_crs": (
        "Give {@crs}, such as {@crs:EPSG:31981}, or {@crs:local} for a plot with no place on Earth. A file "
        "of zones must state its own CRS."
    ),
    "vector.no_features": "{file} holds no features. Pass a layer of polygons.",
    "vector.not_numbers": "{file} has coordinates that are not numbers. Mend or remove those features.",
    "vector.no_area": (
        "{file} holds no polygon with an area: its features are {shapes:joined}. Pass a layer of polygons "
        "(QGIS makes one from an outline with Vector > Geometry Tools > Lines to Polygons)."
    ),
    "vector.no_polygons": "{file} holds no polygon with an area: its features are {shapes:joined}. Pass a "
    "layer of polygons, such as the municipalities' boundaries and not their seats.",
    "vector.repaired": "{file}: repaired {polygons:,} of its polygons, which were not valid.",
    "vector.left_out": "{file}: left out {features:,} of its features, which have no area.",
    "vector.no_geometry": "{file} holds no geometry. Pass a path, a GeoDataFrame or a shapely geometry.",
    "vector.crs_given": "{file} states no CRS that fits it, so it was read as {crs}.",
    "vector.crs_assumed": "{file} states no CRS, so its degrees were read as WGS 84.",
    "vector.swapped": (
        "{file} has latitudes beyond 90°. If its coordinates are swapped, put longitude first. If they are "
        "not degrees: {remedy}"
    ),
    "vector.no_crs": "{file} has coordinates that are not degrees, and states no CRS for them. {remedy}",
    "vector.cut_by_server": (
        "The server cut the download {file} short: it holds only one page of the features. Export the whole "
        "layer from the site, or download smaller areas or periods and give them all."
    ),
    "zones.unnamed": "Zone {number}",
    "limit.unpacked": (
        "{file} unpacks to more than the limit of {gigabytes:g} GB. Pass only the file, the area or the "
        "period that you need."
    ),
    "limit.rows": (
        "There are more than the limit of {most:,} rows in {file}. Download a shorter period, a smaller "
        "area or one satellite."
    ),
    "limit.vertices": (
        "{file} has {vertices:,} vertices, and the limit is {most:,}. Keep only the features that you need, "
        "or simplify them (in QGIS: Vector > Geometry Tools > Simplify)."
    ),
    "limit.classes": (
        "{file} has {classes:,} classes in the window, and the limit is {most}. Group them into fewer, or "
        "pass a measured quantity with {@covariates}."
    ),
    "limit.pixels": (
        "{file} has {pixels:,} pixels under the window, and the limit is {most:,}. Resample it to larger "
        "pixels."
    ),
    "covariate.also_a_factor": "{name} names both a covariate and a factor. Rename one of them.",
    "covariate.constant": (
        "The covariate {name} ({file}) is constant in the window, at {value:g}, so it can explain nothing. "
        "Leave it out, or pick another band."
    ),
    "covariate.mend_gap": (
        "To give those places values, name more rasters or a number after it, as in {@covariates} "
        '"{name}=0". Or cut the window to the part that is covered.'
    ),
    "covariate.named_twice": "The name {name:quoted} is given to two kinds of covariate. Give each its own.",
    "distance.made": "The covariate {name} is the distance in metres to the nearest feature of {files:all}.",
    "distance.covers_part": "The features of {name} cover only part of the window: {share} of it lies far "
    "beyond them. If the layer stops short, its effect will come out too weak, so add the rest.",
    "covariate.coincide": "The covariates {names:all} say nearly the same (their correlation is "
    "{correlation:.2f}), so each can hide the effect of another. Leave one out to read their effects.",
    "distance.no_features": "{file} holds no features. Pass a layer of lines, points or polygons.",
    "distance.elsewhere": "{file} has no feature in or near the window. Check that it is of the same place, "
    "and its CRS.",
    "slope.made": "The covariate {name} is the slope in degrees of {file}, whose heights are taken as "
    "metres.",
    "curve.unknown": "{@curves} names {name:quoted}, which is not a covariate of numbers. Those are: "
    "{names}.",
    "curve.few_values": "The effect of {name} cannot bend, since it has fewer than {fewest} values. Leave it "
    "out of {@curves}, or give it with {@factors}.",
    "covariate.range": "Covariate:  {name}, from {low:.6g} to {high:.6g}, with mean {mean:.6g}",
    "factor.pick_column": "{file}: name the column of classes, as PATH:COLUMN. It has {columns:listed}.",
    "factor.baseline": "Each class of {name} is compared with {baseline}, on {share} of the window.",
    "factor.rare": "rare classes",
    "factor.pooled": (
        "Classes of {name} on under {share:.1%} of the window count as {pool:quoted}: {classes:listed}."
    ),
    "factor.one_class": (
        "The factor {name} ({file}) has one class, {only}, on {share} of the window, so it can explain "
        "nothing. Leave it out."
    ),
    "factor.several_layers": (
        "{file} holds polygons, and only rasters make a mosaic. Merge a factor's polygons into one layer."
    ),
}
