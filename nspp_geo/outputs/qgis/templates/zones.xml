{% from "symbols.xml" import graduated, zone_labels %}
{{ graduated(theme, lowest, highest, palette.ZONE_COLOUR, 0.1) }}
{{ zone_labels(labelled_zones, palette.INK, {"forecast_density": "forecast_rank", "outlook": "priority"}.get(theme.layer.column, "rank")) }}
<previewExpression>"name"</previewExpression>
<layerGeometryType>2</layerGeometryType>
