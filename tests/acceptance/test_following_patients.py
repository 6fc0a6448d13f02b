"""Explanations, previews and lists, over HTTP and on the command line."""

import json
from typing import get_args

from typer.testing import CliRunner

from goldenhour.api.patients import FileName
from goldenhour.cli import app

LOADED = {"type": "mission", "ambulance": "A1", "state": "picked_up", "at": 3}
LOADED |= {"site": "m", "triage": "red", "tag": "T/1"}


def test_over_http(service):
    job, http = service.start_job(confirm=True), service.http
    assert http.get(f"{job}/why", params={"ambulance": "A/2"}).json()["casualty"] == "C1"
    http.post(f"{job}/events", json=LOADED)
    found = http.get(f"{job}/why", params={"casualty": "T/1"}).json()
    assert (found["status"], found["alternatives"][0]["id"]) == ("aboard", "H/2")
    assert http.get(f"{job}/why", params={"casualty": "nobody"}).status_code == 422
    assert http.post(f"{job}/preview", json={"red_first": True}).json()["proposed"]["red_first"]
    assert http.post(f"{job}/preview", json=[]).status_code == 422
    assert len(service.events(job)) == 1
    files = {name: http.get(f"{job}/files/{name}") for name in get_args(FileName)}
    assert {reply.status_code for reply in files.values()} == {200}
    assert all("T/1" in reply.text for name, reply in files.items() if name.endswith(".csv"))
    with service.client(service.link(job, "viewer")["token"]) as viewer:
        assert viewer.post(f"{job}/preview", json={"red_first": True}).status_code == 403
    with service.client(service.link(job, "crew", "A1")["token"]) as crew:
        assert crew.get(f"{job}/files/tracking.csv").status_code == 403


def test_on_the_command_line(service, farm_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GOLDENHOUR_URL", farm_url)
    job = service.start_job(confirm=True).rpartition("/")[2]

    def run(line):
        return CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout

    flags = "--ambulance A1 --state picked_up --site m --triage red --tag T-1 --at 14:03"
    assert run(f"send {job} --type mission {flags}") == "1 stored\n"
    assert "Next best hospital: H/2" in run(f"why {job} T-1")
    assert json.loads(run(f"why {job} --ambulance A1 --json"))["status"] == "aboard"
    assert "Nothing has changed" in run(f"preview {job} --red-first")
    assert json.loads(run(f"record {job}"))["counts"]["red"]["aboard"] == 1
    run(f"tracking {job} -o list.csv")
    assert "T-1,,m-red-1,red,in an ambulance,A1" in (tmp_path / "list.csv").read_text()
    run(f"after-action {job} -o report.html --exercise")
    assert "EXERCISE" in (tmp_path / "report.html").read_text()
    assert run(f"send {job} --type policy --red-first") == "1 stored\n"
