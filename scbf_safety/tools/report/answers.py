"""The answers to the three questions at the top of `report.html`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scbf_safety.model.events import body_of
from scbf_safety.outputs.step import NOT_BODIES
from scbf_safety.tools.report.findings import SPELLS, went_well
from scbf_safety.tools.report.history import RunHistory
from scbf_safety.tools.report.words import apart, moment
from scbf_safety.tools.sim.record import RunSetup

_MOST_NAMED = 3
_MOST_WARNINGS = 2  # shown beside the answers; the rest are in the notes further down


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
    """The notes that qualify the result, such as a recording that ended before the run did."""
    return [note for note in summary["notes"] if note.startswith("Warning:")][:_MOST_WARNINGS]


def cause_name(scene: RunSetup, cause: str) -> str:
    """The display name of an entry of `FilterResult.causes`."""
    return NOT_BODIES.get(body_of(cause)) or scene.name_of(cause)


def _safety(scene: RunSetup, summary: Mapping[str, Any]) -> Iterator[str]:
    yield "Yes." if went_well(summary) else "No."
    if losses := summary["loss_count"]:
        yield f"Separation was lost {_times(losses)}."
    if closest := summary["closest"]:
        distance, limit = apart(closest["distance"], closest["limit"])
        yield (
            f"The closest pass was {distance} m ({limit} m required), between {closest['agent']} "
            f"and {cause_name(scene, closest['other'])} at {moment(closest)}."
        )
    else:
        yield "No vehicle had another body to keep clear of."
    if zones := summary["zones"]:
        where = "came within {} m of" if zones["kept"] else "went {} m beyond"
        where = where.format(f"{abs(zones['distance']):.1f}")
        yield f"{zones['agent']} {where} a zone's edge at {moment(zones)}."
    if guard := summary["guard"]:
        yield _assurance(scene, guard, bool(summary["unprotected"]))


def _assurance(scene: RunSetup, guard: Mapping[str, Any], gaps: bool) -> str:
    if not guard["lapses"]:
        when = "whenever the filter was in control" if gaps else "throughout"
        return f"The guard had a safe backup trajectory for every vehicle {when}."
    first = guard["lapses"][0]
    because = f", because of {cause_name(scene, first['causes'][0])}" if first["causes"] else ""
    when, count = f"{first['start']:.1f} s", guard["lapse_count"]
    more = f" The guarantee was interrupted {_times(count)} in all." if count > 1 else ""
    return (
        f"Safety was not guaranteed for {first['agent']} at {when}{because}: the guard had no "
        f"safe backup trajectory.{more}"
    )


def _actions(scene: RunSetup, summary: Mapping[str, Any], history: RunHistory) -> Iterator[str]:
    commands, would = sum(summary["status_steps"].values()), "would have " * scene.open_loop
    if summary["method"] == "bypassed":
        yield "Nothing, because it was bypassed."
    elif not commands and summary["unprotected"]:
        yield "Nothing."
    elif not commands:
        yield "Nothing, because no vehicle had both a position and a command to move."
    elif not history.changed:
        which = "that it checked " * bool(summary["unprotected"])
        yield f"It {would}passed every command {which}unchanged."
    else:
        share = f"{max(100 * history.changed / commands, 0.01):.2g}".replace("1e+02", "100")
        yield (
            f"It {would}intervened {_times(summary['intervention_count'])} and changed {share}% "
            f"of the commands{_reasons(scene, history)}."
        )
        yield from _at_closest(scene, summary, would)
    if summary["method"] != "bypassed":
        yield from _spells(summary)
    if doubts := summary["doubts"]:
        yield _doubted(scene, doubts)


def _spells(summary: Mapping[str, Any]) -> Iterator[str]:
    """Sentences on the first unprotected interval of each kind, and on changed settings."""
    for reason, words in SPELLS.items():
        if spells := [each for each in summary["unprotected"] if each["reason"] == reason]:
            first, more = spells[0], len({each["start"] for each in spells}) - 1
            span = f"from {first['start']:.1f} s to {first['end']:.1f} s"
            again = f" ({more + 1:,} such intervals in all)" if more else ""
            yield f"It did not protect {first['agent']} {span}, because {words}{again}."
    if names := list(dict.fromkeys(each["name"] for each in summary["changes"])):
        yield f"These settings changed during the run: {_listed(names)}."


def _doubted(scene: RunSetup, doubts: Sequence[Mapping[str, Any]]) -> str:
    subjects = list(dict.fromkeys(each["body"] or each["source"] or "its input" for each in doubts))
    names = [scene.names.get(each, each) for each in subjects]
    return f"It reported faults for {_listed(names)}, the first at {doubts[0]['start']:.1f} s."


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED + 1:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _reasons(scene: RunSetup, history: RunHistory) -> str:
    labels = {**scene.names, **NOT_BODIES}
    names = [labels.get(cause, cause) for cause, _ in history.causes.most_common(_MOST_NAMED)]
    if not names:
        return ""
    return f", {'mostly ' * (len(history.causes) > _MOST_NAMED)}to keep clear of {_listed(names)}"


def _at_closest(scene: RunSetup, summary: Mapping[str, Any], would: str) -> Iterator[str]:
    """A sentence on the last intervention that either of the closest pair made for the other."""
    if closest := summary["closest"]:
        other_of = {closest["agent"]: closest["other"], closest["other"]: closest["agent"]}
        for each in reversed(summary["interventions"]):
            if each["start"] <= closest["time"] and other_of.get(each["agent"]) in each["causes"]:
                how = f", {each['action']}" if each["action"] else ""
                yield (
                    f"For the closest pass it {would}steered {each['agent']} from "
                    f"{each['start']:.1f} s to {each['end']:.1f} s{how}."
                )
                return


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")
