"""INPE: the reference satellite's years, and all satellites' months and days."""

import io
import zipfile
from datetime import timedelta

import numpy as np
import pandas as pd

from tests.services import firms

REFERENCE = "AQUA_M-T"


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def detections(bounds, first, last, a_day=12.0):
    """Rows of a month's layout, of which a third are by the reference satellite."""
    rows = firms.detections(bounds, first, last, a_day)
    return pd.DataFrame(
        {
            "id": np.arange(len(rows)),
            "lat": rows["latitude"].map("{:11.6f}".format),
            "lon": rows["longitude"].map("{:11.6f}".format),
            "data_hora_gmt": rows["acq_date"] + " 16:40:00",
            "satelite": np.resize([REFERENCE, "GOES-19", "NOAA-20"], len(rows)),
            "municipio": "QUIXADÁ",
            "estado": "CEARÁ",
            "risco_fogo": -999,
            "bioma": "Caatinga",
        }
    )


def publish(services, rows, today, *, last_year):
    """What INPE has of some rows on a day. The months are in Latin-1."""
    rows = rows[rows["data_hora_gmt"].str[:10] <= str(today)]
    reference = rows[rows["satelite"] == REFERENCE].drop(columns=["satelite", "risco_fogo"])
    reference = reference.rename(columns={"id": "id_bdq", "data_hora_gmt": "data_pas"})
    for year, of_year in reference.groupby(reference["data_pas"].str[:4]):
        if int(year) <= last_year:
            name = f"focos_br_ref_{year}"
            content = zipped(f"{name}.csv", of_year.to_csv(index=False).encode())
            services.files[f"/inpe/anual/Brasil_sat_ref/{name}.zip"] = content
    for month, of_month in rows.groupby(rows["data_hora_gmt"].str[:7].str.replace("-", "")):
        name = f"focos_mensal_br_{month}"
        content = of_month.to_csv(index=False).encode("latin-1")
        if month[:4] == "2023":
            services.files[f"/inpe/mensal/Brasil/{name}.zip"] = zipped(f"{name}.csv", content)
        else:
            services.files[f"/inpe/mensal/Brasil/{name}.csv"] = content
    kept = rows[rows["data_hora_gmt"] >= str(today - timedelta(days=180))]
    for day, of_day in kept.groupby(kept["data_hora_gmt"].str[:10].str.replace("-", "")):
        services.files[f"/inpe/diario/Brasil/focos_diario_br_{day}.csv"] = of_day.to_csv(index=False).encode()
