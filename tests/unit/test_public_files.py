"""Facility lists, fleet lists and first reports as services really publish them."""

import json
import re
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio.raw
import pyproj
import pytest
import shapely
import xlsxwriter
import xlwt

import goldenhour as gh
from goldenhour.io.reading.shapes import point_inside
from goldenhour.travel.roads.tags import bars_the_way, driving

FILES = Path(__file__).parents[1] / "samples/cases/files"
PLACES = [(14.69, -17.44), (14.74, -17.46)]


def read(hospitals="hospitals.csv", casualties="calls.csv", ambulances=None):
    fleet = {"ambulances": FILES / ambulances} if ambulances else {"ambulances_per_hospital": 1}
    return gh.read_scenario(hospitals=FILES / hospitals, casualties=FILES / casualties, **fleet)


def places(scenario):
    return [(round(site.lat, 2), round(site.lon, 2)) for site in scenario.hospitals]


@pytest.mark.parametrize(
    "name", ["-outlines.geojson", ".kml", "-gis-headers.csv", "-bracketed.csv"]
)
def test_hospitals_are_placed_as_in_the_clean_file(name):
    assert places(read(f"hospitals{name}")) == PLACES


@pytest.mark.parametrize(
    "form", ["{}_DD", "_Location_{}", "geo_point_{:.3}", "Facility {}", "{:.8}"]
)
def test_coordinates_are_found_by_the_words_of_their_headers(form):
    lat, lon = form.format("latitude"), form.format("longitude")
    rows = [{"id": n, lat: a, lon: b} for n, (a, b) in enumerate(PLACES)]
    scenario = gh.read_scenario(hospitals=rows, casualties=FILES / "calls.csv", ambulances=[])
    assert places(scenario) == PLACES


@pytest.mark.parametrize(
    ("lat", "lon"),
    [("Site Lat", "Site Long"), ("Y_LAT", "X_LON"), ("LAT84", "LON84"), ("YCOORD", "XCOORD")],
)
def test_coordinates_may_be_abbreviated(lat, lon):
    rows = [{"Long term beds": 3, lat: a, lon: b} for a, b in PLACES]
    assert places(gh.read_scenario(hospitals=rows, casualties=[], ambulances=[])) == PLACES


def test_of_two_latitudes_the_user_must_choose():
    rows = [{"District Latitude": 14.7, "Facility Latitude": 14.69, "lon": -17.44}]
    with pytest.raises(gh.InputError, match="choose with --column lat=HEADER"):
        gh.read_scenario(hospitals=rows, casualties=[], ambulances=[])


@pytest.mark.parametrize(
    "form", ["[{1}, {0}, 0]", "{0} {1} 12.0 5.0", "SRID=4326;POINT Z ({1} {0} 0)"]
)
def test_a_position_may_have_a_height(form):
    rows = [{"geo_point": form.format(*place)} for place in PLACES]
    assert places(gh.read_scenario(read(), hospitals=rows, ambulances=[])) == PLACES


def test_brackets_with_nothing_to_show_their_order_are_asked_about():
    with pytest.raises(gh.InputError, match="either may be the latitude"):
        gh.read_scenario(hospitals=FILES / "hospitals-bracketed.csv", casualties=[], ambulances=[])


@pytest.mark.parametrize(("name", "why"), [("not-operating", "not operating"), ("kinds", "PSYCH")])
def test_a_hospital_that_cannot_help_receives_nobody_and_a_note_says_why(name, why):
    scenario = read(f"hospitals-{name}.csv")
    assert [site.status for site in scenario.hospitals] == ["open", "closed"]
    plan = gh.solve(scenario, executor="local", iterations=50)
    assert any(why in note and "hill clinic" in note.lower() for note in plan.notes)


def hospitals_with(header, first, second, **others):
    cells = zip(PLACES, (first, second), strict=True)
    rows = [{"lat": lat, "lon": lon, header: cell} | others for (lat, lon), cell in cells]
    return gh.read_scenario(hospitals=rows, casualties=[], ambulances=[])


