{% from "symbols.xml" import dot %}
<renderer-v2 type="singleSymbol">
  <symbols>{{ dot("0", theme.layer.colour, theme.layer.size if theme.content | length < 3000 else 0.7, 0.7) }}</symbols>
</renderer-v2>
<layerGeometryType>0</layerGeometryType>
