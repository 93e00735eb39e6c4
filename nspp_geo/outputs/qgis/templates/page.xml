{# An A4 page to print. Its map and legend follow the layers that are ticked. The types are QGIS's item codes. #}
{% macro place(x, y, width, height) -%}
position="{{ x }},{{ y }},mm" size="{{ width }},{{ height }},mm" referencePoint="0" visibility="1" background="false"
{%- endmacro %}
{% macro font(points, bold=false) -%}
description="Sans Serif,{{ points }},-1,5,{{ 75 if bold else 50 }},0,0,0,0,0" style="{{ 'Bold' if bold else 'Regular' }}"
{%- endmacro %}
{# QGIS 4 takes both weights for thin, so the style is named too. #}
{% macro text_style(points, bold=false) -%}
<text-style fontFamily="Sans Serif" fontSize="{{ points }}" fontSizeUnit="Point" fontWeight="{{ 75 if bold else 50 }}"
            namedStyle="{{ 'Bold' if bold else 'Regular' }}" forcedBold="{{ bold | int }}"
            textColor="{{ palette.INK | rgba }}" textOpacity="1" multilineHeight="1"/>
{%- endmacro %}
{% macro label(text, points, box, bold=false) %}
<LayoutItem type="65641" {{ place(*box) }} labelText="{{ text }}" htmlState="0" halign="1" valign="32"
            marginX="0" marginY="0">
  {{ text_style(points, bold) }}
  <LabelFont {{ font(points, bold) }}/>
  <FontColor red="31" green="41" blue="51" alpha="255"/>
</LayoutItem>
{% endmacro %}
{% set map_id = "{6e737070-2d67-456f-8d6d-617000000001}" %}
<Layout name="{{ say('project.page') }}" units="mm" printResolution="200">
  <PageCollection>
    <LayoutItem type="65638" {{ place(0, 0, 297, 210) }}/>
  </PageCollection>
  {{ label(headings[0], [20, 1150 // headings[0] | length] | min, (12, 9, 273, 11), bold=true) }}
  {% for line in headings[1:] %}
  {{ label(line, 10, (12, 14 + 5 * loop.index, 273, 6)) }}
  {% endfor %}
  <LayoutItem type="65639" id="map" uuid="{{ map_id }}" {{ place(12, 36, *map_size) }} keepLayerSet="false"
              drawCanvasItems="true" mapRotation="0">
    <Extent{{ page_extent | xmlattr }}/>
  </LayoutItem>
  <LayoutItem type="65642" {{ place(207, 28, 80, 90) }} map_uuid="{{ map_id }}" legendFilterByMap="1" title=""
              resizeToContents="1" boxSpace="0" symbolWidth="7" symbolHeight="4" rasterBorder="0">
    <styles>
      <style name="subgroup" marginTop="5" alignment="1">{{ text_style(10, bold=true) }}<styleFont {{ font(10, bold=true) }}/></style>
      <style name="symbol" marginTop="1.2" alignment="1">{{ text_style(9) }}<styleFont {{ font(9) }}/></style>
      <style name="symbolLabel" marginTop="1.2" marginLeft="2" alignment="1">{{ text_style(9) }}<styleFont {{ font(9) }}/></style>
    </styles>
  </LayoutItem>
  <LayoutItem type="65646" {{ place(12, 193, 70, 10) }} mapUuid="{{ map_id }}" style="Line Ticks Up"
              unitType="meters" unitLabel="{{ scale_unit.symbol }}" numMapUnitsPerScaleBarUnit="{{ scale_unit.metres }}"
              segmentSizeMode="1" minBarWidth="20" maxBarWidth="45" numSegments="2" numSegmentsLeft="0"
              height="2" labelBarSpace="1.5" boxContentSpace="0" outlineWidth="0.3">
    {{ text_style(9) }}
  </LayoutItem>
  {# The table's frame holds ten names of two lines each. #}
  {% for entry in entries if entry.look == "top_zones" %}
  {% set table_id = "{6e737070-2d67-456f-8d6d-617000000002}" %}
  {% set frame_id = "{6e737070-2d67-456f-8d6d-617000000003}" %}
  {% set rank = "priority" %}
  {% set interval = "forecast_lower || '–' || forecast_upper" %}
  {% if "forecast" not in entry.theme.content %}
  {% set columns = [("#", rank), (say("project.zone"), "name"), (say("project.events"), "observed")] %}
  {% else %}
  {% set columns = [("#", rank), (say("project.zone"), "name"), (say("project.forecast"), "round(forecast)"), ("90%", interval)] %}
  {% endif %}
  <LayoutItem type="65647" uuid="{{ frame_id }}" multiFrame="{{ table_id }}" {{ place(207, 126, 84, 80) }}
              sectionX="0" sectionY="0" sectionWidth="84" sectionHeight="80"/>
  <LayoutMultiFrame type="65649" uuid="{{ table_id }}" vectorLayer="{{ entry.id }}" source="0" resizeMode="0"
                    maxFeatures="{{ labelled_zones }}" filterFeatures="true" featureFilter="rank IS NOT NULL"
                    showOnlyVisibleFeatures="0" showGrid="1" horizontalGrid="1" verticalGrid="0" cellMargin="0.6"
                    gridStrokeWidth="0.1" gridColor="190,195,200,255" wrapBehavior="1">
    <childFrame uuid="{{ frame_id }}"/>
    <headerTextFormat>{{ text_style(8, bold=true) }}</headerTextFormat>
    <contentTextFormat>{{ text_style(8) }}</contentTextFormat>
    <displayColumns>
      {% for heading, expression in columns %}
      <column heading="{{ heading }}" attribute="{{ expression }}" width="{{ {'name': 38, interval: 19}.get(expression, 0) }}"
              hAlignment="{{ 1 if expression == 'name' else 2 }}" vAlignment="128"/>
      {% endfor %}
    </displayColumns>
    <sortColumns><column attribute="{{ rank }}" sortOrder="0"/></sortColumns>
  </LayoutMultiFrame>
  {% endfor %}
</Layout>
