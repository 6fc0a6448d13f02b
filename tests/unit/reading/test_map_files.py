"""GeoPackages, Shapefiles and outlines as a GIS leaves them."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

import goldenhour as gh
from goldenhour.io.read import Upload, read_uploaded
from tests.reading import CLEAN, TABLES, read, refusal

CASES = Path(__file__).parents[2] / "samples/cases/tables"


def layer(path, fields, **options):
    columns = [np.array(c, object) if isinstance(c[0], str) else c for c in fields.values()]
    points = shapely.to_wkb([shapely.Point(28.96, 41.02)] * len(columns[0]))
    options |= {"crs": "EPSG:4326", "geometry_type": "Point"}
    pyogrio.raw.write(path, points, columns, list(fields), **options)
    return path


def calls(path, **options):
    return layer(
        path, {"triage": ["red", "green"]}, layer_options={"SPATIAL_INDEX": "NO"} | options
    )


def test_a_geopackage_is_read_with_what_its_editor_has_not_yet_merged(tmp_path):
    file = calls(tmp_path / "calls.gpkg")
    with closing(sqlite3.connect(file, isolation_level=None)) as editor:
        editor.execute("pragma journal_mode=wal")
        editor.execute("update calls set triage = 'yellow' where fid = 2")
        editor.execute("insert into calls (geom, triage) select geom, 'red' from calls limit 1")
        with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
            for name in ("calls.gpkg", "calls.gpkg-wal"):
                archive.write(tmp_path / name, name)
        for whole in (file, tmp_path / "both.zip"):
            assert [p.triage for p in read(casualties=whole).casualties] == ["red", "yellow", "red"]
        alone = {"casualties": Upload("calls.gpkg", file.read_bytes())}
    assert "-wal file" in refusal(read_uploaded, TABLES, alone, {"strict": True})


def test_a_geopackages_times_keep_their_zone(tmp_path):
    times = np.array(["2026-02-06T09:13"], "datetime64[ms]")
    fields = {"triage": ["red"], "reported_at": times}
    file = layer(tmp_path / "calls.gpkg", fields, gdal_tz_offsets={"reported_at": np.array([100])})
    assert read(casualties=file, start="2026-02-06T01:00-08:00").casualties[0].reported_at == 13
    assert "has a time zone" in refusal(read, casualties=file, start="2026-02-06T01:00")


def test_a_primary_key_is_the_id_unless_it_only_numbers_the_rows(tmp_path):
    named, plain = calls(tmp_path / "a.gpkg", FID="id"), calls(tmp_path / "b.gpkg")
    assert [person.id for person in read(casualties=named).casualties] == ["1", "2"]
    assert [person.id for person in read(casualties=plain).casualties] == ["C1", "C2"]


def test_styles_are_no_layer_and_of_several_the_named_one_is_read(tmp_path):
    file = calls(tmp_path / "map.gpkg")
    pyogrio.raw.write(file, None, [np.array(["x"], object)], ["styleQML"], layer="layer_styles")
    assert len(read(casualties=file).casualties) == 2
    layer(file, {"id": ["007", "H2"]}, layer="Hospitals")
    assert "several layers" in refusal(read, casualties=file)
    assert [site.id for site in read(hospitals=file).hospitals] == ["007", "H2"]


@pytest.mark.parametrize(
    ("saved_as", "told", "name"),
    [
        ("UTF-8", None, "Şişli Etfal"),
        ("cp1252", None, "Hôpital Général"),
        ("cp1254", "cp1254", "Şişli Etfal"),
        ("cp1251", "cp1251", "Больница"),
    ],
)
def test_a_shapefile_that_declares_no_encoding_is_read_as_text_is(tmp_path, saved_as, told, name):
    file = layer(tmp_path / "h.shp", {"name": [name]}, encoding=saved_as)
    file.with_suffix(".cpg").unlink()
    assert read(hospitals=file, ambulances=[], encoding=told).hospitals[0].name == name


def test_a_shapefiles_companions_may_be_in_capitals(tmp_path):
    layer(tmp_path / "h.shp", {"name": ["Şişli"]})
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name(file.name.upper()))
    assert read(hospitals=tmp_path / "H.SHP", ambulances=[]).hospitals[0].name == "Şişli"


def outlines(*properties, project=lambda *point: point):
    ring = [project(*corner) for corner in [(28, 40), (30, 40), (30, 42), (28, 42), (28, 40)]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    features = [{"properties": each, "geometry": geometry} for each in properties]
    return {"type": "FeatureCollection", "features": features}


def names(districts, **options):
    return [each.name for each in gh.read_scenario(CLEAN, districts=districts, **options).districts]


def test_districts_are_named_by_their_finest_level_or_by_choice():
    assert names(CASES / "districts.geojson") == ["Westmoor", "Eastmoor"]
    assert names(outlines({"admin1Name": "Region", "admin3Name": "Ward", "id": 7})) == ["Ward"]
    turkish = outlines({"ILCE": "Fatih", "MAHALLE": "Balat"})
    assert "districts.name=PROPERTY (it has ILCE, MAHALLE)" in refusal(names, turkish)
    assert names(turkish, columns={"districts.name": "mahalle"}) == ["Balat"]


def test_projected_outlines_are_converted_or_refused():
    to_utm = pyproj.Transformer.from_crs(4326, 32635, always_xy=True).transform
    projected = outlines({"name": "Centre"}, project=to_utm)
    assert "not degrees" in refusal(names, projected)
    declared = projected | {"crs": {"properties": {"name": "EPSG:32635"}}}
    upload = {"districts": Upload("d.geojson", json.dumps(declared).encode())}
    assert read_uploaded(TABLES, upload).districts[0].rings[0][0] == pytest.approx((28, 40))
