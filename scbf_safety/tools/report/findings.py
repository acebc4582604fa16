"""Describes a run's `summary.json` in words, for the terminal and for `report.html`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from scbf_safety.model.events import figure
from scbf_safety.tools.report.words import apart, clock_time, moment

OPEN_LOOP = (
    "A replay is open loop: the vehicles moved as recorded, whatever the filter commanded. "
    "It shows when the filter would have intervened, not what would have followed."
)
AS_RECORDED = (
    "This shows what the filter actually did, according to the status messages in the bag. To "
    "run the filter again on the same inputs, add --afresh."
)
SPELLS = {
    "bypassed": "the filter was bypassed",
    "manual": "the vehicle was under manual control",
    "silent": "the filter published no status",
}
_MARGINS = (
    "The filter reported a loss of separation that did not happen. It works from reports that "
    "may be old or noisy, and it enlarges a safety radius as the last report ages."
)
_MOST_SPELLS = 6
_BREACH = "not respected: {agent} had a {quantity} of {value:.3g} {unit} at {time:.1f} s"


def verdict(summary: Mapping[str, Any]) -> str:
    """The run's outcome in a few words."""
    outcome = "Separation kept" if summary["separation_kept"] else "Separation lost"
    if summary["open_loop"]:
        outcome += " in the recording"
    link = "but" if summary["separation_kept"] else "and"
    return outcome + (f", {link} a zone was violated" if _zone_violated(summary) else "")


def went_well(summary: Mapping[str, Any]) -> bool:
    """Whether separation and zones were both kept."""
    return summary["separation_kept"] and not _zone_violated(summary)


def findings(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The rows of the results table, as (label, text). Rows that do not apply are left out."""
    found = [("Closest approach", _closest(summary))]
    if start := summary.get("start_utc"):  # earlier releases wrote no such keys
        found.insert(0, ("Began", clock_time(start, with_date=True)))
    if summary["loss_count"]:
        found.append(("Losses of separation", str(summary["loss_count"])))
    if zones := summary["zones"]:
        side = "from an edge" if zones["kept"] else "beyond an edge"
        where = f"{abs(zones['distance']):.1f} m {side}"
        found.append(("Zones", f"{zones['agent']} came {where} at {moment(zones)}"))
        if zones["kept"] and (margin := zones.get("margin")) and not margin["kept"]:
            inside = "{agent} was {distance:.2f} m from an edge where {limit:g} m is required"
            found.append(("Zone margin", f"{inside.format(**margin)}, at {moment(margin)}"))
    found.append(("Interventions", f"{summary['intervention_count']}{_shares(summary)}"))
    if spells := summary.get("unprotected"):
        found.append(("Unprotected", _unprotected(spells)))
    if changes := summary.get("change_count"):
        found.append(("Changes", f"{changes:,} to parameters or operator controls"))
    if guard := summary.get("guard"):  # earlier releases did not write it
        counts = (
            "{assured:,} of {commands:,} commands assured (had a safe backup trajectory), "
            "{refused:,} refused; mode {mode}"
        )
        found.append(("Guard", counts.format(**guard)))
    breach = summary["first_breach"]
    unit = "m/s" if breach and breach["quantity"] == "speed" else "rad/s"
    found.append(("Vehicle limits", _BREACH.format(**breach, unit=unit) if breach else "respected"))
    if summary["final_cross_track_error"] is not None:
        errors = f"cross-track {summary['final_cross_track_error']:.2f} m"
        if summary["final_formation_error"]:
            errors += f", formation {summary['final_formation_error']:.2f} m"
        found.append(("Final errors", errors))
    if arrivals := summary["arrivals"]:
        times = [time for time in arrivals.values() if time is not None]
        last = f", the last at {max(times):.0f} s" if times else ""
        found.append(("Arrived", f"{len(times)} of {len(arrivals)}{last}"))
    return found


def remarks(summary: Mapping[str, Any]) -> list[str]:
    """Notes and caveats that the reader needs in order to interpret the figures."""
    false_alarm = summary["separation_kept"] and summary["status_steps"]["separation_lost"] > 0
    kind = [OPEN_LOOP] * summary["open_loop"] + [AS_RECORDED] * summary.get("as_recorded", False)
    return kind + [_MARGINS] * false_alarm + summary["notes"]


def _unprotected(spells: Sequence[Mapping[str, Any]]) -> str:
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for each in spells:
        totals[each["agent"], each["reason"]] += each["end"] - each["start"]
    named = [f"{agent} for {figure(time)} s ({why})" for (agent, why), time in totals.items()]
    return ", ".join(named[:_MOST_SPELLS]) + ", …" * (len(named) > _MOST_SPELLS)


def _zone_violated(summary: Mapping[str, Any]) -> bool:
    return summary["zones"] is not None and not summary["zones"]["kept"]


def _closest(summary: Mapping[str, Any]) -> str:
    if (closest := summary["closest"]) is None:
        return "none: no vehicle had another body to keep clear of"
    other, limit = closest["other"], apart(closest["distance"], closest["limit"])[1]
    other += f" ({name})" if (name := summary.get("names", {}).get(other)) else ""
    return (
        f"{closest['distance']:.2f} m ({closest['ratio']:.3f} times the required {limit} m), "
        f"between {closest['agent']} and {other} at {moment(closest)}"
    )


def _shares(summary: Mapping[str, Any]) -> str:
    steps = summary["status_steps"]
    shares = [
        f"{status.replace('_', ' ')} {100 * count / sum(steps.values()):.3g}%"
        for status, count in steps.items()
        if count and status != "nominal"
    ]
    return f" (of all commands: {', '.join(shares)})" if shares else ""
