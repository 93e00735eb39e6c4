"""Fuzz the parsers that this package has of its own: any input must give a result or an `InputError`.

    pip install atheris  # Linux and macOS
    python -m benchmarks.fuzz dates --minutes 10

The targets are dates, coordinates, tables and structures. A run stops at the first other exception, or at
an input that takes over a minute, and saves that input in the current folder. `--replay FILE` runs it again.
"""

import argparse
import gzip
import io
import sys
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import atheris

# Coverage guides the search. numba cannot compile instrumented code.
with atheris.instrument_imports(include=["nspp_geo.adapters"], exclude=["nspp_geo.adapters.points.merging"]):
    from nspp_geo.adapters.inspection import inspect
    from nspp_geo.adapters.vector.windows import read_window

import pandas as pd

from nspp_geo.errors import InputError


class Target(NamedTuple):
    """A function of an input's first byte, which picks the options, its other bytes, and a folder."""

    run: Callable[[int, bytes, Path], object]
    seeds: list[bytes]


def _pick(choice: int, *groups: list[Any]) -> list[Any]:
    """One from each group, by the digits of a number."""
    picked = []
    for group in groups:
        choice, at = divmod(choice, len(group))
        picked.append(group[at])
    return picked


def _frame(content: bytes, names: str) -> pd.DataFrame:
    """Each line is a row, and bars part its cells, so that no cell has to survive a CSV reader."""
    columns = names.split()
    rows = [line.split("|") + [""] * len(columns) for line in content.decode(errors="replace").split("\n")]
    return pd.DataFrame([row[: len(columns)] for row in rows], columns=columns)


def dates(choice: int, content: bytes, folder: Path) -> object:
    names, order, start = _pick(
        choice,
        ["date", "date time", "acq_date acq_time", "year month day", "time", "end_date seen"],
        [None, "dmy", "mdy", "ymd"],
        [None, "1900-01-01"],
    )
    return inspect(_frame(content, names).assign(lon=1, lat=2), date_order=order, start=start, merge=False)


def coordinates(choice: int, content: bytes, folder: Path) -> object:
    names, crs = _pick(
        choice,
        ["lon lat", "x y utm_zone", "x y zone", "x y epsg", "location", "wkt", "lon lat confidence"],
        [None, "EPSG:32721", "local"],
    )
    frame = _frame(content, names)
    where = {"confidence": frame["confidence"].iloc[-1]} if "confidence" in frame else None
    return inspect(frame, crs=crs, where=where)


def tables(choice: int, content: bytes, folder: Path) -> object:
    (options,) = _pick(choice, [{}, {"crs": "local"}, {"x": "a"}, {"time": "date", "end": "2030-01-01"}])
    (folder / "a.csv").write_bytes(content)
    return inspect(folder / "a.csv", merge=False, **options)


def structures(choice: int, content: bytes, folder: Path) -> object:
    """JSON records, the checks on GeoJSON, and the choice of an archive's members."""
    (source,) = _pick(choice, ["a.json", "window.json", "a.zip", "a.zip:a.csv", "a.csv.gz"])
    (folder / source.partition(":")[0]).write_bytes(content)
    return read_window(folder / source) if "window" in source else inspect(folder / source, merge=False)


def _seeds(choices: int, *texts: str | bytes) -> list[bytes]:
    contents = [text.encode() if isinstance(text, str) else text for text in texts]
    return [bytes([choice]) + content for content in contents for choice in range(choices)]


def _zipped(members: dict[str, str]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


_TABLE = "município,lon,lat,date\nPoconé,-56.5,-16.25,2025-05-01\nCuiabá,-57,-14,2025-06-30\n"

TARGETS = {
    "dates": Target(
        dates,
        _seeds(
            48,
            "2025-08-31T18:00:00.0-04:00|0544\n2024-05/2024-06|18:05\n2024|0.75",
            "31/08/2025 6:00 PM|18\n24/05/01\n31 de agosto de 2025\nMay 2024",
            "-615513600000\n45900,75\n202405011705\n240501",
            "2025|8|31\n2024|2|",
        ),
    ),
    "coordinates": Target(
        coordinates,
        _seeds(
            21,
            "−55,5|12°15'30\"S|n\n(55.5)|1.2E+01|>=80",
            "500.000,0|8.500.000|21S\n243727|8595886|22\n500000|8500000|32722",
            "(-12.4, -55.3)\n[1.5, 2.5]\n12°24'S 55°18'W\nSRID=4326;POINT (1 2)",
            '0101000000000000000000F03F0000000000000040\n{"type":"Point","coordinates":[1.5,2.5]}',
        ),
    ),
    "tables": Target(
        tables,
        _seeds(
            4,
            *(_TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
            "город;lon;lat\r\nМосква;37,6;55,7\r\n".encode("cp1251"),
            '"x" "y"\n"1" 3.5 4.5\n"2" 5 6\n',
            'decimalLongitude\tdecimalLatitude\toccurrenceStatus\ta\n1\t2\tABSENT\t"b\n3\t4\t\tc\n',
            'A title\n\nid,a\n1,"road\n(1.5, 2.5)"\n',
            "latitude,longitude,acq_date,acq_time,satellite,type\n1,2,2025-05-01,603,N,2\n1,2,2025-05-02,1,A,\n",
        ),
    ),
    "structures": Target(
        structures,
        _seeds(
            5,
            '{"results":[{"at":{"lon":1,"lat":2},"date":"2025-05-01","b":[1.5,2.5]}],"endOfRecords":true}',
            '{"columns":["lon","lat"],"data":[[1,2]]}',
            '{"lon":{"0":1},"lat":{"0":2}}\n{"lon":3,"lat":null}',
            '{"type":"Polygon","coordinates":[[[170,35],[170,75],[-25,75],[-25,35],[170,35]]]}',
            _zipped({"a.csv": _TABLE, "b/occurrence.txt": _TABLE, "meta.xml": ""}),
            _zipped({"a.json": '[{"lon":1,"lat":2,"acq_date":"2025-05-01","frp":1}]', "b.json": "[]"}),
            gzip.compress(_TABLE.encode(), mtime=0),
        ),
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--replay", type=Path)
    arguments = parser.parse_args()
    target = TARGETS[arguments.target]
    with tempfile.TemporaryDirectory(prefix="nspp-fuzz-") as name:
        folder = Path(name)

        def attempt(data: bytes) -> None:
            with suppress(InputError):
                target.run(data[0] if data else 0, data[1:], folder)

        if arguments.replay:
            return attempt(arguments.replay.read_bytes())
        corpus = folder / "corpus"
        corpus.mkdir()
        for number, seed in enumerate(target.seeds):
            (corpus / str(number)).write_bytes(seed)
        limits = [f"-max_total_time={60 * arguments.minutes:.0f}", "-timeout=60", "-max_len=2000"]
        atheris.Setup([sys.argv[0], str(corpus), f"-seed={arguments.seed}", *limits], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
