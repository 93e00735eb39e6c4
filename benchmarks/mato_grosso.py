"""The paper's case, under its prior and our defaults: python -m benchmarks.mato_grosso FIRES WINDOW FOLDER

FIRES is INPE's focos_br_ref_2023.zip, and WINDOW the state's boundary. The two fits are written to FOLDER,
and reused if they are there. The pictures go to docs/images.
"""

import argparse
import io
import json
from pathlib import Path

import numpy as np
from PIL import Image

import nspp_geo as nspp
from benchmarks.measuring import print_table, run_cells, run_fit
from benchmarks.pictures import save
from benchmarks.regions import PAPERS_SEASON

FITS = {"paper": ("--no-merge", "--regions", "20", "--prior", "paper"), "default": ()}
PLOTS = {"paper": ("mean", "partition", "bounds"), "default": ("background", "mean")}
PIXEL = 5000.0  # metres


def describe(name: str, folder: Path) -> dict[str, str]:
    """A fit's row in the table of runs."""
    summary = json.loads((folder / "summary.json").read_text())
    return {
        "Fit": name,
        "Events": f"{summary['events']:,}",
        **run_cells(summary, rhat_digits=2),
        "Seconds": f"{summary['seconds']:.0f}",
    }


def print_ninths(posterior: nspp.Posterior) -> None:
    """The mean intensity in each ninth of the state's box."""
    bands = np.array_split(posterior.intensity(pixel=PIXEL)["mean"].to_numpy(), 3)
    rows = []
    for name, band in zip(("North", "Middle", "South"), bands, strict=True):
        means = (f"{1000 * np.nanmean(part):.1f}" for part in np.array_split(band, 3, axis=1))
        rows.append(
            {"Events per 1,000 km²": name, **dict(zip(("West", "Middle", "East"), means, strict=True))}
        )
    print_table(rows)


def save_plots(posterior: nspp.Posterior, name: str) -> None:
    """A fit's plots, side by side."""
    panels = []
    for kind in PLOTS[name]:
        posterior.plot(kind, pixel=PIXEL).savefig(file := io.BytesIO(), format="png", dpi=80)
        panels.append(Image.open(file))
    sheet = Image.new(
        "RGB", (sum(panel.width for panel in panels), max(panel.height for panel in panels)), "white"
    )
    for index, panel in enumerate(panels):
        sheet.paste(panel, (sum(earlier.width for earlier in panels[:index]), 0))
    sheet.save(file := io.BytesIO(), format="png")
    save(file.getvalue(), f"mato_grosso_{name}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("fires", "window", "folder"):
        parser.add_argument(name, type=Path)
    paths = parser.parse_args()
    for name, options in FITS.items():
        if not (paths.folder / name / "posterior.nc").exists():
            run_fit(
                paths.fires, "--window", paths.window, *PAPERS_SEASON, *options, "--out", paths.folder / name
            )
        posterior = nspp.open(paths.folder / name / "posterior.nc")
        save_plots(posterior, name)
        print_ninths(posterior)
    print_table([describe(name, paths.folder / name) for name in FITS])


if __name__ == "__main__":
    main()