@pytest.mark.parametrize(
    ("header", "working", "not_working"),
    [
        ("Status", "Functioning", "Not functioning"),
        ("FAC_STATUS_TYPE_CODE", "OPEN", "CLOSED"),
        ("Functional_Status_2023", "Functional", "Destroyed"),
        ("is_operational", True, False),
        ("Open?", "24/7", "No"),
        ("Destroyed", "no", "yes"),
        ("Structural damage", "Not destroyed", "Major damage"),
        ("Emergency Services", "Yes", "No"),
        ("Type of facility", "Governmental hospital", "Mental health"),
        ("healthcare:speciality", "surgery;psychiatry", "psychiatry"),
    ],
)
def test_what_closes_a_hospital_is_found_by_its_words(header, working, not_working):
    scenario = hospitals_with(header, working, not_working, amenity="hospital")
    assert [site.status for site in scenario.hospitals] == ["open", "closed"]
    assert ["receive nobody" in note and "H2" in note for note in scenario.notes] == [True]


@pytest.mark.parametrize(
    ("header", "cell"), [("X-ray status", "not functional"), ("Damage", "yes")]
)
def test_a_hospital_that_may_not_work_stays_open_with_a_note(header, cell):
    scenario = hospitals_with(header, "", cell)
    note = f'These hospitals are planned as open, though "{header}" says "{cell}": H2.'
    assert (scenario.hospitals[1].status, scenario.notes) == ("open", (note,))


def test_trauma_and_helipad_columns_are_found_by_their_words():
    scenario = hospitals_with("Trauma Center Level", "II", "none", **{"Helipad available": "Y"})
    assert [(s.offers, s.helipad) for s in scenario.hospitals] == [(("trauma",), True), ((), True)]


def test_trauma_levels_and_helipads_are_read():
    found = [(site.offers, site.helipad) for site in read("hospitals-kinds.csv").hospitals]
    assert found == [(("trauma",), True), ((), False)]


def test_escapes_and_twice_encoded_accents_are_undone():
    names = [site.name for site in read("hospitals-escaped.csv").hospitals]
    assert names == ["Mother & Child", "Hôpital de la Colline"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("gbk", ["华西医院", "成都市第二人民医院"]), ("cp949", ["서울대학교병원", "부산 의료원"])],
)
def test_chinese_and_korean_are_told_apart(tmp_path, encoding, names):
    rows = [f"{name},{lat},{lon}" for name, (lat, lon) in zip(names, PLACES, strict=True)]
    (tmp_path / "h.csv").write_bytes("\n".join(["name,lat,lon", *rows]).encode(encoding))
    assert [site.name for site in read(tmp_path / "h.csv").hospitals] == names


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("A &amp;amp; B", "A & B"),
        ("A_x000a_B", "A B"),
        ("ÅžiÅŸli", "Şişli"),
        ("åŒ—äº¬", "北京"),
        ("R&notes;", "R&notes;"),
    ],
)
def test_a_short_name_is_mended_too(written, name):
    assert hospitals_with("name", written, "B").hospitals[0].name == name


@pytest.mark.parametrize("text", ["H1;Open;14,69;-17,44\nH2;Y;14,74;-17,46", 'A,"14.69, -17.44"'])
def test_a_record_is_not_taken_for_the_header(tmp_path, text):
    (tmp_path / "h.csv").write_text(text)
    with pytest.raises(gh.InputError, match="the header row is missing"):
        read(tmp_path / "h.csv")


def test_a_missing_header_row_is_named():
    with pytest.raises(gh.InputError, match="the header row is missing"):
        read("hospitals-no-header.csv")


def test_priority_digits_are_colours_with_a_note():
    scenario = read(casualties="calls-priority-digits.csv")
    assert [person.triage for person in scenario.casualties] == ["red", "yellow", "green"]
    assert "1 as red" in scenario.notes[0]


def test_a_table_of_counts_is_a_table_of_sites_and_survives_a_file(tmp_path):
    scenario = read(casualties="calls-counts.csv")
    assert ([s.name for s in scenario.sites], len(scenario.casualties)) == (
        ["Market", "School"],
        63,
    )
    (tmp_path / "s.json").write_text(json.dumps(scenario.to_dict()))
    assert gh.read_scenario(tmp_path / "s.json").casualties == scenario.casualties


