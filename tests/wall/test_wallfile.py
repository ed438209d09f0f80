import contextlib
import math
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from qirt.report.files import to_json
from qirt.report.wall import wall_json
from qirt.simulate.walls import WALLS
from qirt.wall import read_wall
from radiometry import InputError

FIXTURE = Path(__file__).parents[2] / "fixtures" / "wall.toml"
BRICK = '[[layer]]\nname = "brick"\nthickness = 0.22\nconductivity = 0.77\n'


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("wall") / "typed.toml"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_wall(path)

    return read


def test_the_fixture_is_the_simulators_solid_brick():
    wall = read_wall(FIXTURE)
    assert wall.layers == WALLS["solid brick"]
    assert not wall.warnings


@pytest.mark.parametrize(
    "typed",
    [
        BRICK.encode("utf-16"),
        BRICK.replace("\n", "\r\n").encode("utf-8-sig"),
        BRICK.title(),
        BRICK.replace("[[layer]]", "[layer]"),
        BRICK.replace("0.22", '"220 mm"'),
        BRICK.replace("0.22", '"22cm"'),
        BRICK.replace("0.77", '"0,770"'),
        BRICK + "air = false",
    ],
)
def test_a_wall_is_read_however_it_is_typed(read, typed):
    assert read(typed).r == pytest.approx(0.22 / 0.77)


def test_every_key_takes_effect(read):
    wall = read(
        'name = "Floor"\ndirection = "down"\nrse = 0\n'
        "[[layer]]\nthickness = 0.1\nconductivity = [0.05, 0.03]\ncorrection = [1.25, 1.6]\n"
        "density = 30\nspecific-heat = 1000\n"
        "[[layer]]\nthickness = 0.1\nair = true\n"
        "[[layer]]\nthickness = 0.4\nair = true\nresistance = 0.5\n"
    )
    assert (wall.name, wall.surface_resistances) == ("Floor", (0.17, 0))
    assert wall.resistances == pytest.approx([1.25, 0.22, 0.5])
    assert wall.u_range == pytest.approx([1 / (0.89 + 0.1 / 0.06), 1 / 1.89])
    assert wall.heat_capacity == pytest.approx(3000)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("", "lists no layers"),
        ("layer = [1]", "lists no layers"),
        ("[layer.brick]\nthickness = 0.2", "lists no layers"),
        (BRICK.replace("[[layer]]", ""), "each layer starts with"),
        (BRICK.replace("layer", "layers"), "Did you mean 'layer'"),
        (BRICK.replace("thickness", "thikness"), r"layer 1 \('brick'\).*Did you mean 'thickness'"),
        (BRICK + BRICK.title() + BRICK, "spelt in two ways"),
        (BRICK + 'direction = "up"', "move 'direction' to the top"),
        ('direction = "north"\n' + BRICK, "sideways"),
        ("rsi = 7.7\n" + BRICK, "coefficient"),
        (BRICK.replace("0.22", "220"), "220 mm is 0.22"),
        (BRICK.replace("0.22", "-0.22"), "thickness of -0.22"),
        (BRICK.replace("0.22", '"1 ft"'), "not 'ft'"),
        (BRICK.replace("thickness = 0.22", ""), "needs a thickness"),
        (BRICK.replace("0.77", "0"), "conductivity of 0"),
        (BRICK.replace("0.77", "nan"), "plain number"),
        (BRICK.replace("0.77", "true"), "plain number"),
        (BRICK.replace("0.77", "[0,6, 0,9]"), "decimal points"),
        (BRICK.replace("0.77", "[0, 0.9]"), "above 0"),
        (BRICK.replace("conductivity = 0.77", ""), "needs a conductivity, a resistance or air"),
        (BRICK + "resistance = 0.3", "both"),
        (BRICK + "air = true", "both"),
        (BRICK + 'air = "no"', "true or false"),
        (BRICK + "specific_heat = 0.84", "0.84 kJ is 840"),
        (BRICK + 'density = "1,700"', "two ways"),
        (BRICK + "correction = 0.05", "1.05"),
        ("[[layer]]\nthickness = 0.5\nair = true", "ends at 0.3 m"),
        ("[[layer]]\nresistance = 0", "no resistance"),
        (BRICK * 201, "limit is 200"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_mistake_is_refused_by_file_and_cause(read, typed, message):
    with pytest.raises(InputError, match=rf"(?s)typed\.toml.*{message}"):
        read(typed)


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        (BRICK.replace("0.22", "1.5"), "unusual-layer"),
        (BRICK.replace("0.77", "35"), "unusual-layer"),
        (BRICK + "density = 1.7", "unusual-layer"),
        ("[[layer]]\nresistance = 2", "no-thickness"),
    ],
)
def test_a_likely_slip_is_warned_of(read, typed, code):
    assert [notice.code for notice in read(typed).warnings] == [code]


def check_whole_or_refused(read, content):
    with contextlib.suppress(InputError):
        wall = read(content)
        factors = wall.response_factors(3600, 3) if wall.has_mass else None
        assert 0 < wall.u < math.inf
        assert factors is None or factors.x[0] > 0
        assert to_json(wall_json(wall, factors))


@given(st.integers(0, FIXTURE.stat().st_size), st.binary(max_size=4))
def test_a_cut_or_corrupt_file_raises_only_our_own_error(read, at, junk):
    data = FIXTURE.read_bytes()
    check_whole_or_refused(read, data[:at])
    check_whole_or_refused(read, data[:at] + junk + data[at + 1 :])


SCALARS = (
    st.floats() | st.floats(0, 2) | st.integers() | st.booleans() | st.text("1.,m ", max_size=5)
)
KEYS = ["name", "thickness", "conductivity", "resistance", "air", "density", "correction"]


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(KEYS), SCALARS | st.lists(SCALARS, max_size=3), max_size=2))
def test_any_value_under_any_key_raises_only_our_own_error(read, changes):
    layer = {"thickness": 0.2, "conductivity": 0.8, "density": 1700, "specific_heat": 840}
    check_whole_or_refused(read, tomli_w.dumps({"layer": [layer | changes]}))
