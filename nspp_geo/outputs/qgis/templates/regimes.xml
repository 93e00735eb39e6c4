{% from "symbols.xml" import graduated, labels %}
{{ graduated(theme, lowest, highest, palette.INK, 0.25) }}
{{ labels('"regime"', palette.INK, "10 - regime") }}
<previewExpression>"regime"</previewExpression>
<layerGeometryType>2</layerGeometryType>
