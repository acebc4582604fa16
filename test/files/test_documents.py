import pytest

from scbf_safety.errors import InputError
from scbf_safety.files.documents import MAX_DEPTH, read_json, read_yaml


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return tmp_path / "file"

    return save


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1e-1", 0.1),
        ("-2E3", -2000.0),
        ("-.5", -0.5),
        ("1_000", 1000),
        ("007", "007"),
        ("12:30", "12:30"),
        ("2020-06-30T00:10:00", "2020-06-30T00:10:00"),
        ("True", True),
    ],
)
def test_yaml_scalars_mean_what_people_expect(saved, written, value):
    read = read_yaml(saved(f"key: {written}"))["key"]
    assert (read, type(read)) == (value, type(value))


def test_anchors_and_merges_work(saved):
    document = read_yaml(saved("a: &boat {u: 1, r: 2}\nb: {<<: *boat, r: 3}\n---\n"))
    assert document["b"] == {"u": 1, "r": 3}


def aliases(levels, width):
    rows = [f"k{k}: &k{k} [{', '.join([f'*k{k - 1}'] * width)}]" for k in range(1, levels)]
    return "\n".join(["k0: &k0 [x]", *rows])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: a is given twice"),
        ("a:\n\tb: 1", "line 2: .*not tabs"),
        ("a: [1", "line"),
        ("a: \x1b[0m1", "file: unacceptable character #x001b"),
        ("a: 1\n---\nb: 2", "2 YAML documents"),
        ("a: !!python/name:os.getcwd", "constructor"),
        ("a: !!int x", "tag"),
        ("a: !!bool x", "tag"),
        ("a: &a [*a]", "nested deeper"),
        ("[" * 50_000, "nested deeper"),
        (aliases(MAX_DEPTH + 1, 1), "nested deeper"),
        (aliases(12, 10), "aliases included"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_yaml_gets_one_line(saved, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_yaml(saved(text))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize("read", [read_json, read_yaml])
def test_nesting_is_allowed_up_to_the_limit_exactly(saved, read):
    assert read(saved("[" * MAX_DEPTH + "1" + "]" * MAX_DEPTH, "utf-16"))
    for depth in (MAX_DEPTH + 1, 100_000):
        with pytest.raises(InputError, match=f"limit of {MAX_DEPTH} levels"):
            read(saved("[" * depth + "]" * depth))


def test_bad_json_names_its_line(saved):
    with pytest.raises(InputError, match="line 2: not JSON"):
        read_json(saved('{"a": 1,\n}'))


def test_a_number_too_long_for_python_is_bad_input(saved):
    with pytest.raises(InputError, match="file holds a number with too many digits"):
        read_json(saved("9" * 5000))
