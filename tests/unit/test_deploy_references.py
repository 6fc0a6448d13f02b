import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from deploy import rehearse
from deploy.references import Manifests


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    if not shutil.which("kustomize"):
        pytest.skip("needs Kustomize")
    source = Path(__file__).parents[2] / "deploy" / "kubernetes"
    copy = shutil.copytree(source, tmp_path_factory.mktemp("deploy") / "kubernetes")
    (copy / "secrets.env").write_text("GOLDENHOUR_PASSWORD=a\nGOLDENHOUR_FLOWER_LOGIN=b:c\n")
    return subprocess.check_output(["kustomize", "build", copy], text=True)


def faults(text):
    return "\n".join(Manifests(list(yaml.safe_load_all(text))).faults())


def test_the_manifests_agree_with_one_another(rendered):
    assert faults(rendered) == ""
    assert "name: flower\n" not in rendered  # a Service of this name crashes Flower


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("component: redis", "component: cache", "selector must match one workload"),
        ("targetPort: http", "targetPort: web", "no port web"),
        ("redis://goldenhour-redis", "redis://redis", "no Service answers at redis:6379"),
        ("key: GOLDENHOUR_FLOWER_LOGIN", "key: LOGIN", "has the key LOGIN"),
        ("listName: goldenhour:tasks:new", "listName: celery", "must watch the queues"),
        ("  port: http", "  port: web", "unknown port web"),
    ],
)
def test_a_wrong_name_is_found(rendered, right, wrong, fault):
    assert fault in faults(rendered.replace(right, wrong, 1))


def test_the_image_gets_every_file_that_it_copies_and_the_library_that_osmium_needs():
    steps = list(rehearse.instructions())
    copied = [
        words.split()[:-1] for name, words in steps if name == "COPY" and "--from" not in words
    ]
    assert all(rehearse.in_context(file) for files in copied for file in files)
    last_stage = max(number for number, (name, _) in enumerate(steps) if name == "FROM")
    assert any("libexpat1" in words for _, words in steps[last_stage:])
