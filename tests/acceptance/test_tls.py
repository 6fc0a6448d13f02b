"""TLS from the service itself, and from a real Caddy with the Caddyfile that is shipped."""

import shutil
import ssl
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest
import trustme
from cryptography.hazmat.primitives import serialization

import goldenhour as gh
from benchmarks.chaos.rig import free_port, wait_until
from goldenhour.api.addresses import checked_public_url
from goldenhour.api.tls import tls_context
from tests.service import TOKEN, TOWN, serving

CADDYFILE = Path(__file__).parents[2] / "deploy/Caddyfile"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
needs_caddy = pytest.mark.skipif(not shutil.which("caddy"), reason="needs Caddy")


@pytest.fixture(scope="module")
def pems(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("pems"), trustme.CA()
    issued = authority.issue_cert("localhost", "127.0.0.1")
    authority.cert_pem.write_to_path(folder / "authority.pem")
    authority.private_key_pem.write_to_path(folder / "other.key")
    issued.cert_chain_pems[0].write_to_path(folder / "site.pem")
    issued.private_key_pem.write_to_path(folder / "site.key")
    key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None)
    lock = serialization.BestAvailableEncryption(b"secret")
    (folder / "locked.key").write_bytes(
        key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock)
    )
    return folder


def browser_at(url, authority):
    trust = ssl.create_default_context(cafile=authority)
    return httpx.Client(base_url=url, headers=BEARER, verify=trust, trust_env=False, timeout=60)


def crews_link(url, authority, monkeypatch):
    """Run an incident at this address, and return a crew's link once it has been seen to work."""
    monkeypatch.setenv("SSL_CERT_FILE", str(authority))
    with gh.Client(url, token=TOKEN) as client, browser_at(url, authority) as http:
        job = client.submit(TOWN, iterations=10)
        job.result()
        crew = {"role": "crew", "subject": "A1"}
        link = http.post(f"v1/jobs/{job.id}/tokens", json=crew).json()["url"]
        assert "<html" in http.get(link).text
        with gh.Client(link) as phone, http.stream("GET", f"v1/jobs/{job.id}/stream") as stream:
            lines = stream.iter_lines()
            assert "event: plan" in lines
            phone.job(job.id).send({"type": "ambulance", "id": "A1", "in_service": False})
            assert "event: event" in lines
    return link


@contextmanager
def caddy(folder, port, board_port, **variables):
    environment = {
        **dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(folder)),
        "CADDY_LISTEN": "127.0.0.1",
        "CADDY_HTTP_PORT": str(free_port()),
        "CADDY_HTTPS_PORT": str(port),
        "BOARD_ADDRESS": f"127.0.0.1:{board_port}",
    }
    command = [shutil.which("caddy"), "run", "--config", CADDYFILE, "--adapter", "caddyfile"]
    with subprocess.Popen(command, env=environment | variables) as process:
        try:
            yield process
        finally:
            process.terminate()


def await_site(process, url, authority):
    def answers():
        assert process.poll() is None
        with suppress(OSError, httpx.TransportError), browser_at(url, authority) as http:
            return http.head("healthz").status_code == 200

    wait_until(answers)


def test_the_service_speaks_tls_itself(farm_url, pems, monkeypatch):
    flags = ("--certificate", pems / "site.pem", "--key", pems / "site.key")
    with serving("--url", farm_url, *flags) as service:
        assert service.url.startswith("https://127.0.0.1:")
        with pytest.raises(gh.FarmError, match="SSL_CERT_FILE"):
            gh.Client(service.url, token=TOKEN)
        link = crews_link(service.url, pems / "authority.pem", monkeypatch)
        assert link.startswith(f"{service.url}#token=")


@needs_caddy
def test_behind_caddy_links_are_right_with_no_setting(service, tmp_path, monkeypatch):
    port, authority = free_port(), tmp_path / "caddy/pki/authorities/local/root.crt"
    url = f"https://localhost:{port}/"
    with caddy(tmp_path, port, urlsplit(service.url).port) as process:
        await_site(process, url, authority)
        assert crews_link(url, authority, monkeypatch).startswith(f"{url}#token=")
        curl = ["curl", "-sS", "--noproxy", "*", "--cacert", authority, "-w", " %{http_version}"]
        assert subprocess.check_output([*curl, f"{url}healthz"]) == b'{"status":"ok"} 2'


@needs_caddy
def test_under_a_path_and_with_the_operators_certificate(farm_url, pems, tmp_path, monkeypatch):
    port, board_port, authority = free_port(), free_port(), pems / "authority.pem"
    url = f"https://localhost:{port}/county/ems/"
    own = f"{pems / 'site.pem'} {pems / 'site.key'}"
    with (
        serving("--url", farm_url, "--port", str(board_port), "--public-url", url[:-1]) as service,
        caddy(tmp_path, port, board_port, SITE_TLS=own) as process,
        browser_at(url, authority) as http,
    ):
        await_site(process, url, authority)
        assert service.url == url
        assert crews_link(url, authority, monkeypatch).startswith(f"{url}#token=")
        assert http.get(url[:-1], follow_redirects=True).url == url
        started = http.post("v1/jobs", json={"scenario": TOWN, "options": {"iterations": 10}})
        assert started.headers["Location"].startswith("/county/ems/v1/jobs/")
        # Another proxy may strip the path.
        page = http.get(f"http://127.0.0.1:{board_port}/v1/jobs?limit=1").json()
        assert page["next"].startswith("/county/ems/v1/jobs?")


def test_a_proxy_may_report_the_path_that_it_strips(service):
    job = service.start_job()

    def link(**reported):
        headers = {f"X-Forwarded-{name}": value for name, value in reported.items()}
        reply = service.http.post(f"{job}/tokens", json={"role": "viewer"}, headers=headers)
        return reply.json()["url"].partition("#")[0]

    assert link(Proto="https", Host="a.example, inner", Prefix="/ems") == "https://a.example/ems/"
    assert link(Proto="javascript") == link(Host="a b") == link() == service.url


def test_the_health_routes_answer_head(service):
    replies = [service.client("").head(path) for path in ("/healthz", "/readyz")]
    assert [(reply.status_code, reply.content) for reply in replies] == [(200, b"")] * 2


@pytest.mark.parametrize(
    ("certificate", "key", "cure"),
    [
        (None, "site.key", "--certificate"),
        ("absent.pem", None, "No such file"),
        ("site.pem", None, "name the key's file in --key"),
        ("site.key", "site.pem", "as PEM text"),
        ("site.pem", "other.key", "belong together"),
        ("site.pem", "locked.key", "passphrase"),
    ],
)
def test_a_bad_certificate_gets_its_cure(pems, certificate, key, cure):
    with pytest.raises(gh.InputError, match=cure):
        tls_context(certificate and pems / certificate, key and pems / key)


@pytest.mark.parametrize(
    "url", ["a.example", "ftp://a.example", "https://me:pw@a.example", "https://a.example/?x=1"]
)
def test_a_bad_public_url_is_refused(url):
    with pytest.raises(gh.InputError, match="write https://HOST"):
        checked_public_url(url)
