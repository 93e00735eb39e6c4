"""A folder of downloaded detections: a table for each year, and the manifest of what each covers."""

import hashlib
from datetime import date
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from nspp_geo.adapters.files import replace_file
from nspp_geo.adapters.points.downloaded import Days, Grade, Manifest, write_manifest
from nspp_geo.adapters.remote.fire_tables import Layout
from nspp_geo.coverage.record import days_of, spans_of, within
from nspp_geo.model.arrays import Integers, Times
from nspp_geo.text.messages import Message


class FireFolder:
    """Its `warnings` tell of files that were changed by hand, which are set aside and never overwritten."""

    def __init__(self, path: Path, manifest: Manifest, layout: Layout) -> None:
        self.warnings: list[Message] = []
        self._path = path
        self._manifest = manifest
        self._layout = layout
        held = {name: manifest.days_in(path / name) for name in manifest.files}
        self._days = {name: days for name, days in held.items() if days is not None}
        manifest.files = {
            name: {digest: days for digest, days in manifest.files[name].items() if days is self._days[name]}
            for name in self._days
        }
        for name in held.keys() - self._days:
            self._set_aside(path / name)
        if held:
            write_manifest(manifest, path)

    @property
    def files(self) -> list[Path]:
        """In order of their years."""
        return [self._path / name for name in sorted(self._days)]

    def grades(self, days: Times) -> Integers:
        """Of the rows that it holds for some days."""
        grades = np.zeros(len(days), int)
        for held in self._days.values():
            for grade, spans in held.items():
                grades[within(days, spans)] = grade
        return grades

    def replace(self, days: Times, grades: Integers, rows: pd.DataFrame) -> None:
        """Give some days of one year new grades, and their share of some rows in place of the old ones."""
        year = days[0].item().year
        file = self._path / f"{self._manifest.source}_{year}.csv"
        layout = self._layout
        tables = [rows[np.isin(layout.days(rows), days)]]
        if file.name in self._days:
            old = pd.read_csv(file, dtype=str, na_filter=False, encoding="utf-8")
            tables.append(old[~np.isin(layout.days(old), days)])
        else:
            self._set_aside(file)
        ordered = pd.concat(tables).sort_values(
            [*layout.timing, *layout.columns[:2]], key=lambda column: column.str.zfill(4), kind="stable"
        )
        calendar = days_of((date(year, 1, 1), date(year, 12, 31)))
        of_year = self.grades(calendar)
        of_year[np.isin(calendar, days)] = grades
        held = {
            Grade(grade): list(spans_of(calendar, of_year == grade)) for grade in set(of_year) - {Grade.NONE}
        }
        self._write(file, ordered.to_csv(index=False, lineterminator="\n").encode(), held)

    def _write(self, file: Path, content: bytes, days: Days) -> None:
        """While the file is replaced the manifest knows both versions, so a kill loses no day."""
        version = {hashlib.sha256(content).hexdigest(): days}
        files = self._manifest.files
        files[file.name] = files.get(file.name, {}) | version
        write_manifest(self._manifest, self._path)
        replace_file(file, content)
        files[file.name] = version
        write_manifest(self._manifest, self._path)
        self._days[file.name] = days

    def _set_aside(self, file: Path) -> None:
        if file.exists():
            names = (file.with_name(f"{file.name}.changed{number or ''}") for number in count())
            aside = file.rename(next(name for name in names if not name.exists()))
            self.warnings.append(Message("download.set_aside", file=file, aside=aside.name))
