import bz2
import gzip
import io
import sys
import zipfile

import osmium
import pytest

from goldenhour.errors import InputError
from goldenhour.model.scenario import TravelSettings
from goldenhour.travel.roads import cache, road_map, unpacking
from goldenhour.travel.roads.tags import driving
from tests.extracts import osm_xml, point, river_town, way

TOWN = osm_xml(river_town()).encode()


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name.replace("_", "."), contents)
    return data.getvalue()


def as_pbf(folder):
    (folder / "source.osm").write_bytes(TOWN)
    with osmium.SimpleWriter(folder / "source.osm.pbf") as writer:
        osmium.apply(folder / "source.osm", writer)
    return (folder / "source.osm.pbf").read_bytes()


def minutes_across(folder, data, destination=(1, 1)):
    (folder / "extract").write_bytes(data)
    roads = road_map(TravelSettings(osm=str(folder / "extract")))
    return roads.minutes(point(0, 1), [point(*destination)]).item()


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ("highway=residential", (30, 30)),
        ("highway=residential,oneway=yes", (30, 0)),
        ("highway=residential,oneway=-1", (0, 30)),
        ("highway=residential,oneway=reversible", None),
        ("highway=residential,oneway=yes,oneway:emergency=no", (30, 30)),
        ("highway=residential,junction=roundabout", (30, 0)),
        ("highway=motorway", (90, 0)),
        ("highway=motorway,oneway=no", (90, 90)),
        ("highway=primary,maxspeed=25 mph", (40.2336, 40.2336)),
        ("highway=primary,maxspeed=10 knots", (18.52, 18.52)),
        ("highway=primary,maxspeed=70;40", (40, 40)),
        ("highway=primary,maxspeed=DE:zone30", (30, 30)),
        ("highway=primary,maxspeed=FI:rural", (80, 80)),
        ("highway=primary,maxspeed=signals", (50, 50)),
        ("highway=primary,maxspeed=0", (50, 50)),
        ("highway=primary,maxspeed=80,maxspeed:backward=60", (80, 60)),
        ("highway=primary,access=no", None),
        ("highway=primary,access=no,emergency=yes", (50, 50)),
        ("highway=primary,access=yes,motor_vehicle=no", None),
        ("highway=primary,emergency=no", None),
        ("highway=primary,access=private", (10, 10)),
        ("highway=service,service=emergency_access,access=no", (15, 15)),
        ("highway=footway,access=yes", None),
        ("highway=pedestrian,emergency=designated", (10, 10)),
        ("highway=steps,emergency=yes", None),
        ("highway=construction", None),
        ("highway=service,area=yes", None),
    ],
)
def test_tags_give_speeds_in_each_direction(tags, speeds):
    rule = driving(dict(tag.split("=") for tag in tags.split(",")))
    assert (rule and rule[:2]) == (speeds and pytest.approx(speeds))


@pytest.mark.parametrize(
    "save",
    [
        lambda _: TOWN,
        lambda _: b"\xef\xbb\xbf" + TOWN.replace(b"\n", b"\r\n"),
        lambda _: TOWN.decode().encode("utf-16"),
        lambda _: TOWN.replace(b"</way>", '<tag k="a=b" v="xy, 5% é&#10;ش"/></way>'.encode()),
        lambda _: TOWN.replace(b"</way>", b'<nd ref="99"/></way>'),
        lambda _: TOWN.replace(b'v="60"', b'v="60 km/h"'),
        lambda _: gzip.compress(TOWN),
        lambda _: bz2.compress(TOWN),
        lambda _: zipped(town_osm=TOWN, readme_txt=b"a map", __town_osm=b"a resource fork"),
        as_pbf,
        lambda folder: zipped(town_osm_pbf=as_pbf(folder)),
        lambda _: osm_xml(river_town(), nodes_first=False).encode(),
        lambda _: osm_xml(river_town(), sign=-1).encode(),
    ],
    ids=[
        *("xml", "windows", "utf-16", "odd tags", "clipped", "spaced tags", "gz", "bz2", "zip"),
        *("pbf", "zipped pbf", "overpass", "editor"),
    ],
)
def test_every_way_of_saving_a_map_gives_the_same_time(tmp_path, save):
    assert minutes_across(tmp_path, save(tmp_path)) == pytest.approx(3, abs=1e-3)


