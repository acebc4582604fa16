"""The three questions at the top of the page, answered in whole sentences."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scbf_safety.decision.filter.result import BARYCENTER_ID, SPEED_ID, STEERING_ID, ZONE_ID
from scbf_safety.tools.report.findings import went_well
from scbf_safety.tools.report.history import RunHistory
from scbf_safety.tools.sim.record import RunSetup

_MOST_NAMED = 3
_MOST_WARNINGS = 2  # on the first screen; the notes have the rest
NOT_BODIES = {
    ZONE_ID: "a zone's edge",
    BARYCENTER_ID: "the formation",
    SPEED_ID: "its low speed",
    STEERING_ID: "its steering",
}


class Answer(NamedTuple):
    """A question, and the paragraphs that answer it."""

    question: str
    paragraphs: Sequence[str]


def answers(scene: RunSetup, summary: Mapping[str, Any], history: RunHistory) -> list[Answer]:
    """Whether it was safe, what the filter did and why, and what to change."""
    did = "would the filter have done" if scene.open_loop else "did the filter do"
    return [
        Answer("Was it safe?", [" ".join(_safety(scene, summary)), *warnings(summary)]),
        Answer(f"What {did}?", [" ".join(_actions(scene, summary, history))]),
        Answer("What should change?", summary["advice"] or ["This run shows nothing to change."]),
    ]


def warnings(summary: Mapping[str, Any]) -> list[str]:
    """The notes that put the verdict in doubt, as when a recording ended before the run."""
    return [note for note in summary["notes"] if note.startswith("Warning:")][:_MOST_WARNINGS]


def cause_name(scene: RunSetup, cause: str) -> str:
    """One of `FilterResult.causes`, as a reader would call it."""
    return NOT_BODIES.get(cause) or scene.name_of(cause)


def _safety(scene: RunSetup, summary: Mapping[str, Any]) -> Iterator[str]:
    yield "Yes." if went_well(summary) else "No."
    if losses := summary["loss_count"]:
        yield f"Separation was lost {_times(losses)}."
    if closest := summary["closest"]:
        distance, limit = _apart(closest["distance"], closest["limit"])
        yield (
            f"The closest pass was {distance} m, where {limit} m is required: {closest['agent']} "
            f"and {scene.name_of(closest['other'])} at {closest['time']:.1f} s."
        )
    else:
        yield "No vehicle had another body to keep clear of."
    if zones := summary["zones"]:
        where = "came within {} m of" if zones["kept"] else "went {} m beyond"
        where = where.format(f"{abs(zones['distance']):.1f}")
        yield f"{zones['agent']} {where} a zone's edge at {zones['time']:.1f} s."
    if guard := summary["guard"]:
        yield _assurance(scene, guard)


def _assurance(scene: RunSetup, guard: Mapping[str, Any]) -> str:
    if not guard["lapses"]:
        return "Every vehicle had a way out throughout."
    first = guard["lapses"][0]
    because = f", because of {cause_name(scene, first['causes'][0])}" if first["causes"] else ""
    when, count = f"{first['start']:.1f} s", guard["lapse_count"]
    more = f" Such a lapse came {_times(count)}." if count > 1 else ""
    return f"The guard knew no way out for {first['agent']} at {when}{because}.{more}"


def _actions(scene: RunSetup, summary: Mapping[str, Any], history: RunHistory) -> Iterator[str]:
    commands, would = sum(summary["status_steps"].values()), "would have " * scene.open_loop
    if summary["method"] == "bypassed":
        yield "Nothing, because it was bypassed."
    elif not commands:
        yield "Nothing, because no vehicle had both a position and a command to move."
    elif not history.changed:
        yield f"It {would}passed every command unchanged."
    else:
        share = f"{max(100 * history.changed / commands, 0.01):.2g}".replace("1e+02", "100")
        yield (
            f"It {would}stepped in {_times(summary['intervention_count'])} and changed {share}% "
            f"of the commands{_reasons(scene, history)}."
        )
        yield from _at_closest(scene, summary, would)
    if doubts := summary["doubts"]:
        yield _doubted(scene, doubts)


def _doubted(scene: RunSetup, doubts: Sequence[Mapping[str, Any]]) -> str:
    subjects = list(dict.fromkeys(each["body"] or each["source"] or "its input" for each in doubts))
    names = [scene.names.get(each, each) for each in subjects]
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} others"]
    return f"It had doubts about {_listed(names)}, first at {doubts[0]['start']:.1f} s."


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _reasons(scene: RunSetup, history: RunHistory) -> str:
    labels = {**scene.names, **NOT_BODIES}
    names = [labels.get(cause, cause) for cause, _ in history.causes.most_common(_MOST_NAMED)]
    if not names:
        return ""
    return f", {'mostly ' * (len(history.causes) > _MOST_NAMED)}to keep clear of {_listed(names)}"


def _at_closest(scene: RunSetup, summary: Mapping[str, Any], would: str) -> Iterator[str]:
    """The last intervention that one of the closest pair began because of the other."""
    if closest := summary["closest"]:
        other_of = {closest["agent"]: closest["other"], closest["other"]: closest["agent"]}
        for each in reversed(summary["interventions"]):
            if each["start"] <= closest["time"] and other_of.get(each["agent"]) in each["causes"]:
                yield (
                    f"For the closest pass it {would}steered {each['agent']} from "
                    f"{each['start']:.1f} s to {each['end']:.1f} s."
                )
                return


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _apart(distance: float, limit: float) -> tuple[str, str]:
    """With enough digits that a narrow loss does not read as the limit itself."""
    digits = next((k for k in range(1 + (limit < 10), 6) if round(distance - limit, k)), 1)
    return f"{distance:,.{digits}f}", f"{limit:,g}"
