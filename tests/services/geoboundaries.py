"""geoBoundaries: a layer's description, whose link leads on to its file as GitHub's does."""

import json

import geopandas as gpd

from tests.services.server import Reply

AUTHOR = "Instituto Geográfico <Nacional>"
LICENCE = "Creative Commons Attribution 4.0 (CC BY 4.0)"


def publish(services, country, level, shapes, column="shapeName", **described):
    """`shapes` are in degrees, by name."""
    name = f"geoBoundaries-{country}-ADM{level}.geojson"
    features = gpd.GeoDataFrame(
        {column: list(shapes), "shapeID": [f"{n}B66" for n in range(len(shapes))], "shapeGroup": country},
        geometry=list(shapes.values()),
        crs=4326,
    )
    services.files[f"/media/{name}"] = features.to_json(drop_id=True).encode()
    services.routes[f"/raw/{name}"] = lambda address: Reply(
        status=302, headers={"Location": f"/media/{name}"}
    )
    about = {
        "boundaryISO": country,
        "boundaryType": f"ADM{level}",
        "boundarySource": AUTHOR,
        "boundaryLicense": LICENCE,
        "admUnitCount": str(len(shapes)),
        "meanVertices": "5.0",
        "gjDownloadURL": f"{services.url}/raw/{name}",
    }
    path = f"/geoboundaries/api/current/gbOpen/{country}/ADM{level}/"
    services.files[path] = json.dumps(about | described).encode()
