"""Settings from mappings and files."""

import json

import numpy as np
import pytest
import shapely
import yaml

from scbf_safety import ConfigError, InputError
from scbf_safety.settings.building import build_settings, parameters_of, read_settings
from scbf_safety.settings.parameter_file import read_parameters
from test.fleet.sea import BOAT, settings_with

SQUARE = [[0, 0], [100, 0], [100, 100], [0, 100]]
FLAT = [0, 0, 100, 0, 100, 100, 0, 100]
HOLE = [[40, 40], [60, 40], [60, 60], [40, 60]]
FORK = [[0, 90], [50, 190], [100, 90], [50, 150]]  # only its two tips lie in the square


def saved(folder, document, name="filter.yaml"):
    path = folder / name
    path.write_text(yaml.safe_dump(document) if name.endswith("yaml") else json.dumps(document))
    return path


def section(**parameters):
    return {"ros__parameters": parameters}


def test_dotted_and_nested_names_agree_and_whole_numbers_are_floats():
    flat = {f"limits.{name}": value for name, value in BOAT["limits"].items()}
    settings = build_settings({**flat, "separation": 10.0, "use_sim_time": True, "theta": None})
    assert settings == settings_with()
    assert isinstance(settings_with().filter.separation, float)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"seperation": 5}, "unknown parameter seperation (did you mean separation?)"),
        ({"turn_rate": 1}, "(did you mean limits.turn_rate?)"),
        ({"uncertainty": {"period": 1}}, "(did you mean period?)"),
        ({"separation": None}, "separation must be set"),
        ({"limits": {"turn_rate": 1}}, "limits.min_speed, limits.max_speed, limits.acceleration"),
        ({"limits": 5}, "limits must hold"),
        ({"limits.turn_rate": 1}, "limits.turn_rate is given twice"),
        ({"separation": "10 m"}, "separation must be a number"),
        ({"estimate_drift": "no"}, "estimate_drift must be true or false"),
        ({"frame": 5}, "frame must be text"),
        ({"mavlink_system": 1.5}, "mavlink_system must be a whole number"),
        ({"agents": "a"}, "agents must be a list"),
        ({"agents": ["a", "a"]}, "agents lists a twice"),
        ({"agents": [1, 2]}, "agents must hold ids as text"),
        ({"agents": [f"a{k}" for k in range(2001)]}, "the limit is 2000"),
        ({"agents": ["a", "b"], "odom_topic": "odom"}, "odom_topic needs {agent}"),
        ({"odom_topic": "{robot}/odom"}, "odom_topic must be a topic name"),
        ({"cmd_vel_in_topic": "cmd_vel"}, "the filter would receive its own commands"),
        ({"period": 2, "source_timeout": 1}, "source_timeout (1 s) is shorter than period"),
        ({"track_timeout": 0.5}, "track_timeout (0.5 s) is shorter"),
        ({"on_planner_loss": "stop"}, "on_planner_loss must be one of silence, loiter"),
        ({"agents": ["boat1"], "overrides.boat_1.separation": 5}, "(did you mean boat1?)"),
        ({"overrides.a.separaton": 5}, "(did you mean overrides.a.separation?)"),
        ({"overrides.a.limits.turn_rate": -1}, "overrides.a.limits.turn_rate must be above 0"),
        ({"overrides.a.origin": [1]}, "overrides.a.origin must be [x, y] or [x, y, yaw]"),
        ({"origins": [1, 2]}, "unknown parameter origins"),
        ({"geo_origin": [1, "east"]}, "geo_origin must be [latitude, longitude]"),
        ({"keep_in": FLAT[:-1]}, "keep_in must be x, y pairs"),
        ({"overrides.a.mmsi": "25700000a"}, "overrides.a.mmsi must be a number of up to nine"),
        ({"overrides.a.mmsi": 2570000011}, "overrides.a.mmsi must be a number of up to nine"),
        ({"overrides": {"a.mmsi": "007", "b.mmsi": 7}}, "overrides.b.mmsi is also that of a"),
        ({"ignore_tracks": [1.5]}, "ignore_tracks must be a list of ids"),
        ({"berths": {"home": FLAT}}, "berths needs berth_distance"),
        ({"berths": {"home": FLAT[:4]}, "berth_distance": 0}, "berths.home must have shape"),
        ({"keep_in": 5}, "keep_in must"),
        ({"keep_in": {"a": HOLE, "b": np.add(HOLE, 30).tolist()}}, "must overlap in one piece"),
        ({"keep_in": {"a": HOLE, "b": np.add(HOLE, 20).tolist()}}, "must overlap in one piece"),
        ({"keep_in": {"a": SQUARE, "b": FORK}}, "2 zones to stay inside must overlap in one piece"),
        ({"keep_out": {"pier": [0, 0, 9, 9, 9, 0, 0, 9]}}, "keep_out.pier crosses itself"),
    ],
)
def test_a_bad_parameter_is_named(parameters, message):
    with pytest.raises(ConfigError) as error:
        settings_with(**parameters)
    assert message in str(error.value)


