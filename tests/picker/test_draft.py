import os
import shutil
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qirt.imaging.regions import Region
from qirt.picker.draft import FACADE, Drawing
from qirt.picker.start import start
from qirt.survey.settings.file import read_survey, survey_toml
from radiometry import InputError

PICTURE = Path(__file__).parents[2] / "fixtures" / "pictures" / "flir.jpg"
BOX = Region(rectangle=(1, 2, 3, 4))
TYPED = """\
# Mühlweg 4, north wall
Format = 1
path = "ir\\north.jpg"   # from the card
T_in = "70F"
t_reflected = "region:foil"  # crumpled

[Regions]
# between the studs
wall = [0, 0, 10, 10]  # plaster
foil = "10,0,4,4"  # by the door
paper = { rectangle = "10,5,4,4", emissivity = "0,95" }

[reference]
paper = "70F"  # the probe
"""
FORMS = {
    "table": '[region]\na = "0,0,4,4"\nb = {shape = "4,4,4,4", emissivity = 0.8}\n',
    "inline": 'region = {a = "0,0,4,4", b = {shape = "4,4,4,4", emissivity = 0.8}}\n',
    "dotted": 'region.a = "0,0,4,4"\nregion.b.shape = "4,4,4,4"\nregion.b.emissivity = 0.8\n',
    "subtables": '[region.a]\nshape = "0,0,4,4"\n[region.b]\nshape = "4,4,4,4"\nemissivity = 0.8\n',
    "apart": '[region.a]\nshape = "0,0,4,4"\n[accuracy]\ncamera = 1\n'
    '[region.b]\nshape = "4,4,4,4"\nemissivity = 0.8\n',
    "repeated": '[[region]]\nname = "a"\nshape = "0,0,4,4"\n'
    '[[region]]\nname = "b"\nshape = "4,4,4,4"\nemissivity = 0.8\n',
    "flags": 'region = ["a=0,0,4,4", {name = "b", shape = "4,4,4,4", emissivity = 0.8}]\n',
    "one flag": 'region = "a=0,0,4,4"\nreference = "a=21"\n',
}


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ir").mkdir()
    shutil.copy(PICTURE, tmp_path / "ir" / "north.jpg")
    (tmp_path / "survey.toml").write_bytes(TYPED.encode())
    return tmp_path / "survey.toml"


def draft_of(path, out=None, **flags):
    return start(Path(path), out and Path(out), **flags).draft


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_renaming_changes_the_name_and_no_other_byte(file, encoding, end):
    file.write_bytes(TYPED.replace("\n", end).encode(encoding))
    draft = draft_of(file)
    draft.rename(Drawing("paper"), "sheet")
    draft.rename(Drawing("foil"), "tin")
    draft.save()
    wanted = TYPED.replace("paper", "sheet")
    assert file.read_bytes() == wanted.replace("foil", "tin").replace("\n", end).encode(encoding)


def test_a_name_that_the_code_page_lacks_makes_the_file_unicode(file):
    file.write_bytes(TYPED.encode("cp1252"))
    draft = draft_of(file)
    draft.rename(Drawing("wall"), '北 "a\\b"')
    draft.save()
    assert list(read_survey(file).region) == ['北 "a\\b"', "foil", "paper"]
    assert "Mühlweg" in file.read_text("utf-8-sig")


def test_a_region_keeps_its_emissivity_when_it_is_moved(file):
    draft = draft_of(file)
    draft.reshape(Drawing("paper"), BOX)
    draft.save()
    assert read_survey(file).region["paper"] == Region((1, 2, 3, 4), emissivity=0.95)
    assert '"0,95"' in file.read_text("utf-8")


def test_deleting_a_region_deletes_every_use_of_it(file):
    uses = 't-out = "region:paper"\nemissivity-tape = "paper=0.9"\nemissivity-contact.paper = 9\n'
    file.write_text(uses + TYPED, "utf-8")
    draft = draft_of(file)
    draft.delete(Drawing("paper"))
    draft.delete(Drawing("foil"))
    draft.save()
    text = file.read_text("utf-8")
    assert "paper" not in text and "foil" not in text
    assert "wall = [0, 0, 10, 10]  # plaster" in text


