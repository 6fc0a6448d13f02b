"""The best allocation at hour 0 (section 4.2 of Gong and Batta)."""

import heapq

from goldenhour.studies.clusters.case import Case


def opening_allocation(case: Case) -> list[int]:
    """Return each cluster's ambulances. Those that would shorten nothing are left over.

    A finish time is a maximum of terms a + b / ambulances, so it is convex in the ambulances, and
    handing them out one by one to the strongest claim is optimal for each objective.
    """
    counts = [0] * len(case.backlogs)
    claims = [
        (False, -case.urgency(cluster, backlog), cluster)
        for cluster, backlog in enumerate(case.backlogs)
        if backlog.is_open
    ]
    heapq.heapify(claims)
    for _ in range(case.ambulances):
        if not claims:
            break
        *_, cluster = heapq.heappop(claims)
        counts[cluster] += 1
        finish = case.backlogs[cluster].finish_with(counts[cluster])
        gain = finish - case.backlogs[cluster].finish_with(counts[cluster] + 1)
        if gain > 0:
            claim = finish if case.objective == "makespan" else case.weight(cluster) * gain
            # True sorts last: every cluster gets its first ambulance before any gets a second.
            heapq.heappush(claims, (True, -claim, cluster))
    return counts
