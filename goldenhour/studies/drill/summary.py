"""What a drill's rows show, with like compared to like."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from goldenhour.core import OBJECTIVES
from goldenhour.model.scenario import Scenario
from goldenhour.studies.drill import by_hand, whiteboard

Row: TypeAlias = Mapping[str, Any]
RULES = (*whiteboard.RULES, *by_hand.RULES)
_SURVIVORS = "survivors_with_walk_ins"


def findings(scenario: Scenario, rows: Sequence[Row]) -> list[str]:
    """Return a sentence for each comparison that the policies played allow."""
    by_policy = {row["policy"]: row for row in rows}
    ours, lines = by_policy.get("goldenhour"), list[str]()
    with_reds_first = by_policy.get("goldenhour-red-first", ours if scenario.reds_first else None)
    rules = [by_policy[name] for name in RULES if name in by_policy]
    if ours and rules and not scenario.reds_first:
        lines += _against_the_best(scenario, ours, rules)
    if with_reds_first and "reds-first" in by_policy:
        lines.append(_with_reds_first(with_reds_first, by_policy["reds-first"]))
    if ours and ours["forecast"]:
        lines.append(_forecast(ours))
    if ours and rules and not by_policy.keys() & whiteboard.RULES.keys():
        lines.append("These rules are simple ones. Give --world as-told to meet stronger rules.")
    return lines


def _against_the_best(scenario: Scenario, ours: Row, rules: Sequence[Row]) -> Iterator[str]:
    """goldenhour is judged by what it was asked for."""
    objective = OBJECTIVES[scenario.objective]
    if objective.maximises:
        figure, what = (_SURVIVORS, "survivors") if objective.by_chance else ("value", "saved")
        best = max(rules, key=lambda row: row[figure])
        yield (
            f"Most {what}: {ours[figure]:,.1f} under goldenhour, and {best[figure]:,.1f} under "
            f"the best rule, {best['policy']}{_lead(ours[figure], best[figure])}."
        )


def _with_reds_first(ours: Row, rule: Row) -> str:
    mine, theirs = (
        "endless" if row["red_median_wait"] is None else f"{row['red_median_wait']:,.0f} minutes"
        for row in (ours, rule)
    )
    waits = f" Reds' median wait is {mine}, against {theirs}." * (not mine == theirs == "endless")
    return (
        f"Reds first: {ours[_SURVIVORS]:,.1f} survivors under goldenhour, and "
        f"{rule[_SURVIVORS]:,.1f} under the rule{_lead(ours[_SURVIVORS], rule[_SURVIVORS])}.{waits}"
    )


def _forecast(ours: Row) -> str:
    low, high = ours["forecast_low"], ours["forecast_high"]
    spread = "" if low is None else f" ({low:,.1f} to {high:,.1f})"
    return (
        f"Forecast: goldenhour expected {ours['forecast']:,.1f}{spread} survivors among the "
        f"reported, and the drill gave {ours['survivors']:,.1f}."
    )


def _lead(ours: float, theirs: float) -> str:
    return f" ({ours / theirs - 1:+.1%})" if theirs else ""
