"""Who is who: the reports about people who may be taken for each other, in order of time.

Those at one site are one such group, and so are two reports that may be of one person.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from itertools import count, islice
from typing import Any, NamedTuple, get_args

from goldenhour.live.record.patient import SAME_TAP_MINUTES, Conflict, Move, Patient, Spell
from goldenhour.live.record.report import SAME_PLACE_KM, Report, km_between
from goldenhour.live.record.retriage import Prognosis, retriaged
from goldenhour.model.casualty import Casualty, Counted, Site
from goldenhour.model.events import CasualtyEvent, MissionEvent, PinEvent, SiteEvent
from goldenhour.model.incident_record import PatientState
from goldenhour.model.record import COORDINATES
from goldenhour.model.scenario import Scenario

_URGENCY = ("red", "yellow", "green", "expectant", "black", "untriaged", None)


def first_seen(person: Casualty) -> Patient:
    """Return a patient of whom nothing but the scenario speaks."""
    patient = Patient(person.id, since=person.reported_at)
    if person.at_hospital:
        patient.state, patient.hospital = "hospital", person.at_hospital
    if person.transfer:
        patient.transfer_at = person.reported_at
    return patient


class _Count(NamedTuple):
    """A count of one colour at a site, and those there who were then known by name or by tag."""

    report: Report
    wanted: int
    named: list[str]
    withdrawn: list[str]
    doubts: list[tuple[int, str]]
    """The later events, and what of each, by which one of the withdrawn may still be waiting."""


class People:
    def __init__(
        self,
        rules: Scenario,
        sites: Iterable[Site],
        casualties: Iterable[Casualty],
        reports: Sequence[Report],
        taken: Container[str],
        evacuated: Collection[str],
    ) -> None:
        """`sites` and `casualties` are as the scenario has them. Others have the ids `taken`."""
        self._rules, self._reports, self._taken = rules, reports, taken
        self._evacuated = evacuated
        self.sites = {site.id: site for site in sites}
        self.casualties = {person.id: person for person in casualties}
        self.patients: dict[str, Patient] = {}
        """Those of whom some report speaks."""
        self.tags = {person.tag: person.id for person in self.casualties.values() if person.tag}
        self.pins: dict[str, Report] = {}
        self._counts: dict[tuple[str, str], _Count] = {}
        self._heard: dict[str, float] = {}
        """When each crew last reported on any of these people."""
        self._tagged_by: dict[str, Report] = {}
        self._prognoses: dict[str, Prognosis] = {}
        self._named_by: defaultdict[str, set[str | None]] = defaultdict(set)
        """Which crews name each one in any report, earlier or later. None is for anyone else."""
        for _, _, event in reports:
            if isinstance(event, MissionEvent) and event.casualty:
                self._named_by[event.casualty].add(event.ambulance)
            elif isinstance(event, CasualtyEvent) and (event.name or event.tag):
                self._named_by[event.id].add(None)
        for report in reports:
            self._take(report)
        for name, prognosis in self._prognoses.items():
            self.casualties[name] = prognosis.completing(self.casualties[name])
        self._note_shared_tags()
        self.conflicts = dict(self._miscounts())
        """Those of counts, by site and colour."""

    def _take(self, report: Report) -> None:
        match event := report.event:
            case SiteEvent():
                self._recount(report, event)
            case CasualtyEvent():
                self._casualty(report, event)
            case MissionEvent():
                for patient in self._meant_by(report, event):
                    self._mission(patient, report, event)
            case PinEvent():
                name = self._patient(event.casualty, report).id
                self.pins.pop(name, None)
                if event.ambulance or event.hospital:
                    self.pins[name] = report

    def _patient(self, name: str, report: Report) -> Patient:
        """Return whom an id or a tag stands for, even if only a later report brings them in."""
        if name not in self.casualties:
            name = self.tags.get(name) or self._brought_forward(name, report)
        if name not in self.patients:
            self.patients[name] = first_seen(self.casualties[name])
        patient = self.patients[name]
        # Someone who was handed over at a hospital that nobody named may be at any.
        anywhere = patient.state == "hospital" and patient.hospital is None
        patient.evacuated = patient.hospital in self._evacuated or bool(
            anywhere and self._evacuated
        )
        return self._patient(patient.same_as, report) if patient.same_as else patient

    def _brought_forward(self, name: str, report: Report) -> str:
        events = [event for *_, event in self._reports]
        for event in events:
            if isinstance(event, CasualtyEvent) and event.tag == name != event.id:
                return self._patient(event.id, report).id
            if isinstance(event, MissionEvent) and event.tag == name != event.casualty:
                patient = self._meant_by(report, event.model_copy(update={"tag": None}))[0]
                self._change(patient, report, {"tag": name})
                return patient.id
        own = [event for event in events if isinstance(event, CasualtyEvent) and event.id == name]
        placed = next((event for event in own if event.point or event.at_hospital), None)
        site, _, group = name.rpartition("-")[0].rpartition("-")
        if not placed and group in get_args(Counted) and (known := self._site(site, report)):
            person = known.person(group, 0).model_copy(update={"id": name})  # type: ignore[arg-type]
        else:
            given = (placed or own[0]).given(Casualty) | {"transfer": None}
            given = {name: value for name, value in given.items() if value is not None}
            if not placed and (known := self._site(given.get("site") or "", report)):
                given |= known.coordinates()
            person = Casualty(**{"reported_at": report.at, **given})
        self._add(person, report)
        return name

    def _site(self, name: str, report: Report) -> Site | None:
        later = (e for *_, e in self._reports if isinstance(e, SiteEvent) and e.id == name)
        if name not in self.sites and (events := list(later)):
            first = next((event for event in events if event.point), events[0])
            self.sites[name] = Site(**first.given(Site) | {"counts": {}})
        site = self.sites.get(name)
        return site and site.model_copy(update={"reported_at": report.at})

    def _add(self, person: Casualty, report: Report) -> Patient:
        self.casualties[person.id] = person
        patient = self.patients[person.id] = Patient(person.id, since=report.at)
        patient.note("reported", report, triage=person.triage)
        return patient

    def _newcomers(self, site: Site, group: Counted) -> Iterator[Casualty]:
        names = ((number, f"{site.id}-{group}-{number}") for number in count(1))
        return site.numbered(
            group, (n for n, name in names if not (name in self.casualties or name in self._taken))
        )

    def _casualty(self, report: Report, event: CasualtyEvent) -> None:
        patient, given = self._patient(event.id, report), event.given(Casualty)
        del given["id"]
        if "triage" in given and self.casualties[patient.id].untriaged:
            given["untriaged"] = event.untriaged
        if patient.state == "treated" and "triage" in given:
            given.setdefault("transport", None)
        if event.at_hospital and any(leg.outcome == "picked_up" for leg in patient.legs):
            del given["at_hospital"]  # The field says where their first leg begins.
        self._change(patient, report, given)
        if event.same_as:
            self._merge(patient, self._patient(event.same_as, report), report)
        elif event.removed:
            self._withdraw(patient, report)
        elif event.at_hospital:
            patient.admit(report, event.at_hospital)
        else:
            self._call_again(patient, report, event)

    def _change(self, patient: Patient, report: Report, given: dict[str, Any]) -> None:
        name, before = patient.id, self.casualties[patient.id]
        person = self.casualties[name] = before.model_copy(update=given)
        if "tag" in given:
            self._tag(patient, report, before.tag)
        if person.triage != before.triage:
            earlier = self._prognoses.get(name, Prognosis())
            self._prognoses[name] = retriaged(self._rules, before, person, report.at, earlier)
            patient.retriaged_at = report.at
            patient.note("triaged", report, triage=person.triage)
        elif "deadline" in given:
            self._prognoses.pop(name, None)
        if "transfer" in given:
            patient.transfer_at = report.at if person.transfer else None
            patient.conflicts.pop("hospital", None)
            patient.note("transfer", report, transfer=person.transfer)
        if given.keys() & COORDINATES:
            self._place(patient, report, before)

    def _tag(self, patient: Patient, report: Report, earlier: str | None) -> None:
        """A tag stands for the first who has it, and for its last wearer while nobody has."""
        tag = self.casualties[patient.id].tag
        if tag and tag != earlier:
            patient.note("tagged", report, tag=tag)
        self._tagged_by[patient.id] = report
        for each in filter(None, {tag, earlier}):
            holder = self.tags.setdefault(each, patient.id)
            if self.casualties[holder].tag != each or self._state(holder) == "withdrawn":
                wearers = (p.id for p in self._tagged() if p.tag == each)
                self.tags[each] = next(wearers, holder)

    def _tagged(self) -> Iterator[Casualty]:
        return (p for p in self.casualties.values() if p.tag and self._state(p.id) != "withdrawn")

    def _note_shared_tags(self) -> None:
        wearers = defaultdict(list)
        for person in self._tagged() if self._tagged_by else ():
            wearers[person.tag].append(person.id)
        for tag, names in wearers.items():
            reports = sorted((self._tagged_by[n], n) for n in names if n in self._tagged_by)
            if len(names) > 1 and reports:
                message = f"{' and '.join(sorted(names))} {'both' if len(names) == 2 else 'all'}"
                events = tuple(report.number for report, _ in reports)
                found = Conflict(events, f"{message} have the tag {tag}")
                self.patients[reports[-1][1]].conflicts["tag"] = found

    def _place(self, patient: Patient, report: Report, before: Casualty) -> None:
        """A report from a scene may be of someone else, to whom the same id has been given."""
        person, patient.placed = self.casualties[patient.id], report[:2]
        if not (before.point and person.point):
            return
        moved = km_between(before, person) > SAME_PLACE_KM
        renamed = None not in (before.name, person.name) and before.name != person.name
        if moved:
            patient.moved = Move(report.at, report.number, before)
        is_served = patient.has_left or patient.state == "treated"
        if (moved or renamed) if is_served else (moved and renamed):
            how = f"at {'another' if moved else 'the'} scene" + " under another name" * renamed
            spell = Spell(patient.ambulance, patient.since, report.at)
            patient.disagree("elsewhere", report, f"{patient.id} was reported {how}", spell)

    def _call_again(self, patient: Patient, report: Report, event: CasualtyEvent) -> None:
        """Any word of someone who was given up means that they wait."""
        person, given = self.casualties[patient.id], event.model_fields_set
        patient.missed = False
        if "transfer" in given:
            patient.conflicts.pop("not_found", None)
        if "removed" in given:
            patient.conflicts.pop("withdrawn", None)
            patient.conflicts.pop("removed", None)
        elif patient.state == "withdrawn" and event.point is None:
            patient.disagree("withdrawn", report, f"{patient.id} was reported again")
        walked_out = "at_hospital" in given and person.point and not patient.legs
        needs_more = patient.state == "treated" and (
            person.needs_transport or "elsewhere" in patient.conflicts
        )
        if patient.state == "withdrawn" and person.at_hospital:
            patient.enter("hospital", report, person.at_hospital)
            patient.note("at_hospital", report, hospital=person.at_hospital)
        elif patient.state in ("withdrawn", "not_found") or needs_more or walked_out:
            patient.enter("scene", report)
            patient.note("reported", report, triage=person.triage)

    def _withdraw(self, patient: Patient, report: Report) -> None:
        patient.note("withdrawn", report)
        patient.conflicts.pop("withdrawn", None)
        patient.conflicts.pop("elsewhere", None)
        if any(leg.outcome in ("picked_up", "treated") for leg in patient.legs):
            patient.disagree("removed", report, f"{patient.id} was withdrawn")
        else:
            patient.enter("withdrawn", report)
            self.pins.pop(patient.id, None)

    def _merge(self, second: Patient, first: Patient, report: Report) -> None:
        """The first keeps what is known of them, with the more urgent colour and all the needs."""
        if second is first:
            return
        known, more = self.casualties[first.id], self.casualties[second.id]
        lacking = {n: getattr(more, n) for n in more.to_dict().keys() - known.to_dict().keys()}
        for field in ("site", "untriaged", *COORDINATES * bool(known.point)):
            lacking.pop(field, None)
        lacking["reported_at"] = min(known.reported_at, more.reported_at)
        if known.needs and more.needs:
            lacking["needs"] = tuple(dict.fromkeys(known.needs + more.needs))
        self.casualties[first.id] = known.model_copy(update=lacking)
        first.absorb(second, report)
        if _URGENCY.index(_group(more)) < _URGENCY.index(_group(known)):
            self._change(first, report, {"triage": more.triage, "untriaged": more.untriaged})
        self._follow_transport(first, report, {})
        merged = self.patients[second.id] = Patient(second.id, same_as=first.id)
        merged.enter("withdrawn", report)
        merged.note("merged", report, casualty=first.id)
        if pin := self.pins.pop(second.id, None):
            self.pins.setdefault(first.id, pin)

    def _mission(self, patient: Patient, report: Report, event: MissionEvent) -> None:
        given: dict[str, Any] = {"tag": event.tag} if event.tag else {}
        if event.triage not in (None, "untriaged"):
            given |= {"triage": event.triage, "untriaged": False}
        person = self.casualties[patient.id]
        identified = event.casualty or (event.tag and self.tags.get(event.tag) == patient.id)
        guessed = bool(person.name or person.tag) and not identified
        waited = patient.state == "scene"
        patient.follow(report, event, presumed=guessed and event.state != "not_found")
        if waited and patient.has_left and event.state != "picked_up":
            self._doubt_count(patient, report, event.ambulance)
        self._heard[event.ambulance] = report.at
        self._follow_transport(patient, report, given)

    def _follow_transport(self, patient: Patient, report: Report, given: dict[str, Any]) -> None:
        """Make these changes, and take what a crew has done as what the patient needed."""
        carried = self.casualties[patient.id].model_copy(update=given).needs_transport
        if patient.state in ("aboard", "hospital", "treated") and carried != patient.has_left:
            given["transport"] = patient.has_left
        if given:
            self._change(patient, report, given)

    def _meant_by(self, report: Report, event: MissionEvent) -> list[Patient]:
        """Return whom a crew speaks of: one person, or with `not_found` perhaps a whole site."""
        known = event.tag if event.tag in self.tags or not event.site else None
        if name := event.casualty or known:
            return [self._patient(name, report)]
        site = self._site(event.site or "", report)
        assert site
        if event.state == "not_found" and event.triage is None:
            return [self._patient(person.id, report) for person in self._there(site.id)]
        fitting = self._fitting(site.id, event, report.at)

        def unlikelihood(person: Casualty) -> tuple[int, bool, bool]:
            crews = self._named_by.get(person.id, set())
            # A name that comes later may well be given to the one whom the record has aboard.
            is_known = bool(crews - {None} or person.name or person.tag)
            nearness = ("aboard", "hospital", "scene", "not_found").index(self._state(person.id))
            return nearness, event.ambulance not in crews, is_known

        if fitting:
            return [self._patient(min(fitting, key=unlikelihood).id, report)]
        if event.state == "not_found":
            return []
        return [self._add(next(self._newcomers(site, event.triage or "untriaged")), report)]

    def _fitting(self, site: str, event: MissionEvent, minute: float) -> list[Casualty]:
        """Return everyone whom a crew may mean by a site and a colour."""
        people, found = self._there(site), event.state != "not_found"
        at_a_door = event.state in ("arrived", "delivered")
        for patient in self.patients.values() if found else ():
            person = self.casualties[patient.id]
            turns_up = patient.state == "not_found" and person.site == site
            if turns_up or (at_a_door and _is_with(patient, event.ambulance, minute)):
                people.append(person)
        fitting = [person for person in people if event.triage in (None, _group(person))]
        if found and not fitting:
            fitting = [person for person in people if person.untriaged]
        return [person for person in fitting if not (person.tag and event.tag)]

    def _there(self, site: str) -> list[Casualty]:
        return [
            p for p in self.casualties.values() if p.site == site and self._state(p.id) == "scene"
        ]

    def _state(self, name: str) -> PatientState:
        return self.patients[name].state if name in self.patients else "scene"

    def _recount(self, report: Report, event: SiteEvent) -> None:
        given = {name: value for name, value in event.given(Site).items() if name != "counts"}
        self._site(event.id, report)
        site = self.sites[event.id] = self.sites[event.id].model_copy(update=given)
        loaded = set(event.loaded or ())
        there = [person for person in self._there(site.id) if person.id not in loaded]
        shared = {n: v for n, v in given.items() if n in Casualty.model_fields.keys() - {"name"}}
        del shared["id"]
        for person in there if shared else ():
            self._change(self._patient(person.id, report), report, shared)
        site = site.model_copy(update={"reported_at": given.get("reported_at", report.at)})
        for group, wanted in event.counts.items():
            members = [person for person in there if _group(person) == group]
            for person in islice(self._newcomers(site, group), max(0, wanted - len(members))):
                self._add(person, report)
            self._withdraw_surplus(members, wanted, report, (site.id, group))

    def _withdraw_surplus(
        self, members: list[Casualty], wanted: int, report: Report, counted: tuple[str, str]
    ) -> None:
        """A count never withdraws anyone who is known by name or by tag."""
        nameless = [
            person
            for person in members
            if not (person.name or person.tag or None in self._named_by.get(person.id, ()))
        ]
        nameless.sort(key=lambda p: p.id not in self._named_by and p.id not in self.pins)
        spared = {person.id for person in members} - {person.id for person in nameless}
        surplus = [person.id for person in nameless[max(0, wanted - len(spared)) :]]
        for name in surplus:
            self._withdraw(self._patient(name, report), report)
        self._counts[counted] = _Count(report, wanted, sorted(spared), surplus, [])

    def _doubt_count(self, patient: Patient, report: Report, ambulance: str) -> None:
        """Someone whose loading was never reported may be why the last count was lower."""
        person = self.casualties[patient.id]
        count = self._counts.get((person.site or "", _group(person) or ""))
        if count is None or count.report.at < self._heard.get(ambulance, 0):
            return
        for name in [n for n in count.withdrawn if self._state(n) == "withdrawn"][:1]:
            self.patients[name].enter("scene", report)
            self.patients[name].note("reported", report, triage=person.triage)
            count.doubts.append(
                (report.number, f"{ambulance} did not say when it loaded {person.id}")
            )

    def _miscounts(self) -> Iterator[tuple[tuple[str, str], Conflict]]:
        """A count is borne out once enough of the named have turned out not to belong in it."""
        for (site, group), (report, wanted, names, _, doubts) in self._counts.items():
            named = sum(
                self._state(name) not in ("withdrawn", "not_found")
                and _group(self.casualties[name]) == group
                for name in names
            )
            said = [what for _, what in doubts]
            said += [f"{named} {'is' if named == 1 else 'are'} named there"] * (named > wanted)
            if said:
                counted = f"{site} counted {wanted} {group} at {report.at:g}"
                events = (report.number, *(number for number, _ in doubts))
                yield (site, group), Conflict(events, ", and ".join([counted, *said]))


def _is_with(patient: Patient, ambulance: str, minute: float) -> bool:
    """Whether a crew has them aboard, or has only just handed over whom it was known to have."""
    return patient.ambulance == ambulance or any(
        leg.ambulance == ambulance and leg.left is not None and patient.state == "hospital"
        for leg in patient.legs[-1:]
        if leg.delivered is not None and minute - leg.delivered < SAME_TAP_MINUTES
    )


def _group(person: Casualty) -> str | None:
    return "untriaged" if person.untriaged else person.triage
