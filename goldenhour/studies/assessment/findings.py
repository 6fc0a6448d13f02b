"""A study's tables in sentences, for a reader who knows nothing of planning.

Nothing is worked out here: each figure is a cell of a table, so the two cannot disagree.
"""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Any

from goldenhour.report.figures import figure, per_cent
from goldenhour.report.results import Tables

SHORTAGES: dict[str | None, str] = {
    "ambulances": "ambulances run short first",
    "beds": "hospitals run out of beds first",
    "bays": "hospitals cannot treat patients fast enough",
    "distance": "the long drives cost the most lives",
    None: "a quarter more of any one resource saves nobody",
}
_REMEDIES = {
    "ambulances": "a quarter more of them",
    "beds": "a quarter more free beds",
    "bays": "a quarter more treatment bays",
    "distance": "driving a quarter faster",
}
_INJURED = {"red": "critically injured (red)", "yellow": "seriously injured (yellow)"}
_WORST_DISTRICTS = 5
_MOST_LETTERS_OF_NAMES = 60
_MOST_VARIANTS_NAMED = 4


def findings_of(tables: Tables, samples: int) -> list[str]:
    """Return the answers to what was asked first, and before them a warning if one is owed."""
    return [
        *_warning(tables),
        *_fewest_field_hospitals(tables, samples),
        *_smallest_fleet(tables, samples),
        *_places(tables),
        *_hospitals(tables),
        *_variants(tables),
        *_as_things_stand(tables),
        *_what_binds(tables),
    ]


def _warning(tables: Tables) -> Iterator[str]:
    for row in tables.get("reversals", [])[:1]:
        yield (
            f"{row['advice'].capitalize()}, but this rests on a guess: with {row['tried']}, "
            f"{row['instead']}, so {row['next_step']} before you decide."
        )


def _reaches(row: Mapping[str, Any], samples: int) -> str:
    return (
        f"Then {figure(row['median'])} survive, and the target is reached in "
        f"{row['samples_reached']} of {samples} sampled disasters."
    )


def _fewest_field_hospitals(tables: Tables, samples: int) -> Iterator[str]:
    for row in tables.get("fewest_field_hospitals", ()):
        goal = f"For {figure(row['target'])} to survive in the typical disaster"
        tents = f"{row['tried']} field hospital{'s' * (row['tried'] != 1)}"
        if row["field_hospitals"] is None:
            yield (
                f"The target of {figure(row['target'])} survivors is not reached with {tents}: "
                f"{figure(row['median'])} would survive in the typical disaster."
            )
        else:
            needed = f"it takes {tents}" if row["tried"] else "no field hospital is needed"
            yield f"{goal}, {needed}. {_reaches(row, samples)}"


def _smallest_fleet(tables: Tables, samples: int) -> Iterator[str]:
    for row in tables.get("smallest_fleet", ()):
        goal = f"For {figure(row['target'])} to survive in the typical disaster"
        if "fewest_field_hospitals" in tables:
            goal = "To reach that target with ambulances alone"
        if row["ambulances"] is None:
            yield (
                f"Ambulances alone do not reach the target: with {row['tried']:,} of them, "
                f"{figure(row['median'])} survive."
            )
        else:
            yield f"{goal}, the smallest fleet is {row['ambulances']:,}. {_reaches(row, samples)}"


def _moves(tables: Tables, row: Mapping[str, Any], prefix: str = "") -> str:
    """Say what a change does. A difference of medians lies between the least and the most gain."""
    before, after = tables["survivors"][0]["median"], row[f"{prefix}median"]
    least, most = sorted(abs(row[f"{prefix}{end}_gain"]) for end in ("least", "most"))
    low, high = row[f"{prefix}gain_low"], row[f"{prefix}gain_high"]
    verb = "raise" if after > before else "lower"
    said = f"would {verb} the survivors from {figure(before)} to {figure(after)}"
    if figure(after) == figure(before):
        said = f"would leave the survivors at {figure(before)}"
    if figure(least) != figure(most):
        said += f" (a difference of {figure(least)} to {figure(most)} in single disasters)"
    doubtful = low is not None and low < 0 < high
    return said + ", but more samples are needed to be sure" * doubtful


