"""Every language has every word of the board, and the board asks for no other."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest

from goldenhour.api.view.patients import REASON_CODES
from goldenhour.api.view.rows import CrewState
from goldenhour.io.reading.questions import Code
from goldenhour.model.explanation import Change, Criterion, Obstacle
from goldenhour.model.incident_record import PatientState

pytestmark = pytest.mark.quick
BOARD = Path(__file__).parents[2] / "goldenhour/api/board"
CATALOGUES = {p.stem: json.loads(p.read_text("utf-8")) for p in (BOARD / "words").iterdir()}


def blanks(catalogue):
    texts = {k: e if isinstance(e, str) else e["other"] for k, e in catalogue.items()}
    return {key: set(re.findall(r"\{(\w+)\}", text)) for key, text in texts.items()}


@pytest.mark.parametrize("language", ["tr", "es", "ar"])
def test_a_translation_has_the_same_keys_and_blanks(language):
    assert blanks(CATALOGUES[language]) == blanks(CATALOGUES["en"])


def test_every_key_in_the_scripts_has_words():
    scripts = "".join(path.read_text("utf-8") for path in BOARD.rglob("*.js"))
    keys = set(re.findall(r'\bt\(\s*"([\w.]+)"', scripts))
    assert len(keys) > 200 and not keys - CATALOGUES["en"].keys()


def test_every_code_of_the_service_has_words():
    codes = {
        "reason.": REASON_CODES.values(),
        "crew_state.": get_args(CrewState),
        "state.": get_args(PatientState),
        "question.": get_args(Code),
        "rule.": get_args(Obstacle),
        "why.other_": get_args(Change),
        "why.loses_on_": get_args(Criterion),
    }
    keys = {prefix + code for prefix, group in codes.items() for code in group}
    assert not keys - CATALOGUES["en"].keys()