def test_choices_may_be_in_any_letter_case():
    assert settings_with(method="SCBF", twist_frame="World") == settings_with(
        method="scbf", twist_frame="world"
    )


def test_source_timeout_suits_a_slow_period():
    assert (settings_with().source_timeout, settings_with(period=5).source_timeout) == (1, 10)


def test_a_single_robot_has_plain_topics_and_a_fleet_has_namespaces():
    lone, named = settings_with().fleet, settings_with(agents=["robot"]).fleet
    assert [lone.topic(lone.odom_topic, name) for name in lone.commanded] == ["odom"]
    assert lone.topic(lone.cmd_vel_out_topic, "robot") == "cmd_vel"
    assert named.topic(named.odom_topic, "robot") == "robot/odom"


def test_an_override_changes_single_limits():
    config = settings_with(overrides={"no. 2": {"limits": {"turn_rate": 0.1}}}).filter
    assert (config.limits_of("no. 2").turn_rate, config.limits_of("no. 2").max_speed) == (0.1, 0.8)


def test_an_empty_mmsi_is_none_so_several_vehicles_may_have_it():
    overrides = {"a.mmsi": "", "b.mmsi": "", "c.mmsi": "007"}
    assert settings_with(agents=["a", "b", "c"], overrides=overrides).fleet.mmsis == {"c": "7"}


def test_parameters_of_builds_the_same_settings_from_types_that_ros_has():
    settings = settings_with(
        agents=["a", "b"],
        overrides={"a": {"separation": 20, "origin": [1, 2]}, "b": {"limits.max_speed": 2}},
        keep_in=SQUARE,
        keep_out=[np.add(HOLE, k).tolist() for k in range(11)],
        berths={"home": HOLE},
        berth_distance=0,
        ignore_tracks=[7, "buoy"],
        **{"overrides.a.mmsi": "002570001"},
        drift=[0.1, 0],
        geo_origin=[63, 10],
    )
    parameters = parameters_of(settings)
    assert build_settings(parameters) == settings
    for value in parameters.values():
        entries = value if isinstance(value, list) else [value]
        assert {type(each) for each in entries} in ({float}, {str}, {bool}, {int})


@pytest.mark.parametrize(
    "keep_out", [[SQUARE], SQUARE, FLAT, [FLAT], {"quay": SQUARE}, {"quay": FLAT}, ["quay.geojson"]]
)
def test_every_way_to_write_a_zone_agrees(tmp_path, keep_out):
    saved(tmp_path, {"type": "Polygon", "coordinates": [SQUARE]}, "quay.geojson")
    settings = read_settings(saved(tmp_path, {**BOAT, "keep_out": keep_out}))
    np.testing.assert_array_equal(settings.filter.keep_out, [SQUARE])