def test_vehicle_types_and_speeds_are_read():
    levels = [unit.level for unit in read(ambulances="fleet-kinds.csv").ambulances]
    assert levels == ["als", "bls", "transport"]
    fleet = [
        {"id": "B", "base": "Hill Clinic", "type": "bus", "speed": 30},
        {"id": "H", "base": "Hill Clinic", "type": "Helicopter", "speed": 240},
    ]
    bus, helicopter = gh.read_scenario(read(), ambulances=fleet).ambulances
    assert (bus.speed_factor, helicopter.flight_kmh, helicopter.level) == (0.5, 240, "als")


@pytest.mark.parametrize("name", ["h.shp", "h.gpkg"])
def test_shapefiles_and_geopackages_are_read_in_their_own_projection(tmp_path, name):
    to_utm = pyproj.Transformer.from_crs(4326, 32628).transform
    shapes = shapely.to_wkb([shapely.Point(to_utm(*place)).buffer(50) for place in PLACES])
    names = [np.array(["Harbour", "Hill"], object)]
    pyogrio.raw.write(
        tmp_path / name, shapes, names, ["name"], crs="EPSG:32628", geometry_type="Polygon"
    )
    assert places(read(tmp_path / name)) == PLACES


@pytest.mark.parametrize("code", [4269, 6365, 32628])
def test_geojson_is_read_in_its_own_coordinate_system(code):
    project = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    points = [{"type": "Point", "coordinates": project(lon, lat)} for lat, lon in PLACES]
    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}},
        "features": [{"geometry": point} for point in points],
    }
    assert places(gh.read_scenario(read(), hospitals=collection, ambulances=[])) == PLACES


def test_the_fields_in_a_kml_description_are_read(tmp_path):
    table = "<description><![CDATA[<tr><td>STATUS</td><td>CLOSED</td></tr>]]></description>"
    point = "<Point><coordinates>-17.44,14.69</coordinates></Point>"
    (tmp_path / "h.kml").write_text(f"<kml><Placemark>{table}{point}</Placemark></kml>")
    assert read(tmp_path / "h.kml").hospitals[0].status == "closed"


def test_a_kmz_is_a_zipped_kml(tmp_path):
    with zipfile.ZipFile(tmp_path / "h.kmz", "w") as archive:
        archive.write(FILES / "hospitals.kml", "doc.kml")
    assert places(read(tmp_path / "h.kmz")) == PLACES


def test_the_point_of_an_outline_is_not_in_its_courtyard():
    rings = [[(0, 0), (9, 0), (9, 9), (0, 9)], [(3, 1), (8, 1), (8, 8), (3, 8)]]
    assert point_inside(rings) == (1.5, 4.5)


def _xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("hospitals")
    for n, row in enumerate([["id", "lat", "lon", "beds"], ["H", *PLACES[0]]]):
        for column, cell in enumerate(row):
            sheet.write(n, column, cell)
    sheet.row(1).set_cell_error(3, 0x2A)
    book.save(path / "h.xls")
    return path / "h.xls"


