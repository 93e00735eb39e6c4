{% set scale = theme.scale %}
{# QGIS's discrete ramp gives a colour to the values up to and including each item's, as `Scale` does. #}
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="{{ lowest }}" classificationMax="{{ highest }}">
    <rasterTransparency/>
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="{{ lowest }}" maximumValue="{{ highest }}">
        {% for colour in scale.colours %}
        <item value="{{ 'inf' if loop.last else scale.breaks[loop.index0] }}" color="{{ colour }}" alpha="255"
              label="{{ scale.labels[loop.index0] }}"/>
        {% endfor %}
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
  <rasterresampler maxOversampling="2" zoomedOutResampler="bilinear"/>
</pipe>
