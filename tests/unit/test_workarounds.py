"""The insides of Celery, kombu and billiard that the worker relies on.

When one of these fails, see whether its workaround is still needed before raising a ceiling.
"""

import inspect
from types import SimpleNamespace

import billiard.heap
import billiard.util
import pytest
from celery.worker.consumer import Consumer
from kombu.transport.redis import Channel

from goldenhour_workers import workarounds


def test_kombu_still_stumbles_over_a_closed_connection():
    original = workarounds._connection_settings
    assert list(inspect.signature(original).parameters) == ["self", "asynchronous"]
    assert "self._connparams(" in inspect.getsource(Channel._get_pool)
    with pytest.raises(AttributeError, match="hostname"):
        original(SimpleNamespace(connection=SimpleNamespace(client=None)))


def test_billiard_still_asks_for_its_folder_where_the_worker_answers(monkeypatch, tmp_path):
    asked = []
    monkeypatch.setattr(billiard.util, "get_temp_dir", lambda: asked.append(True) or tmp_path)
    billiard.heap.Arena(4096)
    assert asked and not list(tmp_path.iterdir())


def test_celery_still_reconnects_through_the_method_that_the_worker_overrides():
    assert list(inspect.signature(Consumer.ensure_connected).parameters) == ["self", "conn"]
    assert "self.ensure_connected(" in inspect.getsource(Consumer.connection_for_read)
