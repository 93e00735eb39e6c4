{% from "symbols.xml" import polygon %}
<renderer-v2 type="singleSymbol">
  <symbols>{{ polygon("0", theme.layer.colour, theme.layer.size, theme.layer.colour, fill="b_diagonal") }}</symbols>
</renderer-v2>
<layerGeometryType>2</layerGeometryType>
