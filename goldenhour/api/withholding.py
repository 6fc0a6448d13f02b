"""Takes patients' names and tags out of any JSON about a job."""

import re
import threading
from collections import defaultdict
from functools import lru_cache
from typing import Any

from redis import Redis

from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore

_WORD = re.compile(r"\w+(?:[-:.]\w+)*")
_PERSONAL = ("name", "tag")
_CODED = {"format", "type", "state", "status", "triage", "action", "what", "role", "code"}
_CODED |= {"version", "position"}
"""These hold the product's own words, even if a patient is called Red."""
_UNREADABLE = "withheld"


class Withholder:
    """Knows every name and tag that a job has ever had, those that were corrected included."""

    def __init__(self, store: JobStore) -> None:
        self._journal, self._lock, self._events = Journal(store), threading.Lock(), 0
        self._stand_ins: dict[str, str] = {}
        self._by_first_word: defaultdict[str, list[str]] = defaultdict(list)
        self._patients: set[str] = set()
        scenario = store.scenario()
        groups = (scenario.hospitals, scenario.ambulances, scenario.sites)
        self._public = {each.id for group in groups for each in group}
        for person in scenario.casualties:
            self._learn(person.id, person.name, person.tag)
        # The complaint about a row may quote any of its cells.
        for row in scenario.skipped:
            self._withhold(row.problem, _UNREADABLE)

    def without_names(self, data: Any) -> Any:
        """Call this once the data has been made, so that it can hold no name that is newer."""
        with self._lock:
            self._catch_up()
            return self._cleaned(data, {})

    def withholds_any(self, texts: list[str]) -> bool:
        with self._lock:
            self._catch_up()
            return any(text in self._stand_ins and text not in self._public for text in texts)

    def _catch_up(self) -> None:
        last = self._journal.wishes().events
        for entry in self._journal.entries(min(self._events, last), last):
            event = entry.event
            if event["type"] == "casualty":
                self._learn(event["id"], event.get("name"), event.get("tag"))
            elif event["type"] == "mission":
                self._learn(event.get("casualty"), event.get("tag"))
            elif "id" in event:
                self._public.add(event["id"])
        self._events = last

    def _learn(self, patient: str | None, *personal: str | None) -> None:
        """The patient's id stands in, unless there is none or it gives them away too."""
        stand_in = self._stand_ins.get(patient or "", patient)
        if stand_in is None or stand_in in personal:
            stand_in = f"patient-{len(self._stand_ins) + 1}"
        if patient:
            self._patients.add(patient)
        for text in filter(None, personal):
            self._withhold(text, stand_in)

    def _withhold(self, text: str, stand_in: str) -> None:
        if text not in self._stand_ins:
            self._stand_ins[text] = stand_in
            if first := _WORD.search(text):
                self._by_first_word[first[0]].append(text)

    def _cleaned(self, data: Any, done: dict[str, str]) -> Any:
        if isinstance(data, str):
            if data not in done:
                done[data] = self._cleaned_text(data)
            return done[data]
        if isinstance(data, list):
            return [self._cleaned(each, done) for each in data]
        if not isinstance(data, dict):
            return data
        cleaned: dict[str, Any] = {}
        for key, value in data.items():
            if key == "extra":
                cleaned[key] = {}
            elif key in _PERSONAL and isinstance(value, str) and value in self._stand_ins:
                cleaned[key] = None
            elif key in _CODED and isinstance(value, str):
                cleaned[key] = value
            else:
                shown = self._cleaned_text(key) if key in self._patients else key
                cleaned[shown] = self._cleaned(value, done)
        return cleaned

    def _cleaned_text(self, text: str) -> str:
        if text in self._public:
            return text
        if text in self._stand_ins:
            return self._stand_ins[text]
        if text in self._patients:
            return text
        words = set(_WORD.findall(text))
        # A full stop or a hyphen may join a name to the next word.
        words |= {part for word in words for part in re.split(r"[-:.]", word) if not part.isdigit()}
        found = {each for word in words for each in self._by_first_word.get(word, ())}
        if not found:
            return text
        # Python quotes a name with an apostrophe or a control character in its own way.
        forms = {form: self._stand_ins[each] for each in found for form in (each, repr(each)[1:-1])}
        either = "|".join(map(re.escape, sorted(forms, key=len, reverse=True)))
        return re.sub(rf"(?<!\w)(?:{either})(?!\w)", lambda match: forms[match[0]], text)


def withholder_for(store: JobStore) -> Withholder:
    return _kept(store.redis, store.id)


@lru_cache(maxsize=8)
def _kept(redis: Redis, job: str) -> Withholder:
    return Withholder(JobStore(redis, job))
