"""A `Fleet` with a tf tree, which takes messages as the node and replay hand them on."""

from scbf_safety import Fleet
from scbf_safety.inputs.sensor_messages import add_transforms
from scbf_safety.inputs.tf.tree import TransformTree
from scbf_safety.model.reports import planar_odometry
from test.fleet.sea import settings_with
from test.inputs import making

LAUNCH = {
    "limits": {"turn_rate": 0.4, "min_speed": 1, "max_speed": 3, "acceleration": 0.5},
    "separation": 8,
}


class Rig(Fleet):
    def __init__(self, open_loop=False, **parameters):
        self.tree = TransformTree()
        super().__init__(
            settings_with(**LAUNCH | parameters), transforms=self.tree, open_loop=open_loop
        )

    def tf(self, stamp, *links, static=False):
        add_transforms(self.tree, making.transforms(stamp, *links), static)

    def sail(self, now, position, heading=0.0, speed=2.0, agent="robot", frame="map"):
        report = planar_odometry(now, position, heading, speed, frame=frame)
        self.odometry(agent, now, report, "base_link" if agent == "robot" else f"{agent}/base_link")

    def decide(self, now, speed=2.0):
        for agent in self.settings.fleet.commanded:
            self.nominal(agent, now, (speed, 0.0, 0.0, 0.0, 0.0, 0.0))
        return self.step(now)


def ticks(start, end, period=0.1):
    return [round(start + k * period, 6) for k in range(round((end - start) / period))]


def faults(step):
    return {each.name: each.message for each in step.faults}
