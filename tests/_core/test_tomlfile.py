import contextlib

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from qirt._core import tomlfile
from qirt._core.tomlfile import known_key, read_toml
from radiometry import InputError

TEXT = 'format = 1\nname = "Façade"\nheight = 2.6\n'


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("toml") / "typed.toml"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_toml(path)

    return read


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_way_of_saving_gives_the_same_tables(read, encoding, end):
    assert read(TEXT.replace("\n", end).encode(encoding)) == {"name": "Façade", "height": 2.6}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r'"logs\new.csv"', r"logs\new.csv"),
        (r'"C:\Users\tom\air.csv:inside"', r"C:\Users\tom\air.csv:inside"),
        (r'"C:\\Users\\tom"', r"C:\Users\tom"),
        (r"'C:\Users\tom'", r"C:\Users\tom"),
        (r'"\\server\share\air.csv"', r"\\server\share\air.csv"),
        (r'"D:\ir\"', "D:\\ir\\"),
        (r'"logs\u2026a\air.csv"', r"logs\u2026a\air.csv"),
        (r'"9\" brick"', '9" brick'),
        (r'"Fa\u00e7ade"', "Façade"),
        (r""" "a\b" # tom's "c\d" """, r"a\b"),
    ],
)
def test_backslashes_mean_what_the_typist_meant(read, typed, meant):
    assert read(f"path = {typed}\n") == {"path": meant}


@given(st.lists(st.text(alphabet="\\\"'#un0 é", max_size=8), max_size=3))
def test_what_we_write_is_read_back(read, texts):
    tables = {"all": texts, **{f"key{i}": text for i, text in enumerate(texts)}}
    assert read(tomli_w.dumps(tables)) == tables


@pytest.mark.parametrize("line", ["", "format = 1", 'format = "1"', "Format = 1.0"])
def test_the_format_is_optional_and_is_taken_out(read, line):
    assert read(f"{line}\nheight\u00a0= 2") == {"height": 2}


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("format = 2", "upgrade"),
        ("height = 2,6", "decimal point"),
        ("thickness = .2", "both sides of the point"),
        ("name = “brick”", "straight quotes"),
        ("name = brick", "text in quotes"),
        ("air = True", "small letters"),
        ("thickness = 220 mm", "with its unit in quotes"),
        ("[layer]\n[layer]", "double brackets"),
        ("```toml\na = 1\n```", "backticks"),
        ("{\\rtf1 height = 2}", "not plain text"),
        (b"PK\x03\x04\x14\x00\x06\x00 a word processor's file", "not plain text"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_a_slip_is_refused_with_its_cure(read, content, advice):
    with pytest.raises(InputError, match=rf"(?s)typed\.toml.*{advice}"):
        read(content)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path):
        with pytest.raises(InputError, match="can't be opened"):
            read_toml(path)


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(tomlfile, "MAX_BYTES", len(TEXT) - 1)
    with pytest.raises(InputError, match="too large"):
        read(TEXT)


@given(st.binary(max_size=12), st.integers(0, 80), st.sampled_from(["utf-8", "utf-16"]))
def test_damage_raises_only_our_own_error(read, junk, at, encoding):
    data = TEXT.encode(encoding)
    for damaged in (data[:at], data[:at] + junk + data[at + 1 :]):
        with contextlib.suppress(InputError):
            assert isinstance(read(damaged), dict)


def test_keys_match_in_any_case_and_with_either_dash():
    assert known_key(" T-In", ["t_in", "t_out"], "here") == "t_in"


def test_an_unknown_key_gets_the_nearest_one_or_else_all():
    with pytest.raises(InputError, match=r"here: 'emisivity'.*Did you mean 'emissivity'"):
        known_key("emisivity", ["emissivity", "height"], "here")
    with pytest.raises(InputError, match="Use: emissivity, height"):
        known_key("zzz", ["emissivity", "height"], "here")
