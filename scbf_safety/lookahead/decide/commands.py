"""From plans to commands, and the check of the QP's answer against the plans."""

from scbf_safety.kernels.geometry import unit
from scbf_safety.kernels.jit import Table, entry_point
from scbf_safety.kernels.records import ZONE
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.conflicts import look
from scbf_safety.lookahead.predict.plans import nominal_turn_rate
from scbf_safety.lookahead.predict.rollout import fly, plan_command
from scbf_safety.lookahead.records import DRAFT, Scene
from scbf_safety.model.status import Status


@entry_point
def steer(scene: Scene, commands: Table) -> tuple[Table, bool]:
    """Fill in the commands. Returns the bodies with those as nominals, and whether time ran out."""
    steered, late = scene.bodies.copy(), False
    for i, pilot in enumerate(scene.pilots):
        body, command = steered[i], commands[i]
        command.turn_rate, command.acceleration = nominal_turn_rate(body), body.nominal_acceleration
        if pilot.detour:
            rates = plan_command(scene.plans[i], body, pilot, scene.settings)
            command.turn_rate, command.acceleration = rates
            body.acceleration = command.acceleration * unit(body.heading)
        body.nominal_turn_rate, body.nominal_acceleration = command.turn_rate, command.acceleration
        late |= command.status == Status.OUT_OF_TIME.value
    return steered, late


@entry_point
def confirm(scene: Scene, commands: Table, start: Table, near: Table, proposals: Table) -> None:
    """Take the QP's command wherever the plan is still clear after it, and conclude the step."""
    settings, bodies, pilots, plans, paths, _ = scene
    for i, pilot in enumerate(pilots):
        command, proposal = commands[i], proposals[i].turn_rate
        if proposal != command.turn_rate:
            fly(paths[DRAFT], plans[i], bodies[i], pilot, settings, proposal)
            after = look(scene, i, paths[DRAFT], near[start[i] : start[i + 1]], scales.KEEP)
            if after.ease >= 0:
                paths[i], command.turn_rate, command.clearance = (
                    paths[DRAFT],
                    proposal,
                    after.clearance,
                )
                command.status = max(command.status, Status.FILTERED.value)
        if pilot.depth < (0.0 if pilot.hemmed_in else settings.zone_margin):
            command.status, command.cause = Status.OUTSIDE_ZONE.value, ZONE
        pilot.last_command = command.turn_rate
