"""The real service, as a process on a free port of loopback."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import httpx

TOKEN = "administrator"
TOWN = {
    "name": "<script>alert(1)</script>",
    "objective": "survivors",
    "start": "14:00",
    "hospitals": [
        {"id": "H1", "name": "Şişli <b>General</b>", "lat": 41.0, "lon": 29.0, "beds": 9},
        {"id": "H/2", "name": "KADIKÖY", "lat": 41.0, "lon": 29.1},
    ],
    "ambulances": [{"id": "A1", "base": "H1", "seats": 2}, {"id": "A/2", "base": "H/2"}],
    "sites": [{"id": "m", "name": "Market", "lat": 41.01, "lon": 29.01, "counts": {"red": 2}}],
    "casualties": [{"id": "C1", "triage": "yellow", "lat": 41.01, "lon": 29.09}],
}

COUNTY = {
    "name": "County",
    "zone": "Europe/Istanbul",
    "hospitals": TOWN["hospitals"],
    "ambulances": TOWN["ambulances"],
}
CRASH = {"name": "Coach crash", "lat": 41.01, "lon": 29.01, "counts": {"red": 2, "yellow": 1}}


def messages(reply):
    """Yield the messages of a stream."""
    message = {}
    for line in reply.iter_lines():
        name, _, value = line.partition(": ")
        message[name] = value
        if not line and "data" in message:
            yield message | {"data": json.loads(message["data"])}
            message = {}


class Service:
    def __init__(self, process):
        self.process = process
        self.url = process.stdout.readline().split()[-1].partition("#")[0]
        self.http = self.client(TOKEN)

    def client(self, token):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def start_job(self, scenario=TOWN, **options):
        """Return the job's path, once it has its final plan."""
        body = {"scenario": scenario, "options": {"iterations": 200} | options}
        reply = self.http.post("/v1/jobs", json=body)
        assert reply.status_code == 201, reply.text
        self.plan(reply.headers["Location"])
        return reply.headers["Location"]

    def plan(self, job):
        return self.http.get(f"{job}/plan", params={"wait": 50}).json()

    def events(self, job):
        return [entry["event"] for entry in self.http.get(f"{job}/log").json().get("events", [])]

    def link(self, job, role, subject=None, **terms):
        """Make a token for the job, or the preset, at this path."""
        reply = self.http.post(f"{job}/tokens", json={"role": role, "subject": subject, **terms})
        assert reply.status_code == 201, reply.text
        return reply.json()

    def acting_as(self, job, role, subject=None, **terms):
        return self.client(self.link(job, role, subject, **terms)["token"])

    def make_preset(self, scenario=COUNTY, **options):
        body = {"scenario": scenario, "options": {"iterations": 200} | options}
        reply = self.http.post("/v1/presets", json=body)
        assert reply.status_code == 201, reply.text
        return reply.headers["Location"]

    def start_incident(self, preset, **fields):
        """Return the job's path, once it has its final plan, or an exercise its first."""
        body = {"preset": preset.split("/")[-1], "sites": [CRASH]} | fields
        reply = self.http.post("/v1/jobs", json=body)
        assert reply.status_code == 201, reply.text
        job = reply.headers["Location"]
        self.http.get(f"{job}/plan", params={"wait": 0 if "exercise" in fields else 50})
        return job


@contextmanager
def serving(*flags, within=(), stderr=None):
    command = [*within, sys.executable, "-m", "goldenhour", "serve", "--port", "0", *flags]
    environment = os.environ | {"GOLDENHOUR_TOKEN": TOKEN}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=stderr, text=True, env=environment
    ) as process:
        try:
            yield Service(process)
        finally:
            process.terminate()
