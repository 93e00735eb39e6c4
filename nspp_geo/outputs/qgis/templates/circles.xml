{% from "symbols.xml" import symbol_layer %}
{% set classes = palette.circle_classes(theme.content["events"]) %}
<renderer-v2 type="graduatedSymbol" attr="events" graduatedMethod="GraduatedSize">
  <ranges>
    {% for circle in classes %}
    <range symbol="{{ loop.index0 }}" lower="{{ circle.least - 0.5 }}" upper="{{ circle.most + 0.5 }}"
           label="{{ circle.label }}" render="true"/>
    {% endfor %}
  </ranges>
  <symbols>
    {% for circle in classes %}
    <symbol name="{{ loop.index0 }}" type="marker" alpha="0.9" clip_to_extent="1">
      {{ symbol_layer("SimpleMarker", {
        "name": "circle", "color": theme.layer.colour | rgba, "size": theme.layer.size * circle.diameter, "size_unit": "MM",
        "outline_color": palette.INK | rgba, "outline_width": 0.15, "outline_width_unit": "MM",
      }) }}
    </symbol>
    {% endfor %}
  </symbols>
</renderer-v2>
<layerGeometryType>0</layerGeometryType>
