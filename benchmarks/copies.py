"""What 500 copies of one event do to a default fit: python -m benchmarks.copies CASE_FOLDER"""

import argparse
import json
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import nspp_geo as nspp
from benchmarks.case import Case
from benchmarks.measuring import print_table, run_fit

COPIES = 500
RADIUS = 5000  # metres


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    options = parser.parse_args()
    train, *others = Case(options.folder).fit_arguments
    table = pd.read_csv(train)
    rows = []
    shapes = []
    place = gpd.GeoSeries([shapely.Point(table.lon[0], table.lat[0])], crs=4326)
    with tempfile.TemporaryDirectory() as scratch:
        points = Path(scratch) / "points.csv"
        out = Path(scratch) / "out"
        for copies in (0, COPIES):
            pd.concat([table, table.iloc[[0] * copies]]).to_csv(points, index=False)
            cost = run_fit(points, *others, "--out", out)
            posterior = nspp.open(out / "posterior.nc")
            near = posterior.totals(place.to_crs(posterior.study.crs).buffer(RADIUS))["expected_mean"][0]
            shapes.append((background := posterior.background()["mean"]) / background.mean())
            rows.append(
                {
                    "Copies": str(copies),
                    "Expected near them": f"{near:.1f}",
                    "Converged": str(
                        json.loads((out / "summary.json").read_text())["diagnostics"]["converged"]
                    ),
                    "Seconds": f"{cost.seconds:.0f}",
                }
            )
    print_table(rows)
    median, most = np.nanquantile(abs(shapes[1] / shapes[0] - 1), [0.5, 0.99])
    print(f"The background's shape moves by {median:.1%} at the median, {most:.1%} at the 99th percentile.")


if __name__ == "__main__":
    main()
