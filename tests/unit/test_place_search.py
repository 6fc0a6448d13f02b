"""The search for streets, junctions, addresses and landmarks, and what is drawn of an extract."""

from itertools import accumulate

import pytest

from goldenhour.report import street_map as drawing
from goldenhour.travel.roads.atlas import Atlas
from goldenhour.travel.roads.atlas_reading import read_atlas
from goldenhour.travel.roads.extract import read_network
from goldenhour.travel.roads.gazetteer import Gazetteer
from tests.extracts import named_town, osm_xml, point, way

EVERYWHERE = (-180, -90, 180, 90)


def atlas_from(folder, xml):
    (folder / "town.osm").write_text(xml, encoding="utf-8")
    return read_atlas(folder / "town.osm")


@pytest.fixture(scope="module", params=[{}, {"sign": -1, "nodes_first": False}])
def atlas(request, tmp_path_factory):
    return atlas_from(tmp_path_factory.mktemp("town"), osm_xml(*named_town(), **request.param))


def layers(found):
    return {layer["kind"]: layer for layer in found["layers"] if layer["lines"]}


@pytest.mark.parametrize(
    ("said", "name", "kind", "place"),
    [
        ("sondergade", "Søndergade", "street", (1, 1)),
        ("GROSSE strasse", "Große Straße", "street", (1, 0)),
        ("high street", "Große Straße", "street", (1, 0)),
        ("sondregade", "Søndergade", "street", (1, 1)),
        ("dakovo lodz", "Łódź-Đakovo Road", "street", (0, 1)),
        ("sonderg & lodz rd", "Søndergade & Łódź-Đakovo Road", "junction", (0, 1)),
        ("corner of fifth ave and grosse", "5th Avenue & Große Straße", "junction", (2, 0)),
        ("st marys", "St Mary\u2019s School", "landmark", (0.5, 0.5)),
        ("Saint Mary's", "St Mary\u2019s School", "landmark", (0.5, 0.5)),
        ("kadikoy", "KADIKÖY", "area", (9, 0.2)),
        ("12 sondergade", "Søndergade 12", "address", (1.5, 1.01)),
        ("sondergade 12", "Søndergade 12", "address", (1.5, 1.01)),
        ("sondergade kadıköy", "Søndergade", "street", (9, 0)),  # noqa: RUF001
        ("مستشفى الامل", "مُستشفى الأمل", "landmark", (1.5, 0.5)),
    ],
)
def test_a_place_is_found_as_a_caller_would_say_it(atlas, said, name, kind, place):
    first = Gazetteer(atlas).search(said)[0]
    assert (first.name, first.kind) == (name, kind)
    assert (first.lon, first.lat) == pytest.approx(point(*place), abs=2e-6)


def test_streets_of_one_name_are_told_apart_and_the_nearest_comes_first(atlas):
    found = Gazetteer(atlas).search("sondergade", near=point(10, 0))
    assert [place.within for place in found] == ["KADIKÖY", "Old Town"]


@pytest.mark.parametrize("said", ["", " & ", "nowhere", "sondergade & grosse", "sondergade 1", "("])
def test_nothing_is_made_up(atlas, said):
    assert Gazetteer(atlas).search(said) == []


def test_water_streets_and_places_are_drawn_with_their_names(atlas):
    found = drawing.street_map(atlas, EVERYWHERE)
    assert {kind: set(layer["names"]) for kind, layer in layers(found).items()} == {
        "lake": {""},
        "river": {"Mill River"},
        "major": {"Große Straße", "Łódź-Đakovo Road", "5th Avenue"},
        "minor": {"Søndergade"},
    }
    assert {"Old Town", "St Mary\u2019s School"} < {place["name"] for place in found["places"]}
    (river,) = layers(found)["river"]["lines"]
    assert [list(accumulate(river[axis::2]))[-1] / 1e5 for axis in (0, 1)] == pytest.approx(
        point(3, 3), abs=1e-5
    )


def test_a_lake_made_of_several_ways_is_one_outline(tmp_path):
    shores = [(((0, 1), (1, 1), (1, 2)), {}), (((0, 1), (0, 2), (1, 2)), {})]
    members = "".join(f'<member type="way" ref="{n}" role="outer"/>' for n in (2, 3))
    tags = '<tag k="type" v="multipolygon"/><tag k="natural" v="water"/><tag k="name" v="Mere"/>'
    xml = osm_xml([way((0, 0), (1, 0)), *shores])
    atlas = atlas_from(
        tmp_path, xml.replace("</osm>", f'<relation id="1">{members}{tags}</relation></osm>')
    )
    (outline,) = layers(drawing.street_map(atlas, EVERYWHERE))["lake"]["lines"]
    assert (len(outline), sum(outline[2::2]), sum(outline[3::2])) == (10, 0, 0)
    assert Gazetteer(atlas).search("mere")[0].name == "Mere"


def test_a_large_extract_gives_main_streets_from_afar_and_the_rest_close_up(atlas, monkeypatch):
    monkeypatch.setattr(drawing, "MOST_POINTS", 17)
    afar = drawing.street_map(atlas, (*point(-5, -5), *point(15, 15)))
    assert not afar["whole"] and set(layers(afar)) == {"lake", "river", "major"}
    close_up = drawing.street_map(atlas, (*point(8, -1), *point(10, 1)))
    assert [layer["names"] for layer in layers(close_up).values()] == [["Søndergade"]]


def test_a_jobs_own_roads_are_drawn_without_names(tmp_path):
    atlas_from(tmp_path, osm_xml(*named_town()))
    atlas = Atlas.of_network(read_network(tmp_path / "town.osm"))
    found = layers(drawing.street_map(atlas, EVERYWHERE))
    assert set(found) == {"river", "major"} and set(found["major"]["names"]) == {""}
    assert sum(len(line) // 2 - 1 for line in found["major"]["lines"]) == 10
