{% from "symbols.xml" import polygon, zone_labels %}
<renderer-v2 type="RuleRenderer" symbollevels="0">
  <rules key="zones">
    <rule key="top" symbol="0" filter="&quot;priority&quot; &lt;= {{ labelled_zones }}"
          label="{{ say('project.first_zones', count=labelled_zones) }}"/>
    <rule key="others" symbol="1" filter="ELSE" label="{{ say('project.others') }}"/>
  </rules>
  <symbols>
    {{ polygon("0", palette.EVENT_COLOUR, 0.55) }}
    {{ polygon("1", palette.ZONE_COLOUR, 0.1, opacity=0.45) }}
  </symbols>
</renderer-v2>
{{ zone_labels(labelled_zones, palette.EVENT_COLOUR, "priority") }}
<previewExpression>"name"</previewExpression>
<layerGeometryType>2</layerGeometryType>
