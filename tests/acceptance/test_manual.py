"""The manual's commands and code work as they are printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.service import TOKEN

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("tutorials/spreadsheets", "orders.xlsx"),
        ("tutorials/assess", "brief.html"),
        ("tutorials/service", "orders.json"),
        ("how-to/connect", "log.json"),
    ],
)
def test_a_page_can_be_followed(page, made, tmp_path, farm_url, service):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "GOLDENHOUR_URL": farm_url,
        "GOLDENHOUR_TOKEN": TOKEN,
        "BOARD": service.url.rstrip("/"),
    }
    text = (DOCS / f"{page}.md").read_text(encoding="utf-8")
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / made).stat().st_size


def test_the_demo_board_has_a_running_incident(farm_url):
    command = [sys.executable, "-m", "goldenhour", "demo", "--board", "--url", farm_url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            url, token, job = re.split("#token=|&job=", demo.stdout.readline().split()[-1])
            headers = {"Authorization": f"Bearer {token}", "Last-Event-ID": "0-"}
            with httpx.stream(
                "GET", f"{url}v1/jobs/{job}/stream", headers=headers, timeout=60
            ) as reply:
                assert "event: event" in reply.iter_lines()
        finally:
            demo.terminate()
