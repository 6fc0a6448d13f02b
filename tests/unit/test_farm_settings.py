import json
import logging
import sys

import pytest

from goldenhour import folders
from goldenhour.client import job
from goldenhour.errors import InputError
from goldenhour.farm import dashboard, settings
from goldenhour.farm.address import parse
from goldenhour.farm.broker import celery_app
from goldenhour.farm.connection import READ_SECONDS
from goldenhour.farm.logs import JsonLines
from goldenhour.planning import executor
from goldenhour_orchestrator import service


@pytest.fixture(autouse=True)
def _no_secrets(monkeypatch):
    monkeypatch.delenv("GOLDENHOUR_PASSWORD", raising=False)
    monkeypatch.delenv(settings.LOGIN_VARIABLE, raising=False)


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("redis://:secret@db", "redis://db:6379/0"),
        ("rediss://me:secret@[::1]:7000/2", "rediss://[::1]:7000/2"),
        ("unix:///run/a.sock?password=secret&db=1", "unix:///run/a.sock"),
        ("redis+sentinel://:secret@a,b:1/main/3", "redis+sentinel://a:26379,b:1/main/3"),
    ],
)
def test_an_address_keeps_its_password_to_itself(url, shown):
    address = parse(url)
    assert (address.password, str(address)) == ("secret", shown)
    assert "secret" not in repr(address)


@pytest.mark.parametrize(
    "url",
    [
        "http://:secret@db",
        "db:6379",
        "redis://:sec/secret@db",
        "redis://:secret#x@db",
        "redis://:secret@db:port",
        "redis://:secret@db/zero",
        "redis://:secret@db?colour=secret",
        "rediss://:secret@db?ssl_ca_certs=/no/such/file",
        "redis+sentinel://:secret@a/0",
        "unix://relative.sock",
    ],
)
def test_a_bad_url_is_refused_without_its_password(url):
    with pytest.raises(InputError, match="the farm's URL") as caught:
        parse(url)
    assert "secret" not in str(caught.value)


def test_tls_verifies_the_server_unless_told_not_to():
    assert parse("rediss://db").tls == {"ssl_cert_reqs": "required", "ssl_check_hostname": True}
    assert not parse("rediss://db?ssl_cert_reqs=none").tls["ssl_check_hostname"]


def test_a_log_line_is_json_and_hides_passwords():
    try:
        raise ConnectionError("redis://:p%40ss@db")
    except ConnectionError:
        fields = {"msg": "no luck with p@ss", "exc_info": sys.exc_info(), "job": "abc"}
    record = logging.makeLogRecord(fields | {"levelname": "ERROR"})
    line = json.loads(JsonLines("worker", ["p@ss"]).format(record))
    assert (line["message"], line["job"]) == ("no luck with ***", "abc")
    assert line["traceback"].endswith("redis://:***@db")


def test_flower_needs_a_login_beyond_loopback(monkeypatch):
    assert dashboard.login_for("127.0.0.1") == []
    with pytest.raises(InputError, match="needs a login"):
        dashboard.login_for("0.0.0.0")
    monkeypatch.setenv(settings.LOGIN_VARIABLE, "ops:a:b")
    assert dashboard.login_for("0.0.0.0") == ["ops:a:b"]


@pytest.mark.parametrize("count", ["0", "-1", "two", "1.5", 10**6])
def test_a_bad_worker_count_is_refused(count):
    with pytest.raises(InputError, match="whole number"):
        settings.worker_count(count)


def test_a_long_temporary_folder_is_not_used_for_the_socket(tmp_path, monkeypatch):
    long = tmp_path / ("x" * 100)
    long.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(long))
    folder = folders.new_socket_folder()
    folder.rmdir()
    assert folders.suits_socket(folder / "redis.sock")


def test_celery_is_told_what_its_defaults_get_wrong():
    """test_faults.py shows most of these at work. They are easy to lose in an upgrade."""
    conf = celery_app("unix:///nowhere.sock").conf
    assert conf.task_acks_late
    assert conf.task_reject_on_worker_lost
    assert conf.worker_disable_prefetch
    assert conf.worker_cancel_long_running_tasks_on_connection_loss is False
    assert conf.accept_content == ["json"]
    assert not conf.result_backend
    transport = conf.broker_transport_options
    assert transport["priority_steps"] == [0]
    assert transport["socket_timeout"] == READ_SECONDS
    assert transport["unacked_restore_interval"] == transport["unacked_restore_throttle"] == 1


def test_no_blocking_read_outlasts_the_sockets_timeout():
    assert max(job.LISTEN_SECONDS, executor.LISTEN_SECONDS, service.LOOK_SECONDS) < READ_SECONDS