def _ods(path, beds="<table:table-cell><text:p>#N/A</text:p></table:table-cell>"):
    def row(*cells):
        each = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(each.format, cells))}</table:table-row>"

    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    rows = row("id", "lat", "lon", "beds") + row("H", *PLACES[0])
    rows = f"{rows.removesuffix('</table:table-row>')}{beds}</table:table-row>"
    with zipfile.ZipFile(path / "h.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f'<table:table table:name="hospitals">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path / "h.ods"


def test_a_cell_that_is_merged_downwards_in_an_ods_holds_for_each_row(tmp_path):
    text = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'
    second = "".join(text.format("", cell) for cell in ("H2", *PLACES[1]))
    merged = text.format(' table:number-rows-spanned="2"', 7)
    file = _ods(tmp_path, f"{merged}</table:table-row><table:table-row>{second}")
    assert [site.beds for site in read(file).hospitals] == [7, 7]


def _uncalculated(path):
    with xlsxwriter.Workbook(path / "h.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "lat", "lon", "beds"])
        sheet.write_row(1, 0, ["H", *PLACES[0], "=20-5"])
    return path / "h.xlsx"


def _rewritten(path, pattern, replacement):
    """Return an xlsx with an error, its XML changed as other programs write it."""
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", "beds"])
    book.active.append(["H", *PLACES[0], "#N/A"])
    book.save(path / "plain.xlsx")
    with (
        zipfile.ZipFile(path / "plain.xlsx") as plain,
        zipfile.ZipFile(path / "h.xlsx", "w") as new,
    ):
        for name in plain.namelist():
            xml = plain.read(name)
            new.writestr(name, re.sub(pattern, replacement, xml) if "sheet1" in name else xml)
    return path / "h.xlsx"


def _prefixed(found):
    return b"xmlns:x=" if found[0] == b"xmlns=" else found[0] + b"x:"


_GERMAN_ERROR = (
    '<table:table-cell xmlns:c="c" c:value-type="error"><text:p>#NV</text:p></table:table-cell>'
)


@pytest.mark.parametrize(
    "made",
    [
        _xls,
        _ods,
        partial(_ods, beds=_GERMAN_ERROR),
        partial(_ods, beds='<table:table-cell table:formula="of:=1+1"/>'),
        _uncalculated,
        partial(_rewritten, pattern=rb"</?(?=\w)|xmlns=", replacement=_prefixed),
        partial(_rewritten, pattern=rb' r="\w+"', replacement=b""),
    ],
)
def test_a_cell_with_no_value_is_named_and_never_guessed(tmp_path, made):
    with pytest.raises(gh.InputError, match=r"row 2 .*beds.*(shows an error|no saved result)"):
        read(made(tmp_path))


@pytest.mark.parametrize(
    ("code", "shown"), [("000", "007"), ('"H"00', "H07"), ("00-00;@", "00-07")]
)
def test_an_id_keeps_the_zeros_that_its_format_shows(tmp_path, code, shown):
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon"])
    book.active.append([7, *PLACES[0]])
    book.active["A2"].number_format = code
    book.save(tmp_path / "h.xlsx")
    assert read(tmp_path / "h.xlsx").hospitals[0].id == shown


def test_a_time_past_midnight_is_on_the_next_day(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", "deadline"])
    for name, hours in (("C1", 23.5), ("C2", 24.5)):
        book.active.append([name, *PLACES[0], hours / 24])
        book.active.cell(book.active.max_row, 4).number_format = "h:mm"
    book.save(tmp_path / "c.xlsx")
    scenario = gh.read_scenario(read(), casualties=tmp_path / "c.xlsx", start="23:00")
    assert [person.deadline for person in scenario.casualties] == pytest.approx([30, 90])


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ({"impassable": "yes"}, None),
        ({"status": "impassable"}, None),
        ({"bridge": "collapsed"}, None),
        ({"smoothness": "impassable"}, None),
        ({"smoothness": "horrible"}, (10, 10)),
        ({"damage": "destroyed"}, None),
        ({"barrier": "debris"}, None),
        ({"maxheight": "2.1"}, None),
        ({"maxheight": "2,1 m"}, None),
        ({"maxheight": "7'6\""}, None),
        ({"maxheight": "3.5 m"}, (30, 30)),
        ({"access": "emergency"}, (30, 30)),
        ({"access": "no", "bus": "yes"}, (30, 30)),
        ({"oneway:motorcar": "yes"}, (30, 0)),
        ({"highway": "footway", "access": "emergency"}, (10, 10)),
    ],
)
def test_ways_as_mappers_tag_them_after_an_earthquake(tags, speeds):
    found = driving({"highway": "residential", "maxspeed": "30"} | tags)
    assert (found and found[:2]) == speeds


def test_a_barrier_stops_an_ambulance_unless_it_opens():
    stops = [{"barrier": "rubble"}, {"barrier": "chain"}, {"barrier": "gate", "locked": "yes"}]
    assert all(map(bars_the_way, stops))
    assert not any(map(bars_the_way, [{"barrier": "gate"}, {"barrier": "toll_booth"}]))