def _places(tables: Tables) -> Iterator[str]:
    places = tables.get("places", ())
    for kind in dict.fromkeys(row["kind"] for row in places):
        rows = [row for row in places if row["kind"] == kind]
        *others, last = (row["place"] for row in rows)
        where = f"{', '.join(others)} and {last}" if others else last
        if len(where) > _MOST_LETTERS_OF_NAMES:
            where = f"the place{'s' * (len(rows) > 1)} marked on the map"
        built = f"{len(rows)} {kind}s" if len(rows) > 1 else f"One {kind}"
        yield f"{built}, at {where}, {_moves(tables, rows[0], 'joint_')}."


def _hospitals(tables: Tables) -> Iterator[str]:
    rows = tables.get("hospitals", ())
    if lost := [row for row in rows if row["change"] == "lost"]:
        worst = min(lost, key=lambda row: row["gain"])
        yield f"Losing {worst['hospital']} costs most: it {_moves(tables, worst)}."
    if grown := [row for row in rows if row["change"] != "lost"]:
        best = max(grown, key=lambda row: row["gain"])
        yield f"Ten more bays help most at {best['hospital']}: they {_moves(tables, best)}."


def _variants(tables: Tables) -> Iterator[str]:
    def worded(row: Mapping[str, Any]) -> str:
        names = takewhile(lambda name: name != "median", row)
        setting = " and ".join(f"{name.replace('_', ' ')} {row[name]}" for name in names)
        return f"{figure(row['median'])} with {setting} ({SHORTAGES[row['binds']]})"

    rows = tables.get("variants", ())
    if len(rows) > _MOST_VARIANTS_NAMED:
        fewest, *_, most = sorted(rows, key=lambda row: row["median"])
        yield f"In the cases compared, the survivors run from {worded(fewest)} to {worded(most)}."
    elif rows:
        yield f"In the cases compared, the survivors are {'; '.join(map(worded, rows))}."


def _as_things_stand(tables: Tables) -> Iterator[str]:
    everyone, *groups = tables["survivors"]
    shares = {(row["by"], row["group"]): row["share"] for row in groups if row["share"] is not None}
    colours = " and ".join(
        f"{per_cent(shares['colour', colour])} of the {injured}"
        for colour, injured in _INJURED.items()
        if ("colour", colour) in shares and sum(by == "colour" for by, _ in shares) > 1
    )
    said = (
        f"As things stand, {figure(everyone['median'])} of the {figure(everyone['at_risk'])} at "
        f"risk are expected to survive in the typical disaster, or "
        f"{per_cent(everyone['share'] or 0)}{colours and ': '}{colours}."
    )
    fewest, most = figure(everyone["lowest"]), figure(everyone["highest"])
    yield said + f" In single disasters, from {fewest} to {most} survive." * (fewest != most)
    shares.pop(("district", "none"), None)
    worst = sorted((share, name) for (by, name), share in shares.items() if by == "district")
    if len(worst) > 1:
        named = ", ".join(f"{name} ({per_cent(share)})" for share, name in worst[:_WORST_DISTRICTS])
        yield f"The districts where the fewest survive are {named}."


def _what_binds(tables: Tables) -> Iterator[str]:
    if row := next((row for row in tables["what_binds"] if row["binds"] == "yes"), None):
        shortage, remedy = SHORTAGES[row["resource"]], _REMEDIES[row["resource"]]
        yield f"{shortage.capitalize()}: {remedy} {_moves(tables, row)}."
    else:
        yield "A quarter more ambulances, beds, bays or speed would save nobody."
