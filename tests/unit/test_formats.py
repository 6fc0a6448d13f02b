"""The published formats. The samples of a released version must never be edited."""

import json
import re
from pathlib import Path

import jsonschema
import pytest

import goldenhour as gh
from goldenhour.io.read import read_events
from goldenhour.schemas import schemas
from tests.reading import refusal, saved

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1"
DOCS = Path(__file__).parents[2] / "docs"
SCENARIO, PLAN = (json.loads((SAMPLES / f"{n}.json").read_text()) for n in ("scenario", "plan"))
EVENTS = [json.loads(line) for line in (SAMPLES / "events.jsonl").read_text().splitlines()]


def published(name):
    return json.loads((DOCS / "schemas" / f"{name}.schema.json").read_text())


def test_version_1_still_opens_and_means_the_same():
    assert gh.read_scenario(SAMPLES / "scenario.json").to_dict() == SCENARIO
    assert [event.to_dict() for _, event in read_events(SAMPLES / "events.jsonl")] == EVENTS
    verdict = gh.check(SAMPLES / "scenario.json", SAMPLES / "plan.json")
    assert (verdict.violations, verdict.value, verdict.makespan) == ((), 3, 20)


def test_a_newer_plan_asks_for_a_newer_release(tmp_path):
    file = saved(tmp_path / "plan.json", '{"format": "goldenhour-plan/2", "tours": []}')
    assert refusal(gh.read_plan, file).endswith("upgrade goldenhour")


def test_the_published_schemas_are_current():
    files = {path.name: json.loads(path.read_text()) for path in (DOCS / "schemas").iterdir()}
    assert files == schemas(), "run: python -m goldenhour.schemas docs/schemas"


@pytest.mark.parametrize(
    ("name", "document"), [("scenario", SCENARIO), ("plan", PLAN), *(("event", e) for e in EVENTS)]
)
def test_the_samples_fit_the_schemas(name, document):
    assert jsonschema.Draft202012Validator(published(name)).is_valid(document)


def test_a_clusters_file_may_hold_numbers_and_ranges():
    cluster = {"id": "port", "initial": 90, "rate": [30, 50], "growth": 3, "service_rate": 6}
    clusters = [cluster | {"peak_at": 2, "ends_at": 4}]
    document = {"ambulances": 6, "threshold": 20, "clusters": clusters}
    assert jsonschema.Draft202012Validator(published("clusters")).is_valid(document)


@pytest.mark.parametrize(
    ("name", "document"),
    [("scenario", {"hospitals": [{"id": "H1", "bedz": 1}]}), ("event", {"id": "H1"}), ("plan", {})],
)
def test_the_schemas_refuse_what_is_wrong(name, document):
    assert not jsonschema.Draft202012Validator(published(name)).is_valid(document)


@pytest.mark.parametrize("name", ["scenario", "plan", "event"])
def test_the_reference_names_every_field(name):
    schema = published(name)
    fields = {f for part in (schema, *schema["$defs"].values()) for f in part.get("properties", ())}
    quoted = " ".join(
        re.findall("`(.+?)`", (DOCS / "reference/formats.md").read_text(encoding="utf-8"))
    )
    assert fields - set(re.findall(r"[$\w]+", quoted)) == set()


def test_the_reference_s_plan_is_valid_for_its_scenario():
    page = (DOCS / "reference/formats.md").read_text(encoding="utf-8")
    scenario, plan = map(json.loads, re.findall("```json\n(.+?)```", page, re.DOTALL))
    assert gh.check(scenario, plan).valid