def test_an_earlier_foil_is_excluded_and_not_taken_for_wall(file):
    draft = draft_of(file)
    draft.mark_foil(draft.add(BOX))
    draft.save()
    survey = read_survey(file)
    assert (str(survey.t_reflected), list(survey.exclude)) == ("region:wall 2", ["foil"])


def test_a_reflected_temperature_comes_back_when_its_foil_goes(file):
    file.write_text('pictures = "ir"\nt-reflected = "66F"\n')
    draft = draft_of(file)
    draft.delete(draft.mark_foil(draft.add(BOX)))
    assert not draft.unsaved


def test_a_region_that_the_survey_awaits_takes_its_role_with_its_name(file):
    file.write_text('pictures = "ir"\nt-reflected = "region:foil"\n')
    draft = draft_of(file)
    assert draft.missing() == ["foil"]
    assert draft.roles(draft.rename(draft.add(BOX), "foil")) == ("foil",)


EDITS = {
    "add": lambda draft, part, name: draft.add(BOX),
    "rename": lambda draft, part, name: draft.rename(part, name),
    "reshape": lambda draft, part, name: draft.reshape(part, Region(polygon=(0, 0, 5.5, 0, 0, 5))),
    "delete": lambda draft, part, name: draft.delete(part),
    "wall": lambda draft, part, name: draft.mark_wall(part),
    "foil": lambda draft, part, name: draft.mark_foil(part),
    "excluded": lambda draft, part, name: draft.mark_excluded(part),
    "reference": lambda draft, part, name: draft.mark_reference(part, f"2{len(name)},5"),
    "undo": lambda draft, part, name: draft.undo(),
    "save": lambda draft, part, name: draft.save(),
}
STEPS = st.tuples(
    st.sampled_from(list(EDITS)), st.integers(0, 3), st.sampled_from(["a", "b", "c.d", "=x=", "é"])
)


@pytest.mark.parametrize("form", FORMS)
def test_the_saved_file_says_what_the_draft_does_after_any_edits(file, form):
    @settings(max_examples=12)
    @given(st.lists(STEPS, min_size=3, max_size=10))
    def check(steps):
        file.write_text(f'# kept\npictures = "ir"\nheight = 2.60\n{FORMS[form]}')
        draft = draft_of(file)
        for edit, index, name in steps:
            parts = list(draft.parts) or [draft.add(BOX)]
            if edit != "rename" or name not in {part.name for part in parts}:
                EDITS[edit](draft, parts[index % len(parts)], name)
        draft.save()
        assert dict(read_survey(file)) == dict(draft.survey)
        assert not draft.missing()
        assert file.read_text("utf-8").startswith('# kept\npictures = "ir"\nheight = 2.60\n')

    check()


@pytest.mark.parametrize("form", list(FORMS)[:-1])
def test_two_regions_can_swap_names(file, form):
    file.write_text(f'pictures = "ir"\n{FORMS[form]}')
    draft = draft_of(file)
    for old, new in ("ac", "ba", "cb"):
        draft.rename(Drawing(old), new)
    draft.save()
    wanted = [("b", Region((0, 0, 4, 4))), ("a", Region((4, 4, 4, 4), emissivity=0.8))]
    assert list(read_survey(file).region.items()) == wanted


def test_what_was_typed_into_the_file_meanwhile_stays(file):
    draft = draft_of(file)
    draft.add(BOX)
    file.write_text("t-out = 3\n" + TYPED.replace("# between", 'door = "5,5,2,2"\n#'), "utf-8")
    draft.save()
    survey = read_survey(file)
    assert survey.t_out.value == 3
    assert set(survey.region) == {"door", "wall", "foil", "paper", "wall 2"}


def test_a_failed_save_leaves_the_file_and_the_edits(file, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    draft = draft_of(file)
    draft.add(BOX)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"survey\.toml: No space left"):
        draft.save()
    assert file.read_bytes() == TYPED.encode() and draft.unsaved
    assert sorted(path.name for path in file.parent.iterdir()) == ["ir", "survey.toml"]


