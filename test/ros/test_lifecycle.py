"""The filter node's life cycle and parameters, through their standard services."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters, SetParametersAtomically
from rclpy.parameter import Parameter

from scbf_safety import ConfigError
from scbf_safety.msg import FilterStatus
from scbf_safety.ros.filter_node import FilterNode
from scbf_safety.settings.building import declared
from test.ros.harness import Boat


def change(probe, label):
    transition = Transition(label=label)
    return probe.call("safety_filter/change_state", ChangeState, transition=transition).success


def state(probe):
    return probe.call("safety_filter/get_state", GetState).current_state.label


def set_parameters(probe, **values):
    given = [
        Parameter(name.replace("__", "."), value=value).to_parameter_msg()
        for name, value in values.items()
    ]
    service = "safety_filter/set_parameters_atomically"
    return probe.call(service, SetParametersAtomically, parameters=given).result


def test_it_starts_itself_by_default(probe, start_filter):
    start_filter()
    assert state(probe) == "active"


def test_a_transition_that_does_not_apply_is_refused_and_harmless(probe, start_filter):
    start_filter()
    configure = Transition(id=Transition.TRANSITION_CONFIGURE)
    assert not probe.call("safety_filter/change_state", ChangeState, transition=configure).success
    assert state(probe) == "active"


def test_an_inactive_node_publishes_nothing(probe, start_filter):
    start_filter(agents=["a"], autostart=False)
    boat = Boat(probe, "a")
    statuses = probe.hear("safety_filter/status", FilterStatus)
    outputs = boat.commands, statuses, probe.hear("/diagnostics", DiagnosticArray)
    assert state(probe) == "unconfigured"
    assert change(probe, "configure")
    probe.run(0.4)
    assert not any(outputs)

    assert change(probe, "activate")
    probe.until(lambda: all(outputs))

    assert change(probe, "deactivate")
    probe.run(0.1)
    counts = [len(heard) for heard in outputs]
    probe.run(0.4)
    assert [len(heard) for heard in outputs] == counts


def test_a_bad_value_fails_at_configure_and_can_be_mended(probe, start_filter, capfd):
    start_filter(separation=-1, autostart=False)
    assert not change(probe, "configure")
    assert "separation must be above 0, not -1" in capfd.readouterr().err
    assert state(probe) == "unconfigured"
    assert set_parameters(probe, separation=10).successful
    assert change(probe, "configure")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"seperation": 5}, r"seperation \(did you mean separation"),
        ({"separation": None}, "separation must be set"),
        ({"separation": "far"}, "separation must be a number"),
        ({"agents": ["boat-1"]}, "'boat-1/odom' for 'boat-1', which is not a valid topic name"),
        ({"keep_in": "absent.geojson"}, "absent.geojson"),
        ({"lockstep": True, "peers": ["c"]}, "lockstep needs one filter"),
    ],
)
def test_a_node_that_starts_itself_refuses_by_name(probe, start_filter, changes, words):
    with pytest.raises(ConfigError, match=words):
        start_filter(**changes)
    probe.until(lambda: probe.get_node_names() == ["probe"])


def test_a_destroyed_node_leaves_the_graph(probe, config_file):
    node = FilterNode(config_file())
    assert "safety_filter" in probe.get_node_names()
    node.destroy_node()
    probe.until(lambda: probe.get_node_names() == ["probe"])


def test_cleanup_leaves_the_topics_and_lets_anything_change(probe, start_filter):
    start_filter(agents=["a"])
    assert change(probe, "deactivate")
    assert change(probe, "cleanup")
    probe.until(lambda: probe.count_publishers("a/cmd_vel") == 0)
    assert set_parameters(probe, agents=["c"], limits__turn_rate=0.2).successful
    assert change(probe, "configure")
    assert change(probe, "activate")
    boat = Boat(probe, "c")
    boat.nominal.angular.z = 1.0
    assert boat.next_command().angular.z == 0.2
    assert change(probe, "shutdown")


def test_a_margin_changes_at_run_time_and_10_is_as_good_as_10_0(probe, start_filter):
    start_filter(separation=10.0)
    Boat(probe, "a"), Boat(probe, "b", y=15.0)
    statuses = probe.hear("safety_filter/status", FilterStatus)
    probe.until(lambda: statuses and len(statuses[-1].agents) == 2)
    assert statuses[-1].status == FilterStatus.NOMINAL
    assert set_parameters(probe, separation=20, gamma0=3, drift=[0, 0]).successful
    probe.until(lambda: statuses[-1].status == FilterStatus.SEPARATION_LOST)
    assert statuses[-1].pairs[0].limit == 20


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gamma0": -1.0}, "gamma0 must be above 0"),
        ({"method": "scbf"}, "method cannot change"),
        ({"lockstep": True}, "lockstep cannot change"),
        ({"gama2": 1.0}, "did you mean gamma2"),
    ],
)
def test_changes_are_all_or_nothing(probe, start_filter, changes, words):
    node = start_filter()
    result = set_parameters(probe, separation=20.0, **changes)
    assert not result.successful
    assert words in result.reason
    assert node.get_parameter("separation").value == 10


def test_every_setting_is_described(probe, start_filter):
    start_filter()
    names = [declaration.name for declaration in declared()]
    answer = probe.call("safety_filter/describe_parameters", DescribeParameters, names=names)
    described = {entry.name: entry.description for entry in answer.descriptors}
    assert all(described[name] for name in names)
    assert "[rad/s]" in described["limits.turn_rate"]
    assert "run time" in described["separation"]
