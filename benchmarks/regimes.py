"""The regimes of the paper's fires, from fits with several seeds: python -m benchmarks.regimes DATA FOLDER

DATA holds INPE's focos_br_ref_2023.zip and mato_grosso/mt_boundary_ibge2022.gpkg. The fits are written to
FOLDER, and reused if they are there. All figures are taken on the pixels of the mean background.
"""

import argparse
import time
from itertools import combinations
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio.features
import xarray as xr
from scipy import special
from scipy.stats import contingency

import nspp_geo as nspp
from benchmarks.measuring import print_table
from nspp_geo.model.arrays import Floats, Integers


def adjusted_rand_index(first: Integers, second: Integers) -> float:
    """Hubert and Arabie's agreement of two labellings: 1 if they are the same, and 0 if only by chance."""
    table = contingency.crosstab(first, second).count

    def pairs(counts: Integers) -> float:
        return float(special.comb(counts, 2).sum())

    in_first = pairs(table.sum(axis=1))
    in_second = pairs(table.sum(axis=0))
    by_chance = in_first * in_second / pairs(table.sum())
    return (pairs(table) - by_chance) / ((in_first + in_second) / 2 - by_chance)


def explained_share(values: Floats, labels: Integers) -> float:
    """The share of some pixels' Poisson deviance about their mean that their regimes' means explain."""
    means = np.bincount(labels, values)[labels] / np.bincount(labels)[labels]
    return float(1 - special.kl_div(values, means).sum() / special.kl_div(values, values.mean()).sum())


def on_pixels(regimes: gpd.GeoDataFrame, background: xr.DataArray) -> tuple[Floats, Integers]:
    """The background and the regime of each pixel whose centre is in the window."""
    shapes = zip(regimes.geometry, regimes["regime"], strict=True)
    labels = rasterio.features.rasterize(shapes, background.shape, transform=background.rio.transform())
    return background.to_numpy()[labels > 0].astype(float), labels[labels > 0].astype(int)


def fitted(data: Path, folder: Path, seed: int) -> nspp.Posterior:
    """The default fit of May to August 2023."""
    path = folder / f"seed_{seed}.nc"
    if not path.exists():
        window = data / "mato_grosso" / "mt_boundary_ibge2022.gpkg"
        study = nspp.load(data / "focos_br_ref_2023.zip", window, start="2023-05-01", end="2023-08-31")
        folder.mkdir(parents=True, exist_ok=True)
        nspp.fit(study, seed=seed, progress=False).save(path)
    return nspp.open(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--regimes", type=int)
    arguments = parser.parse_args()
    rows = []
    labellings = []
    for seed in range(1, arguments.seeds + 1):
        posterior = fitted(arguments.data, arguments.folder, seed)
        background = posterior.background()["mean"]
        began = time.process_time()
        regimes = posterior.regimes(arguments.regimes)
        seconds = time.process_time() - began
        values, labels = on_pixels(regimes, background)
        labellings.append(labels)
        north = regimes.geometry[0].centroid.y - posterior.study.window.centroid.y
        rows.append(
            {
                "Seed": str(seed),
                "Regimes": str(len(regimes)),
                "Deviance explained": f"{explained_share(values, labels):.2f}",
                "The densest, km north of the centre": f"{north / 1000:.0f}",
                "CPU seconds": f"{seconds:.2f}",
            }
        )
    print_table(rows)
    indices = [adjusted_rand_index(*pair) for pair in combinations(labellings, 2)]
    low, middle, high = np.quantile(indices, [0, 0.5, 1])
    print(f"Adjusted Rand index of {len(indices)} pairs: {low:.2f} to {high:.2f}, median {middle:.2f}.")


if __name__ == "__main__":
    main()
