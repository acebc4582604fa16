"""A summary in words, for the terminal and the top of the page."""

from collections.abc import Mapping
from typing import Any

OPEN_LOOP = (
    "A replay is open loop: the vehicles moved as recorded, whatever the filter commanded. "
    "It shows when the filter would have intervened, not what would have followed."
)
_MARGINS = (
    "The filter reported lost separation where there was none: it goes by reports that may be old "
    "or noisy, and by radii that grow with their age."
)
_BREACH = "not respected: {agent} had {quantity} {value:.3g} at {time:.1f} s"


def verdict(summary: Mapping[str, Any]) -> str:
    """The run's outcome in a few words."""
    outcome = "Separation kept" if summary["separation_kept"] else "Separation lost"
    if summary["open_loop"]:
        outcome += " in the recording"
    return outcome + (", but a zone was violated" if _zone_violated(summary) else "")


def went_well(summary: Mapping[str, Any]) -> bool:
    """Whether separation and zones were both kept."""
    return summary["separation_kept"] and not _zone_violated(summary)


def findings(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Labelled sentences about whatever applies to this run."""
    found = [("Closest approach", _closest(summary["closest"]))]
    if summary["loss_count"]:
        found.append(("Losses of separation", str(summary["loss_count"])))
    if zones := summary["zones"]:
        side = "from an edge" if zones["kept"] else "beyond an edge"
        where = f"{abs(zones['distance']):.1f} m {side}"
        found.append(("Zones", f"{zones['agent']} came {where} at {zones['time']:.1f} s"))
    found.append(("Interventions", f"{summary['intervention_count']}{_shares(summary)}"))
    if guard := summary.get("guard"):  # earlier releases did not write it
        counts = "{assured:,} of {commands:,} commands assured, {refused:,} refused ({mode})"
        found.append(("Guard", counts.format(**guard)))
    breach = summary["first_breach"]
    found.append(("Limits", _BREACH.format(**breach) if breach else "respected"))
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
    """What a reader must know to take the figures rightly."""
    false_alarm = summary["separation_kept"] and summary["status_steps"]["separation_lost"] > 0
    return [OPEN_LOOP] * summary["open_loop"] + [_MARGINS] * false_alarm + summary["notes"]


def _zone_violated(summary: Mapping[str, Any]) -> bool:
    return summary["zones"] is not None and not summary["zones"]["kept"]


def _closest(closest: Mapping[str, Any] | None) -> str:
    if closest is None:
        return "none: no vehicle had another body to keep clear of"
    return (
        "{distance:.2f} m where {limit:g} m is required ({ratio:.3f} times), "
        "{agent} and {other} at {time:.1f} s"
    ).format(**closest)


def _shares(summary: Mapping[str, Any]) -> str:
    steps = summary["status_steps"]
    shares = [
        f"{status.replace('_', ' ')} {100 * count / sum(steps.values()):.3g}%"
        for status, count in steps.items()
        if count and status != "nominal"
    ]
    return f" (of all commands: {', '.join(shares)})" if shares else ""
