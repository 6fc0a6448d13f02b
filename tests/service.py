"""The real service, as a process on a free port of loopback."""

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

    def link(self, job, role, subject=None):
        return self.http.post(f"{job}/tokens", json={"role": role, "subject": subject}).json()


@contextmanager
def serving(*flags):
    command = [sys.executable, "-m", "goldenhour", "serve", "--port", "0", *flags]
    environment = os.environ | {"GOLDENHOUR_TOKEN": TOKEN}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield Service(process)
        finally:
            process.terminate()
