"""Run the README's commands with the `nspp-geo` on the PATH, in the current folder, against our own server.

python -m tests.services.readme
"""

import os
import re
import shlex
import subprocess
from datetime import date, timedelta
from pathlib import Path

from shapely import box

from nspp_geo.adapters.remote.offers import today
from tests.services import firms, geoboundaries, offline, open_meteo
from tests.services.server import Services

README = Path(__file__).parents[2] / "README.md"
LAND = box(-5.0, 39.5, -4.0, 40.2)  # a small Spain, whose weather needs few calls


def publish_spain(services):
    now = today()
    geoboundaries.publish(services, "ESP", 0, {"Spain": LAND})
    provinces = {"Ávila": box(-5.0, 39.5, -4.5, 40.2), "Toledo": box(-4.5, 39.5, -4.0, 40.2)}
    geoboundaries.publish(services, "ESP", 2, provinces)
    rows = firms.detections(LAND.bounds, date(now.year - 6, 1, 1), now, 0.4, "VIIRS_NOAA20")
    standard = now - timedelta(days=90)
    firms.publish(services, rows, now, last_year=now.year - 2, last_standard=standard, sensor="VIIRS_NOAA20")
    open_meteo.publish(services, now)


def main():
    offline.cut_off()
    blocks = re.findall(r"```sh\n(.*?)```", README.read_text(encoding="utf-8"), re.DOTALL)
    commands = re.findall(r"^nspp-geo .*", "".join(blocks), re.MULTILINE)
    with Services() as services:
        publish_spain(services)
        for command in commands:
            settings = services.environment | {"FIRMS_MAP_KEY": firms.KEY, "NSPP_GEO_DOWNLOADS": "downloads"}
            subprocess.run([*shlex.split(command), "--quiet"], env=os.environ | settings, check=True)
    for page in ("plan/plan.pdf", "bases/bases.pdf", "today/bulletin.pdf"):
        assert Path(page).read_bytes().startswith(b"%PDF")
    print(f"The README's {len(commands)} commands ran")


if __name__ == "__main__":
    main()
