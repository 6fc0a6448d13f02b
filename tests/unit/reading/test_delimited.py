"""CSV and TSV as people save them."""

import logging

import pytest

from tests.reading import CLEAN, read, refusal, saved
from tests.support import reference_file

HEADER = "id,name,lat,lon,beds\n"
FIRST = "007,Hôpital Général,41.01,28.95,1200\n"
SECOND = 'H2,"Clinic, Süd",41.04,28.99,10\n'
BODY = FIRST + SECOND
PLAIN = HEADER + BODY
SEMICOLONS = (
    "id;name;lat;lon;beds\n007;Hôpital Général;41,01;28,95;1.200\nH2;Clinic, Süd;41,04;28,99;10"
)

VARIATIONS = {
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "semicolons and decimal commas": SEMICOLONS,
    "a declared separator": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "bars": SEMICOLONS.replace(";", "|"),
    "quoted decimal commas": PLAIN.replace("41.01,28.95", '"41,01","28,95"'),
    "grouped thousands": PLAIN.replace("1200", '"1,200"'),
    "a count with a point": PLAIN.replace("1200", "1200.0"),
    "case and spacing": " ID , Name,LAT , Lon,  BEDS\n" + BODY.replace(",41", " , 41"),
    "synonyms": "Hospital ID,Facility Name,Latitude,lng,Capacity\n" + BODY,
    "remarks in headers": "id,name,Lat (deg),Lon [WGS84],Beds (free)\n" + BODY,
    "title rows": "Hospitals of the district\nAs of Monday,,\n\n" + PLAIN,
    "empty rows": HEADER + "\n,,,,\n" + FIRST + " \n" + SECOND + ",,,,\n",
    "a row of units": HEADER + "-,,deg,(deg),\n" + BODY,
    "a row of dashes": HEADER + "--,--,--,--,--\n" + BODY,
    "a repeated header": HEADER + FIRST + HEADER + SECOND,
    "a total and a source": PLAIN + "Total,,,,1210\nSource: the ministry\n",
    "blank and extra columns": "".join(f",{row},,phone\n" for row in PLAIN.splitlines()),
    "an id kept as text": PLAIN.replace("007", '="007"'),
    "compass points": PLAIN.replace("41.01,28.95", "41.01°N,E 28.95"),
    "full-width digits": PLAIN.replace("1200", "\uff11\uff12\uff10\uff10"),
    "Persian digits": PLAIN.replace("1200", "\u06f1\u06f2\u06f0\u06f0"),
    "separate accents": PLAIN.replace("ô", "o\u0302"),
    "no-break spaces": PLAIN.replace("l G", "l\xa0G"),
    "padding with NULs": PLAIN.replace("H2", "H2\0\0"),
    "one column of positions": PLAIN.replace("lat,lon", "GPS")
    .replace("41.01,28.95", '"41.01, 28.95"')
    .replace("41.04,28.99", "POINT (28.99 41.04)"),
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "table.csv"


@pytest.mark.parametrize("variation", VARIATIONS)
def test_a_variation_reads_as_the_clean_file(file, variation):
    assert read(hospitals=saved(file, VARIATIONS[variation])) == CLEAN


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_encodings(file, encoding):
    assert read(hospitals=saved(file, PLAIN, encoding)) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1254", "Şişli Eğitim ve Araştırma"),  # noqa: RUF001
        ("cp1250", "Szpital Świętej Zofii w Łodzi"),
        ("cp1251", "Городская клиническая больница"),
        ("cp1256", "مستشفى المدينة العام"),
        ("cp932", "東京都立メディカルセンター病院"),
    ],
)
def test_a_code_page_is_recognised_and_the_user_told(file, caplog, encoding, name):
    saved(file, f"{HEADER}H1,{name},41,29,5", encoding)
    assert read(hospitals=file, ambulances=[]).hospitals[0].name == name
    assert f"read as {encoding}" in caplog.text


def test_the_user_may_name_the_encoding(file):
    saved(file, f"{HEADER}H1,Ærø,41,29,5", "cp865")
    assert read(hospitals=file, ambulances=[], encoding="cp865").hospitals[0].name == "Ærø"


def test_a_stray_byte_does_not_spoil_the_rest(file):
    file.write_bytes((HEADER + FIRST).encode() + SECOND.encode("cp1252"))
    assert read(hospitals=file) == CLEAN


def test_the_user_is_told_what_was_read_as_what(file, caplog):
    caplog.set_level(logging.INFO, "goldenhour.files")
    read(hospitals=saved(file, "id,Latitude,lng,Phone\n007,41,29,555\nH2,41,29,556"))
    assert "read id, Latitude as lat, lng as lon; left out Phone" in caplog.text