def test_zones_keep_their_names_and_those_of_one_file_are_numbered(tmp_path):
    two = {"type": "MultiPolygon", "coordinates": [[HOLE], [np.add(HOLE, 30).tolist()]]}
    saved(tmp_path, two, "two.geojson")
    zones = {"keep_out": FLAT[:6], "keep_out.zone_1": FLAT, "keep_out.rocks": "two.geojson"}
    zones |= {"berths.home": "two.geojson", "berths.gone": "", "berth_distance": 1}
    names = {*parameters_of(build_settings(BOAT | zones, tmp_path))} - {
        *parameters_of(settings_with())
    }
    assert sorted(names) == [
        "berth_distance", "berths.home_1", "berths.home_2", "keep_out.rocks_1", "keep_out.rocks_2",
        "keep_out.zone_1", "keep_out.zone_2",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("listed", "other", "is_a_slip"),
    [
        ("usv1", "uvs1", True),
        ("barge", "barj", True),
        ("usv1", "usv3", False),
        ("boat_a", "boat_c", False),
        ("usv1", "tender", False),
    ],
)
def test_a_file_may_describe_a_later_peer_but_not_misspell_a_vehicle(
    tmp_path, listed, other, is_a_slip
):
    document = {**BOAT, "agents": [listed], f"overrides.{other}.separation": 20}
    assert build_settings(document), "it may be that of a peer which has just been unlisted"
    if is_a_slip:
        with pytest.raises(ConfigError, match=f"did you mean {listed}"):
            read_settings(saved(tmp_path, document))
    else:
        assert read_settings(saved(tmp_path, document)).filter.separation_of(other) == 20


def test_holes_in_geojson_are_islands_in_water_and_lakes_in_land(tmp_path):
    saved(tmp_path, {"type": "Polygon", "coordinates": [SQUARE, HOLE]}, "ring.geojson")
    water = build_settings({**BOAT, "keep_in": "ring.geojson"}, tmp_path).filter
    np.testing.assert_array_equal([water.keep_in, *water.keep_out], [SQUARE, HOLE])
    land = build_settings({**BOAT, "keep_out": "ring.geojson"}, tmp_path).filter
    covered = shapely.union_all([shapely.Polygon(zone) for zone in land.keep_out])
    assert covered.equals(shapely.Polygon(SQUARE, [HOLE]))


def test_geojson_in_degrees_is_projected_around_geo_origin(tmp_path):
    corner = [[10, 60], [10.01, 60], [10, 60.01]]
    saved(tmp_path, {"type": "Polygon", "coordinates": [corner]}, "bay.geojson")
    with pytest.raises(InputError, match="geo_origin"):
        build_settings({**BOAT, "keep_in": "bay.geojson"}, tmp_path)
    settings = build_settings({**BOAT, "keep_in": "bay.geojson", "geo_origin": [60, 10]}, tmp_path)
    np.testing.assert_allclose(settings.filter.keep_in, [[0, 0], [558, 0], [0, 1114]], atol=1)


@pytest.mark.parametrize(
    "document",
    [
        BOAT,
        {"safety_filter": section(**BOAT), "planner": section(speed=1)},
        {"/**": section(**BOAT)},
        {"boat": {"safety_filter": section(**BOAT)}},
        {"guard": section(**BOAT), "planner": section(speed=1)},
        {
            "/**": section(limits=BOAT["limits"], separation=3),
            "/safety_filter": section(separation=10),
        },
    ],
)
def test_plain_yaml_and_ros_parameter_files_agree(tmp_path, document):
    assert read_settings(saved(tmp_path, document)) == settings_with()


def test_of_several_filters_in_a_file_the_nodes_name_picks_one(tmp_path):
    document = {f"/{name}/safety_filter": section(agents=[name]) for name in "ab"}
    path = saved(tmp_path, {**document, "/**": section(period=1), "/a/*": section(separation=5)})
    assert read_parameters(path, "/b/safety_filter") == {"period": 1, "agents": ["b"]}
    assert read_parameters(path, "/a/safety_filter")["separation"] == 5
    with pytest.raises(ConfigError, match="several filters"):
        read_parameters(path)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (None, "must hold settings"),
        ([1, 2], "must hold settings"),
        ({"planner": section(speed=1)}, "no section for safety_filter, only for /planner"),
        ({"safety_filter": {"ros_parameters": BOAT}}, "two underscores"),
        ({**BOAT, "period": 0}, "period must be above 0"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, document, message):
    with pytest.raises(ConfigError, match=f"filter.yaml.*{message}"):
        read_settings(saved(tmp_path, document))
