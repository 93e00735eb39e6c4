"""The wording of every message, by its code. `text.messages` describes the templates.

posterior.nc stores the codes of notes and warnings, so a released code keeps its meaning and its values.
"""

from nspp_geo.text.catalogue import (
    commands,
    comparison,
    downloads,
    geodata,
    layers,
    outlook,
    pages,
    plan,
    points,
    report,
    results,
    sampling,
    seasons,
    sizes,
)

TEMPLATES: dict[str, str | tuple[str, str]] = {
    **points.TEMPLATES,
    **geodata.TEMPLATES,
    **downloads.TEMPLATES,
    **sampling.TEMPLATES,
    **results.TEMPLATES,
    **seasons.TEMPLATES,
    **sizes.TEMPLATES,
    **plan.TEMPLATES,
    **layers.TEMPLATES,
    **pages.TEMPLATES,
    **outlook.TEMPLATES,
    **comparison.TEMPLATES,
    **report.TEMPLATES,
    **commands.TEMPLATES,
}