def test_a_copy_in_another_folder_finds_the_same_files(file):
    Path("air.csv").write_text("time,inside\n2026-01-15 20:00,21\n2026-01-15 23:00,21\n")
    file.write_text('t-out = "air.csv:inside"\n' + TYPED, "utf-8")
    before = file.read_bytes()
    draft_of(file, "new/place").save()
    copy = Path("new/place/survey.toml")
    assert survey_toml(read_survey(copy), Path()) == survey_toml(read_survey(file), Path())
    assert "# between the studs" in copy.read_text("utf-8") and file.read_bytes() == before
    with pytest.raises(InputError, match="would replace what it holds"):
        draft_of(file, copy)


def test_pictures_load_the_survey_file_that_is_theirs_and_spare_another(file):
    assert Drawing("foil") in draft_of("ir/north.jpg").parts
    other = start(PICTURE, None)
    assert (other.draft.path, other.draft.parts) == (Path("survey-2.toml"), {})
    assert [notice.code for notice in other.warnings] == ["other-survey"]
    named = start(PICTURE, file)
    named.draft.save()
    assert [notice.code for notice in named.warnings] == ["pictures-replaced"]
    assert read_survey(file).pictures[0].samefile(PICTURE)


def test_the_flags_that_read_a_picture_are_saved_with_it(file):
    draft_of(PICTURE.with_name("kelvin_0.04.tiff"), "k.toml", unit="K", scale=0.04).save()
    saved = tomllib.loads(Path("k.toml").read_text("utf-8"))
    assert (saved["format"], saved["unit"], saved["scale"]) == (1, "K", 0.04)


@pytest.mark.parametrize("typed", ["8.4,5", "8,4 x 5", "8.4m × 5m", "8.4 5"])
def test_a_facades_size_may_be_typed_in_several_ways(file, typed):
    draft = draft_of(file)
    draft.reshape(FACADE, Region(polygon=(0, 0, 9, 0, 9, 9, 0, 9)))
    draft.size_facade(typed)
    draft.save()
    assert read_survey(file).facade_size == (8.4, 5)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda draft: draft.rename(Drawing("wall"), " foil"), "name of its own"),
        (lambda draft: draft.rename(Drawing("wall"), " "), "name of its own"),
        (lambda draft: draft.size_facade("8"), "no width and height"),
        (lambda draft: draft.size_facade("0 x 3"), "no width and height"),
        (lambda draft: draft.mark_reference(Drawing("wall"), "warm"), "neither a temperature"),
        (lambda draft: draft.mark_reference(Drawing("wall"), "region:foil"), "can't check itself"),
    ],
)
def test_a_refused_edit_changes_nothing(file, edit, cause):
    draft = draft_of(file)
    with pytest.raises(InputError, match=cause):
        edit(draft)
    assert not draft.unsaved


def test_boards_and_a_plate_follow_their_regions_through_renaming_and_deleting(file):
    file.write_text(f'pictures = "{PICTURE.as_posix()}"\nt-environment = 19.5\n', "utf-8")
    Path("plate.csv").write_text("time,plate (mV)\n2026-01-15 05:00,1.2\n2026-01-15 05:01,1.3\n")
    draft = start(file, None).draft
    low, high = (draft.mark_board(draft.add(BOX)) for _ in range(2))
    assert draft.is_voltage("plate.csv:plate")
    plate = draft.rename(draft.mark_plate(draft.add(BOX), "plate.csv:plate", "62,5"), "beside")
    high = draft.rename(high, "high")
    draft.delete(low)
    draft.save()
    saved = tomllib.loads(file.read_text("utf-8"))
    assert (saved["t-environment"], saved["sensitivity"]) == (["region:high"], 62.5)
    assert saved["measured-flux"] == {"beside": "plate.csv:plate"}
    draft.mark_wall(high)
    draft.mark_excluded(plate)
    draft.save()
    saved = tomllib.loads(file.read_text("utf-8"))
    assert saved["t-environment"] == [19.5] and not saved.get("measured-flux")
