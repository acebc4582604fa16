"""The other end of the filter's topics: ordinary rclpy publishers, subscriptions and clients."""

import math
import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_msgs.msg import Empty

from scbf_safety.ros.spin import Executor

# Only a failing test waits this long. No test depends on the machine's speed.
PATIENCE = 60.0


class Probe(Node):
    """A node that publishes on demand and records what it hears."""

    def __init__(self):
        super().__init__("probe")
        self._runner, self._hosted, self._outlets = Executor(), [], {}
        self._echoes = self.hear("~/echo", Empty)
        self.host(self)

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self._runner.shutdown()
        for node in self._hosted:
            node.destroy_node()

    def host(self, node):
        self._runner.add_node(node)
        self._hosted.append(node)
        return node

    def neglect(self, node):
        """Serve a hosted node no more, as if it hung."""
        self._runner.remove_node(node)

    def end(self, node):
        self.neglect(node)
        self._hosted.remove(node)
        node.destroy_node()

    def send(self, topic, message, qos=10):
        if topic not in self._outlets:
            self._outlets[topic] = self.create_publisher(type(message), topic, qos)
        self._outlets[topic].publish(message)

    def hear(self, topic, kind, qos=100):
        """A list that grows with each message."""
        heard = []
        self.create_subscription(kind, topic, heard.append, qos)
        return heard

    def faults(self):
        """A dict of each entry of /diagnostics as last heard, by its name after the node's."""
        entries = {}

        def update(array):
            entries.update((entry.name.partition(": ")[2], entry) for entry in array.status)

        self.create_subscription(DiagnosticArray, "/diagnostics", update, 100)
        return entries

    def run(self, seconds):
        self._runner.spin_until_future_complete(rclpy.Future(), timeout_sec=seconds)

    def settle(self):
        """Serve what was sent within this process, and what that causes, by queueing behind it."""
        for _ in range(3):
            self._echoes.clear()
            self.send("~/echo", Empty())
            self.until(lambda: self._echoes, every=0.001)

    def until(self, condition, every=0.01):
        """Serve all hosted nodes until `condition()` is true, and return its value."""
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, "it did not happen in time"
            self.run(every)
        return value

    def call(self, service, kind, **request):
        client = self.create_client(kind, service)
        self.until(client.service_is_ready)
        answer = client.call_async(kind.Request(**request))
        self.until(answer.done)
        return answer.result()


class Boat:
    """Reports one pose and one nominal command, 20 times a second, while the probe runs."""

    def __init__(self, probe, name, x=0.0, y=0.0, heading=0.0, stamped=False, qos=10):
        self.pose = (x, y, heading)
        self.nominal = twist(0.5, 0.0)
        self._probe, self._stamped, self._qos = probe, stamped, qos
        self._prefix = f"{name}/" if name else ""
        self.commands = probe.hear(f"{self._prefix}cmd_vel", TwistStamped if stamped else Twist)
        probe.create_timer(0.05, self._report)

    def next_command(self):
        """One that answers the present pose and nominal command, not some still on their way."""
        count = len(self.commands) + 4
        self._probe.until(lambda: len(self.commands) >= count)
        return self.commands[-1]

    def _report(self):
        probe = self._probe
        probe.send(f"{self._prefix}odom", odometry(probe, *self.pose), self._qos)
        if (message := self.nominal) is not None:
            if self._stamped:
                message = TwistStamped(twist=message)
                message.header.frame_id = "hull"
            probe.send(f"{self._prefix}cmd_vel_nominal", message, self._qos)


def head_on(probe, **options):
    """Two boats that have to turn now."""
    return Boat(probe, "a", **options), Boat(probe, "b", 13.0, 0.0, math.pi, **options)


def twist(speed, turn_rate):
    return Twist(linear=Vector3(x=speed), angular=Vector3(z=turn_rate))


def odometry(node, x, y, heading, speed=0.5, child=""):
    message = Odometry(child_frame_id=child)
    message.header.stamp, message.header.frame_id = node.get_clock().now().to_msg(), "map"
    pose = message.pose.pose
    pose.position.x, pose.position.y = x, y
    pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    message.twist.twist.linear.x = speed
    return message


def level(entry):
    """A diagnostic's level as a number; -1 for None."""
    return -1 if entry is None else ord(entry.level)
