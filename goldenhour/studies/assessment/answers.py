"""Answers a study's questions, as tables. Every sentence and chart is made from these alone."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from goldenhour.errors import InputError
from goldenhour.model.plan import Tally
from goldenhour.model.scenario import Hospital
from goldenhour.report.districts import at_risk
from goldenhour.report.figures import figure
from goldenhour.report.sheets import Row, Sheet
from goldenhour.studies.assessment import sensitivity, sizing
from goldenhour.studies.assessment.advice import (
    Advice,
    BestPlaces,
    Enough,
    Futile,
    Shortage,
    clearly_fewer,
    worth_having,
)
from goldenhour.studies.assessment.planners import Trial
from goldenhour.studies.assessment.questions import MOST_FIELD_HOSPITALS, Questions
from goldenhour.studies.assessment.siting import Choice, Facility, growth
from goldenhour.studies.assessment.trials import Change, Trials, at_least, gain, median, survivors
from goldenhour.studies.vary import changed, settings_of

_RANGE = ["median", "lowest", "highest"]
_IDLE_STEPS = 3
_GAIN = ["gain", "gain_low", "gain_high"]
_EFFECT = [*_GAIN, "median", "least_gain", "most_gain"]


class Answers:
    """Gathers the tables in `sheets`, and the advice that the last of them puts to the test."""

    def __init__(self, trials: Trials, asked: Questions, places: Sequence[Hospital]) -> None:
        self._trials, self._asked, self._places = trials, asked, places
        self._names = [f"sample {number}" for number in range(1, asked.samples + 1)]
        self._base = trials.standing(self._names)
        self._advice: list[Advice] = []
        self._field_hospitals: Change | None = None
        self._sheets: list[Sheet] = []

    def work_out(self) -> list[Sheet]:
        asked = self._asked
        self._describe()
        fleets = sizing.Fleets(self._trials, self._names)
        counting = asked.counts_field_hospitals(self._places)
        if asked.target and not counting:
            self._size_fleet(fleets, asked.target)
        built = []
        if asked.field_hospitals or counting:
            built += self._place_field_hospitals()
        if asked.posts:
            post = Facility(ambulances=asked.post_ambulances)
            built += self._recommend(post, *self._grow(post, asked.posts)[-1])
        if built:
            joint = (f"joint_{name}" for name in _EFFECT)
            self._add("Places", ["kind", "place", "lat", "lon", "x", "y", *joint], built)
        if asked.rank_hospitals:
            self._rank_hospitals()
        self._find_what_binds()
        rows: list[Row] = [[size, *_range(found)] for size, found in fleets.curve.items()]
        self._add("Fleet", ["ambulances", *_RANGE], rows)
        if asked.vary:
            self._vary()
        if asked.sensitivity:
            self._test_assumptions()
        return self._sheets

    def _add(self, title: str, header: list[str], rows: list[Row]) -> None:
        self._sheets.append(Sheet(title, header, rows))

    def _effect(self, found: Sequence[Trial]) -> Row:
        """Return the cells under `_EFFECT`."""
        gains = (survivors(found) - survivors(self._base)).round(1)
        return [*gain(found, self._base), median(found), float(gains.min()), float(gains.max())]

    def _describe(self) -> None:
        outcomes = [trial.outcome for trial in self._base]
        groups: dict[tuple[str, str], list[Tally]] = {("all", "all"): list(outcomes)}
        for kind in ("colour", "district"):
            tallies = [getattr(outcome, f"by_{kind}") for outcome in outcomes]
            for name in dict.fromkeys(name for each in tallies for name in each):
                groups[kind, name] = [each.get(name, Tally()) for each in tallies]
        risks = [
            Counter(
                group
                for colour, district in at_risk(self._trials.sample(name))
                for group in (("all", "all"), ("colour", colour), ("district", district))
            )
            for name in self._names
        ]
        rows: list[Row] = []
        for group, each in groups.items():
            lives = _spread([tally.expected_survivors for tally in each])
            casualties, *_ = _spread([tally.casualties for tally in each])
            risk, *_ = _spread([counts[group] for counts in risks])
            share = round(lives[0] / risk, 3) if risk else None
            rows.append([*group, casualties, *lives, share, risk])
        self._add("Survivors", ["by", "group", "casualties", *_RANGE, "share", "at_risk"], rows)

    def _size_fleet(self, fleets: sizing.Fleets, target: float) -> None:
        size, found = fleets.smallest(target)
        reaches = median(found) >= target
        if not reaches and not self._asked.field_hospitals:
            raise InputError(
                f"target: even {size:,} ambulances give only {median(found):,.1f} survivors, so "
                f"beds, bays, distance or the injuries themselves rule {target:g} out; give a "
                "lower one, or try field hospitals with --candidates"
            )
        header = ["target", "ambulances", "samples_reached", *_RANGE, "tried"]
        row: Row = [
            target,
            size if reaches else None,
            _reached(found, target),
            *_range(found),
            size,
        ]
        self._add("Smallest fleet", header, [row])
        if reaches:
            claim = f"it takes a fleet of {size:,} for {figure(target)} to survive"
            self._advice.append(Enough(claim, target, sizing.fleet_of(size), clearly_fewer(size)))

    def _place_field_hospitals(self) -> list[Row]:
        asked = self._asked
        tent = Facility(asked.field_beds, asked.field_bays)
        if asked.field_hospitals:
            steps = self._grow(tent, asked.field_hospitals)
        else:
            steps = self._grow(tent, MOST_FIELD_HOSPITALS, until=asked.target)
        if asked.target:
            self._count_field_hospitals(tent, steps, asked.target)
        choice, found = steps[-1]
        self._field_hospitals = tent.at(choice.places)
        return self._recommend(tent, choice, found)

    def _grow(
        self, facility: Facility, most: int, until: float | None = None
    ) -> list[tuple[Choice, list[Trial]]]:
        steps = []
        for choice, found in growth(self._trials, facility, self._places, self._names):
            steps.append((choice, found))
            if len(choice.places) == most or (until and _needs_no_more(steps, until)):
                break
        rows: list[Row] = [
            [
                len(choice.places),
                *_range(found),
                *gain(found, self._base),
                "; ".join(place.name or place.id for place in choice.places),
            ]
            for choice, found in steps
        ]
        self._add(f"{facility.kind.capitalize()}s", ["number", *_RANGE, *_GAIN, "places"], rows)
        return steps

    def _count_field_hospitals(
        self, tent: Facility, steps: Sequence[tuple[Choice, list[Trial]]], target: float
    ) -> None:
        fewest = next((n for n, (_, found) in enumerate(steps) if median(found) >= target), None)
        tried = len(steps) - 1 if fewest is None else fewest
        _, found = steps[tried]
        header = ["target", "field_hospitals", "samples_reached", *_RANGE, "tried"]
        row: Row = [target, fewest, _reached(found, target), *_range(found), tried]
        self._add("Fewest field hospitals", header, [row])
        built = [tent.at(choice.places) for choice, _ in steps]
        tents = f"{tried} field hospital{'s' * (tried != 1)}"
        if fewest is None:
            claim = f"{figure(target)} survivors are out of reach with {tents}"
            self._advice.append(Enough(claim, target, None, built[-1]))
        else:
            needed = f"it takes {tents}" if fewest else "no field hospital is needed"
            claim = f"{needed} for {figure(target)} to survive"
            one_fewer = built[fewest - 1] if fewest else None
            self._advice.insert(0, Enough(claim, target, built[fewest], one_fewer))

    def _recommend(self, facility: Facility, choice: Choice, found: list[Trial]) -> list[Row]:
        if worth_having(found, self._base):
            self._advice.append(BestPlaces(facility, choice, self._places))
        elif choice.places:
            self._advice.append(Futile(facility, choice))
        effect = self._effect(found)
        return [[facility.kind, p.name, p.lat, p.lon, p.x, p.y, *effect] for p in choice.places]

    def _rank_hospitals(self) -> None:
        names = {site.id: site.name or site.id for site in self._trials.scenario.hospitals}
        changes = {
            "lost": sizing.without_the_busiest(self._trials, self._names),
            f"{sizing.MORE_BAYS} more bays": sizing.with_more_bays(self._trials, self._names),
        }
        rows: list[Row] = [
            [change, names[site], *self._effect(found)]
            for change, results in changes.items()
            for site, found in results.items()
        ]
        self._add("Hospitals", ["change", "hospital", *_EFFECT], rows)

    def _find_what_binds(self) -> None:
        more = sizing.with_more_of(self._trials, self._names)
        most = sizing.binding(more, self._base)
        self._advice.append(Shortage(most))
        rows: list[Row] = [
            [name, *self._effect(found), "yes" if name == most else "no"]
            for name, found in more.items()
        ]
        self._add("What binds", ["resource", *_EFFECT, "binds"], rows)

    def _vary(self) -> None:
        settings, rows = settings_of(self._asked.vary), list[Row]()
        for setting in settings:
            label = " ".join(map("=".join, setting.items()))
            varied = self._trials.assuming(label, partial(changed, setting=setting))
            found = varied.standing(self._names)
            reds = [t.outcome.by_colour.get("red", Tally()).expected_survivors for t in found]
            most = sizing.binding(sizing.with_more_of(varied, self._names), found)
            row: Row = [*setting.values(), *_range(found), *gain(found, self._base)]
            rows.append([*row, _spread(reds)[0], most, self._with_field_hospitals(varied, found)])
        header = [*settings[0], *_RANGE, *_GAIN, "reds", "binds", "with_field_hospitals"]
        self._add("Variants", header, rows)

    def _with_field_hospitals(self, varied: Trials, without: Sequence[Trial]) -> float | None:
        if self._field_hospitals is None:
            return None
        (found,) = varied.run("Measuring the gain", [self._field_hospitals], self._names)
        return median(at_least(found, without))

    def _test_assumptions(self) -> None:
        rows: list[Row] = []
        reversals: list[Row] = []
        ranking = sensitivity.ranked(self._trials, self._names, self._advice)
        for rank, (each, swing, ends) in enumerate(ranking, 1):
            rows += [
                [
                    rank,
                    each.subject,
                    each.assumed,
                    each.records,
                    swing,
                    end.tried,
                    *_range(end.found),
                ]
                for end in ends
            ]
        # A figure that can be found out is the more useful one to name.
        for each, _, ends in sorted(ranking, key=lambda found: not found.assumption.measurable):
            reversals += [
                [each.subject, end.tried, claim, instead, each.next_step]
                for end in ends
                for claim, instead in end.overturned.items()
            ]
        header = ["rank", "assumption", "assumed", "records", "swing", "tried", *_RANGE]
        self._add("Sensitivity", header, rows)
        self._add("Reversals", ["assumption", "tried", "advice", "instead", "next_step"], reversals)


def _needs_no_more(steps: Sequence[tuple[Choice, list[Trial]]], target: float) -> bool:
    """Whether the target is reached, or the last few together have gained next to nothing."""
    *earlier, latest = (found for _, found in steps[-1 - _IDLE_STEPS :])
    return median(latest) >= target or (
        len(earlier) == _IDLE_STEPS and not worth_having(latest, earlier[0])
    )


def _spread(values: Sequence[float]) -> list[float]:
    """Return the cells under `_RANGE`."""
    return [round(float(pick(values)), 1) for pick in (np.median, np.min, np.max)]


def _range(found: Sequence[Trial]) -> list[float]:
    return _spread(survivors(found).tolist())


def _reached(found: Sequence[Trial], target: float) -> int:
    return int((survivors(found).round(1) >= target).sum())
