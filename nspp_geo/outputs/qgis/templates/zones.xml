{% from "symbols.xml" import graduated, zone_labels %}
{{ graduated(theme, lowest, highest, palette.ZONE_COLOUR, 0.1) }}
{{ zone_labels(labelled_zones, palette.INK, "forecast_rank" if theme.layer.column == "forecast_density" else "rank") }}
<previewExpression>"name"</previewExpression>
<layerGeometryType>2</layerGeometryType>
