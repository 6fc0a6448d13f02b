"""Follows the Dockerfile in a Debian chroot, with no container engine, and runs a roads job there.

sudo python -m deploy.rehearse [--suite bookworm]

It needs debootstrap, and a Python that was built from source, as the base image's is. Debian's
own would bring libraries that the base image lacks, and so hide that they are missing.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tests.extracts import at, osm_xml, river_town

REPOSITORY = Path(__file__).parents[1]
PYTHONS_LIBRARIES = "ca-certificates,netbase,libffi8,libsqlite3-0,libbz2-1.0,liblzma5,libuuid1"
NETWORK_FILES = ("etc/resolv.conf", "etc/hosts", "etc/ssl/certs/ca-certificates.crt")
JOB = """
goldenhour solve --hospitals hospitals.csv --casualties calls.csv --ambulances-per-hospital 1 \
    --osm town.osm --seconds 2 -o plan.json -o plan.html -o plan.xlsx
goldenhour demo
python -c "import flower.app, pyogrio, pyproj, shapely"
"""
# The mounts are in a namespace of their own, so they end with the command.
_MOUNTED = 'mount -t proc proc "$0/proc" && mount -t tmpfs tmpfs "$0/dev/shm" && exec "$@"'


def instructions() -> Iterator[tuple[str, str]]:
    text = (REPOSITORY / "deploy/Dockerfile").read_text().replace("\\\n", " ")
    for line in text.splitlines():
        if line and not line.startswith("#"):
            name, _, arguments = line.partition(" ")
            yield name, arguments


def in_context(name: str) -> bool:
    """Whether .dockerignore, which leaves out all that it does not name, lets this through."""
    return f"!{name}" in (REPOSITORY / ".dockerignore").read_text().splitlines()


class Stage:
    def __init__(self, base: Path, root: Path) -> None:
        subprocess.run(["cp", "--archive", base, root], check=True)
        self.root, self.folder, self.user = root, "/", "0:0"
        self.variables = {"PATH": "/usr/local/bin:/usr/sbin:/usr/bin", "LANG": "C.UTF-8"}
        self.variables |= {
            k: os.environ[k] for k in ("PIP_CERT", "PIP_INDEX_URL") if k in os.environ
        }

    def run(self, script: str) -> None:
        mounted = ["unshare", "--mount", "sh", "-c", _MOUNTED, self.root]
        inside = ["chroot", f"--userspec={self.user}", self.root, "env", "-i", "-C", self.folder]
        variables = [f"{name}={value}" for name, value in self.variables.items()]
        subprocess.run([*mounted, *inside, *variables, "sh", "-ec", script], check=True)

    def copy(self, arguments: str, stages: dict[str, "Stage"]) -> None:
        *sources, target = arguments.split()
        origin = REPOSITORY
        if sources[0].startswith("--from="):
            origin = stages[sources.pop(0).removeprefix("--from=")].root
        elif left_out := [name for name in sources if not in_context(name)]:
            sys.exit(f".dockerignore leaves out {', '.join(left_out)}")
        place = self.root / target.lstrip("/")
        place.mkdir(parents=True, exist_ok=True)
        for source in (origin / name.lstrip("/") for name in sources):
            if source.is_dir():
                shutil.copytree(source, place, symlinks=True, dirs_exist_ok=True)
            else:
                shutil.copy(source, place)


def make_base(root: Path, suite: str) -> None:
    """Stand in for python:slim: a minimal Debian, and this Python under /usr/local."""
    options = ["--variant=minbase", f"--include={PYTHONS_LIBRARIES}"]
    subprocess.run(["debootstrap", *options, suite, root], check=True, stdout=subprocess.DEVNULL)
    unwanted = shutil.ignore_patterns("site-packages", "test")
    shutil.copytree(sys.base_prefix, root / "usr/local", True, unwanted, dirs_exist_ok=True)
    subprocess.run(["chroot", root, "ldconfig"], check=True)
    for name in NETWORK_FILES:
        shutil.copy(Path("/", name), root / name)


def build(base: Path) -> Stage:
    stages: dict[str, Stage] = {}
    for name, arguments in instructions():
        print(name, arguments, flush=True)
        if name == "FROM":
            label = arguments.partition(" AS ")[2] or "image"
            stage = stages[label] = Stage(base, base.with_name(label))
        elif name == "COPY":
            stage.copy(arguments, stages)
        elif name == "RUN":
            stage.run(arguments)
        elif name == "ENV":
            pairs = shlex.split(arguments.replace("$PATH", stage.variables["PATH"]))
            stage.variables |= dict(pair.split("=", 1) for pair in pairs)
        elif name == "WORKDIR":
            stage.folder = arguments
        elif name == "USER":
            stage.user = arguments
        elif name not in ("ARG", "CMD"):
            sys.exit(f"the rehearsal does not know {name}")
    return stage


def run_job(image: Stage) -> None:
    folder = image.root / "tmp/job"
    folder.mkdir()
    folder.chmod(0o777)
    (folder / "town.osm").write_text(osm_xml(river_town()))
    (folder / "hospitals.csv").write_text("id,lat,lon\nH,{lat},{lon}\n".format(**at(0, 1)))
    (folder / "calls.csv").write_text("triage,lat,lon\nred,{lat},{lon}\n".format(**at(1, 1)))
    image.folder = "/tmp/job"
    # Docker gives this home to a user who has no entry in /etc/passwd.
    image.variables["HOME"] = "/"
    image.run(JOB)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", default="bookworm", help="the release of Debian")
    suite = parser.parse_args().suite
    if os.geteuid() or not shutil.which("debootstrap") or sys.base_prefix == "/usr":
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(prefix="goldenhour-image-") as scratch:
        make_base(Path(scratch, "base"), suite)
        run_job(build(Path(scratch, "base")))
    print("The image's steps work, and so does a job in it.")


if __name__ == "__main__":
    main()
