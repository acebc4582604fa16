"""A program that uses all of `Fleet`, as this release has it."""

from scbf_safety import Fleet, Level, Odometry, Status, Track, build_settings

limits = {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25}
parameters = {"agents": ["a"], "peers": ["b"], "limits": limits, "separation": 10}
fleet = Fleet(build_settings(parameters), {"a": ("gps", "wanted")}, open_loop=True)
ahead = (0.5, 0, 0, 0, 0, 0)


def at(x, y):
    return Odometry(1.0, "map", (x, y, 0, 0, 0, 0, 1), ahead, 0.1)


fleet.odometry("a", 1.0, at(0, 0))
fleet.odometry("b", 1.0, at(0, 90))
fleet.odometry("a", 1.0, at(float("nan"), 0))
fleet.tracks(1.0, "map", iter([Track("buoy", 1.0, 14 + 0j, 0j)]))
fleet.obstacle_odometry("tug", 1.0, at(0, -90))
fleet.plan("b", 1.0, 1.0, "map", [[1, 0, 90], [21, 10, 90]])
fleet.route("a", 1.0, "map", [(0, 0), (200, 0)])
fleet.sent("a", 1.0, ahead)
assert fleet.nominal("a", 1.0, ahead) is True

step = fleet.step(1.0)
assert (step.time, step.frame, step.enabled, step.drift) == (1.0, "map", True, 0)
assert step.commands["a"][5] != 0
assert (step.result.status, step.result.causes) == (Status.FILTERED, {"a": ("buoy",)})
assert (step.agents.ids, set(step.agents.routes)) == (("a",), {"a"})
assert (set(step.obstacles.ids), set(step.obstacles.plans)) == ({"b", "buoy", "tug"}, {"b"})
assert [(each.level, each.name) for each in step.diagnostics] == [(Level.WARN, "gps: not finite")]
assert fleet.dropped == {"gps": 1}
assert fleet.picture_at(1.0) is fleet.picture

fleet.reconfigure(build_settings(parameters | {"separation": 12}))
assert fleet.settings.filter.separation == 12
fleet.enabled = False
assert fleet.step(1.1).commands["a"] is ahead
fleet.reset()
assert fleet.step(1.2).commands == {}
