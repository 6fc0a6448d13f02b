from collections import Counter

import numpy as np
import pytest

from goldenhour.errors import InputError
from goldenhour.studies.generate import FAMILIES, generate, unfold


@pytest.mark.parametrize("family", FAMILIES)
def test_every_casualty_is_known_or_reported_once(family):
    whole = generate(family, casualties=120)
    start, events = unfold(whole)
    reports = [event for event in events if event["type"] == "casualty"]
    names = [person.id for person in start.casualties] + [event["id"] for event in reports]
    assert sorted(names) == sorted(person.id for person in whole.casualties)
    assert [event["at"] for event in events] == sorted(event["at"] for event in events)
    assert all(event.get("deadline", np.inf) >= event["at"] + 20 for event in reports)


def test_reports_rise_to_a_peak_and_die_away():
    start, events = unfold(generate("city-quake", casualties=3000))
    minutes = [event["at"] for event in events if event["type"] == "casualty"]
    by_half_hour = np.histogram(minutes, bins=6, range=(0, 180))[0]
    assert 0.1 < len(start.casualties) / 3000 < 0.3
    assert by_half_hour.sum() == len(minutes)
    assert by_half_hour[0] < by_half_hour[2] > by_half_hour[4] > by_half_hour[5]


def test_a_few_things_go_wrong():
    _, events = unfold(generate("city-quake"))
    troubles = Counter((event["type"], event.get("status")) for event in events)
    assert troubles["hospital", "full"] == troubles["ambulance", None] == 2
    assert troubles["hospital", "open"] == 1
    assert troubles["road", None] == 6


def test_the_only_hospital_and_the_only_ambulance_are_spared():
    _, events = unfold(generate("region", ambulances=1))
    assert {event["type"] for event in events} == {"casualty", "road"}


def test_the_seed_decides_the_incident():
    whole = generate("istanbul", casualties=100)
    assert unfold(whole, 1) == unfold(whole, 1) != unfold(whole, 2)


def test_an_incident_needs_casualties():
    with pytest.raises(InputError, match="at least one"):
        unfold(generate("region", casualties=0))
