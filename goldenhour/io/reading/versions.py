"""Refuses a file of another kind or version, about which every other complaint would mislead."""

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.rows import within

_KINDS = {
    "goldenhour": "a scenario",
    "goldenhour-plan": "a plan",
    "goldenhour-clusters": "a clusters file",
}


def refuse_other_format(source: str, written: object, wanted: str) -> None:
    if not isinstance(written, str) or written.strip().lower() in (wanted, ""):
        return
    kind, _, version = written.strip().lower().partition("/")
    wanted_kind, _, wanted_version = wanted.partition("/")
    if kind != wanted_kind and kind in _KINDS:
        complaint = f"marks {_KINDS[kind]}, where {_KINDS[wanted_kind]} is wanted"
    elif kind == wanted_kind and version.isdecimal() and float(version) > int(wanted_version):
        complaint = f'is newer than "{wanted}", which this release reads; upgrade goldenhour'
    else:
        complaint = f'is not known; write "{wanted}"'
    raise InputError(f"{within(source, 'format')}: {quoted(written)} {complaint}")