def test_columns_may_be_named_or_ignored(file):
    saved(file, "id,ADI,ENLEM,BOYLAM,YATAK,status\n" + BODY.replace("\n", ",private\n"))
    columns = {"name": "ADI", "lat": "enlem", "lon": "BOYLAM", "hospitals.beds": "YATAK"}
    assert read(hospitals=file, columns=columns | {"ignore": "status"}) == CLEAN


def test_units_in_headers_are_converted(file):
    saved(file, "id,lat,lon,deadline (hours),on_scene_sec\nC1,41,29,1.5,90")
    (casualty,) = read(casualties=file).casualties
    assert (casualty.deadline, casualty.on_scene) == (90, 1.5)


def test_coordinates_show_the_decimal_mark(file):
    saved(file, "id;lat;lon;deadline\nC1;41,021;28,961;1.200")
    assert read(casualties=file).casualties[0].deadline == 1200


def test_a_patient_s_weight_is_not_taken_for_their_worth(file):
    saved(file, "id,lat,lon,triage,Age,Weight\nC1,41,29,red,34,82")
    assert "body weight" in refusal(read, casualties=file)
    assert read(casualties=file, columns={"ignore": "Weight"}).casualties[0].weight is None
    assert read(casualties=file, columns={"weight": "Weight"}).casualties[0].weight == 82


def test_beds_by_colour_and_specialities(file):
    saved(file, 'id,lat,lon,red beds,Specialties\nH1,41,29,4,"Burns; ICU."')
    (site,) = read(hospitals=file, ambulances=[]).hospitals
    assert (site.beds_by_triage, site.offers) == ({"red": 4}, ("burns", "icu"))


@pytest.mark.parametrize("base", ["007", "7", "hôpital  général"])
def test_a_base_is_found_however_its_hospital_is_named(base):
    assert read(ambulances=[{"id": "A1", "base": base}]).ambulances[0].base == "007"


def test_rows_without_ids_are_numbered(file):
    scenario = read(casualties=saved(file, "lat,lon,triage\n41,29,red\n41,29,red"))
    assert [person.id for person in scenario.casualties] == ["C1", "C2"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["table.csv: the file is empty"]),
        (PLAIN.replace("beds", "bedz"), ['column "bedz"', "misspelt beds", "--column"]),
        (PLAIN.replace("name", "lat"), ["may be lat too", "--column lat="]),
        (PLAIN.replace("lat,lon", "ENLEM,BOYLAM"), ["--column lat=HEADER", "ENLEM, BOYLAM"]),
        (PLAIN.replace('"', ""), ["table.csv, row 3", "6 cells under 5 headers"]),
        (PLAIN.replace("Hôp", '"Hôp').replace('Süd"', "Süd"), ["row 2", "quotation mark"]),
        ("Title\n\n" + PLAIN.replace("1200", "many"), ['row 4 (007), column "beds": "many"']),
        ("id;lat;lon;beds\nH1;41;29;1.250", ['column "beds"', "1250 or a fraction", "--decimal"]),
        (PLAIN.replace("lon", "BOYLAM"), ["no column gives lon", "--column lon=HEADER"]),
        ("\x01\x02\0\x03" * 9, ["not a text file"]),
    ],
)
def test_a_faulty_table_is_refused_with_its_place_and_cure(file, text, words):
    message = refusal(read, hospitals=saved(file, text))
    assert [word for word in words if word not in message] == [], message


def test_a_column_choice_that_fits_nothing_is_refused(file):
    message = refusal(read, hospitals=saved(file, PLAIN), columns={"bedds": "id", "beds": "YATAK"})
    assert 'did you mean "beds"?' in message
    assert 'no table has the header "YATAK"' in message


def published(name, **options):
    path = reference_file(f"data/{name}.csv")
    return read(hospitals=path, ambulances=None, casualties=[], **options)


def test_hifld_loads_as_published():
    scenario = published("hifld_los_angeles_county", ambulances_per_hospital=2)
    sites = {site.id: site for site in scenario.hospitals}
    closed = {name for name, site in sites.items() if site.status == "closed"}
    assert (len(sites), len(closed), len(scenario.ambulances)) == (131, 22, 218)
    assert (sites["0010391790"].beds, sites["0002490822"].beds) == (46, None)
    assert not closed & {unit.base for unit in scenario.ambulances}


def test_istanbul_loads_with_its_columns_named():
    columns = {"name": "ADI", "beds": "YATAK", "lat": "ENLEM", "lon": "BOYLAM"}
    sites = published("istanbul_hospitals", ambulances_per_hospital=1, columns=columns).hospitals
    assert (len(sites), sites[0].beds, round(sites[0].lat, 2)) == (285, 72, 41.0)


def test_x_and_y_are_degrees_where_another_column_confirms_it():
    sites = published("manhattan_hospitals_title_row", ambulances_per_hospital=1).hospitals
    assert (len(sites), sites[0].point) == (10, (-73.932997, 40.849282))
