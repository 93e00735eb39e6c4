{% macro symbol_layer(class, properties) %}
<layer class="{{ class }}" enabled="1" locked="0" pass="0">
  <Option type="Map">
    {% for name, value in properties.items() %}
    <Option name="{{ name }}" type="QString" value="{{ value }}"/>
    {% endfor %}
  </Option>
</layer>
{% endmacro %}

{# Widths are millimetres. A polygon with no `colour` is only an outline. #}
{% macro polygon(name, outline, width, colour=none, opacity=1, fill="solid") %}
<symbol name="{{ name }}" type="fill" alpha="{{ opacity }}" clip_to_extent="1">
  {{ symbol_layer("SimpleFill", {
    "color": (colour or outline) | rgba, "style": fill if colour else "no", "joinstyle": "round",
    "outline_color": outline | rgba, "outline_style": "solid", "outline_width": width, "outline_width_unit": "MM",
  }) }}
</symbol>
{% endmacro %}

{# Polygons in the classes of a theme, whose values run from `lowest` to `highest`. #}
{% macro graduated(theme, lowest, highest, outline, width) %}
{% set limits = (lowest,) + theme.scale.breaks + (highest,) %}
<renderer-v2 type="graduatedSymbol" attr="{{ theme.layer.column }}" graduatedMethod="GraduatedColor">
  <ranges>
    {% for label in theme.scale.labels %}
    <range symbol="{{ loop.index0 }}" lower="{{ limits[loop.index0] }}" upper="{{ limits[loop.index] }}"
           label="{{ label }}" render="true"/>
    {% endfor %}
  </ranges>
  <symbols>
    {% for colour in theme.scale.colours %}
    {{ polygon(loop.index0, outline, width, colour) }}
    {% endfor %}
  </symbols>
</renderer-v2>
{% endmacro %}

{% macro dot(name, colour, size, opacity) %}
<symbol name="{{ name }}" type="marker" alpha="{{ opacity }}" clip_to_extent="1">
  {{ symbol_layer("SimpleMarker", {
    "name": "circle", "color": colour | rgba, "outline_style": "no", "size": size, "size_unit": "MM",
  }) }}
</symbol>
{% endmacro %}

{# QGIS draws the value of the expression as it is: neither HTML nor [% %] in a name has any effect.
   A printed page has a table of the names, so its map shows only the ranks. #}
{% macro zone_labels(count, colour, rank) %}
{% set expression = "if(%s <= %d, %s || if(@layout_name IS NULL, '. ' || name, ''), NULL)" % (rank, count, rank) %}
{{ labels(expression, colour, "%d - %s" % (count, rank)) }}
{% endmacro %}

{% macro labels(expression, colour, priority) %}
<labeling type="simple">
  <settings calloutType="simple">
    <text-style fieldName="{{ expression }}" isExpression="1" allowHtml="0" fontSize="9" fontSizeUnit="Point"
                fontWeight="75" namedStyle="Bold" forcedBold="1" textColor="{{ colour | rgba }}" textOpacity="1" multilineHeight="1">
      <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255"
                   bufferOpacity="0.9" bufferJoinStyle="128"/>
    </text-style>
    <text-format autoWrapLength="14" useMaxLineLengthForAutoWrap="1" multilineAlign="1"/>
    <placement placement="4" polygonPlacementFlags="2" priority="8" layerType="PolygonGeometry"/>
    <rendering drawLabels="1" obstacle="0" labelPerPart="0"/>
    <dd_properties>
      <Option type="Map">
        <Option name="properties" type="Map">
          <Option name="Priority" type="Map">
            <Option name="active" type="bool" value="true"/>
            <Option name="type" type="int" value="3"/>
            <Option name="expression" type="QString" value="{{ priority }}"/>
          </Option>
        </Option>
      </Option>
    </dd_properties>
  </settings>
</labeling>
{% endmacro %}