@pytest.mark.parametrize(
    ("save", "cause"),
    [
        (lambda _: b"", "is empty"),
        (lambda _: TOWN.replace(b"?>", b' encoding="cp1252"?>'), "save it as UTF-8"),
        (lambda _: TOWN[:-80], "cut off"),
        (lambda _: gzip.compress(TOWN)[:-30], "cut off"),
        (lambda _: zipped(town_osm=TOWN)[:-30], "cut off"),
        (lambda folder: as_pbf(folder)[:-30], "cut off"),
        (lambda _: zipped(one_osm=TOWN, two_osm=TOWN), "holds 2"),
        (lambda _: b"<html>Not found</html>", "not an OpenStreetMap extract"),
        (lambda _: osm_xml([way((0, 0), (1, 0), highway="steps")]).encode(), "no road"),
        (lambda _: TOWN.replace(b'<node id="', b'<node id="9'), "not their nodes"),
    ],
)
def test_a_bad_extract_is_refused_with_its_cause(tmp_path, save, cause):
    with pytest.raises(InputError, match=f"extract: .*{cause}"):
        minutes_across(tmp_path, save(tmp_path))


def test_a_missing_extract_and_a_swollen_one_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such extract"):
        road_map(TravelSettings(osm=str(tmp_path / "gone.osm")))
    monkeypatch.setattr(unpacking, "MOST_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to over"):
        minutes_across(tmp_path, gzip.compress(TOWN + b" "))


@pytest.mark.parametrize(
    ("tags", "minutes"),
    [
        ({"barrier": "bollard"}, 7),
        ({"barrier": "bollard", "emergency": "yes"}, 3),
        ({"barrier": "gate"}, 3),
        ({"impassable": "yes"}, 7),
        ({"barrier": "gate", "access": "no"}, 7),
    ],
)
def test_a_solid_barrier_cuts_its_street(tmp_path, tags, minutes):
    town = river_town()
    town[2] = way((0, 0), (0.5, 0), (1, 0))
    extract = osm_xml(town, {(0.5, 0): tags}).encode()
    assert minutes_across(tmp_path, extract) == pytest.approx(minutes, abs=1e-3)


def test_a_road_goes_on_across_the_antimeridian(tmp_path):
    nodes = [
        f'<node id="{n}" lat="0" lon="{lon}"/>'
        for n, lon in enumerate((179.99, 180, -180, -179.99), 1)
    ]
    tags = '<tag k="highway" v="primary"/><tag k="maxspeed" v="60"/>'
    ways = [f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/>{tags}</way>' for n in (1, 3)]
    (tmp_path / "island.osm").write_text(f'<osm version="0.6">{"".join(nodes + ways)}</osm>')
    roads = road_map(TravelSettings(osm=str(tmp_path / "island.osm")))
    assert roads.minutes((179.991, 0), [(-179.991, 0)]).item() == pytest.approx(2, abs=0.01)


def test_the_cache_spares_the_reader_and_survives_damage(tmp_path, monkeypatch):
    def read():
        cache._load.cache_clear()
        return cache.network_bytes(str(tmp_path / "town.osm"))

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "town.osm").write_bytes(TOWN)
    built = read()
    (kept,) = (tmp_path / "cache").rglob("*.network")
    kept.write_bytes(built[:-9])
    assert read() == built

    monkeypatch.setitem(sys.modules, "goldenhour.travel.roads.extract", None)
    assert read() == built
    (tmp_path / "town.osm").write_bytes(TOWN.replace(b"60", b"50"))
    with pytest.raises(InputError, match="the extra `roads`"):
        read()
