"""How each district fares, for the shaded map and its table."""

from collections import Counter
from itertools import compress

from goldenhour.core.build import casualty_columns
from goldenhour.core.columns import BLACK, NO_CURVE
from goldenhour.core.districts import districts_of
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario


def at_risk(scenario: Scenario) -> list[tuple[str, str]]:
    """Return the colour and district of all who have a survival curve, and so can be survivors."""
    people, curves = casualty_columns(scenario)
    counted = (curves.form[people.curve] != NO_CURVE) & (people.colour != BLACK)
    everyone = zip(scenario.casualties, districts_of(scenario), strict=True)
    return [(p.triage or "none", name or "none") for p, name in compress(everyone, counted)]


def survivor_shares(scenario: Scenario, plan: Plan) -> dict[str, float | None]:
    """Return, by district, the share of those at risk who are expected to survive."""
    tallies = plan.outcome.by_district if plan.outcome else {}
    risks = Counter(district for _, district in (at_risk(scenario) if tallies else ()))
    return {
        name: tally.expected_survivors / risks[name] if risks[name] else None
        for name, tally in tallies.items()
    }
