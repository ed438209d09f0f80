"""What no camera's reader has taken: a matrix, or a file that we can't read and can explain."""

from collections.abc import Iterator

from .._text.decoding import decode_text
from .._text.workbook import is_workbook
from ..frame import COPY_AGAIN, Frame, NotAPicture, Skipped, Unreadable
from ..scaling import Scaling
from .binary import OpenFile
from .flir import png
from .matrix import text as matrix
from .matrix import workbook

_FLIR_SOFTWARE = "FLIR Research Studio or Thermal Studio"
# extension -> what it is, and the program that exports from it
_NOT_AS_NAMED = {
    ".bmt": ("a Testo thermogram", "Testo IRSoft"),
    ".is2": ("a Fluke thermogram", "Fluke SmartView or Fluke Connect"),
    ".irb": ("an InfraTec thermogram", "IRBIS"),
    ".irg": ("an IRG thermogram", "the camera's software"),
}
_CLOSED = {
    ".vmt": ("a Testo video", "Testo IRSoft"),
    ".is3": ("a Fluke video", "Fluke SmartView or Fluke Connect"),
    ".ravi": ("an Optris video", "Optris PIX Connect"),
    ".hrv": ("a HIKMICRO video", "HIKMICRO Analyzer"),
    ".ats": ("a FLIR research recording", _FLIR_SOFTWARE),
    ".sfmov": ("a FLIR research recording", _FLIR_SOFTWARE),
    ".ptw": ("a FLIR research recording", _FLIR_SOFTWARE),
    ".fpf": ("in FLIR's public image format", _FLIR_SOFTWARE),
}
_PICTURE_EXTENSIONS = {".jpg", ".jpeg", ".tif", ".tiff", ".seq", ".csq", ".fff", ".npy"}
_COLOURS = (
    "holds colours, not temperatures. Use the original file from the camera's card, or export "
    "temperatures as TIFF or CSV from the camera's software."
)
_UNKNOWN = (
    "is not a thermogram that can be read. Give a file from the camera's card, or export "
    "temperatures as TIFF, CSV or XLSX from the camera's software."
)


def index_workbook(file: OpenFile, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The pictures in a workbook, if the file is one."""
    if is_workbook(file.path, file.head):
        yield from workbook.index(file.path, file.name, scaling)


def index_text(file: OpenFile, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The pictures in a text. Any other file is refused."""
    _refuse_unless_text(file.head, file.path.suffix.lower())
    yield from matrix.index(file.path, file.name, scaling)


def _refuse_unless_text(head: bytes, extension: str) -> None:
    """Raise why a file that begins with `head` is of no use, unless it may be a matrix."""
    # A file that is named as a thermogram is missed if it is passed over in silence.
    refusal = Unreadable if extension in {*_PICTURE_EXTENSIONS, *_NOT_AS_NAMED} else NotAPicture
    if not head:
        raise refusal(f"is empty. {COPY_AGAIN}")
    if head.startswith(b"version https://git-lfs"):
        raise refusal(
            "is a Git LFS pointer: a few lines of text that stand in for the real file. "
            "Fetch that with `git lfs pull`, or download it from the repository's page."
        )
    if extension in _NOT_AS_NAMED:
        what, program = _NOT_AS_NAMED[extension]
        raise Unreadable(
            f"is named as {what}, but is cut off, damaged, or of a kind that can't be read here. "
            f"{COPY_AGAIN} If that does not help, export the temperatures with {program}."
        )
    if extension in _CLOSED or head.startswith(b"AFF\0"):
        what, program = _CLOSED.get(extension, ("in FLIR's old AFF format", _FLIR_SOFTWARE))
        raise Unreadable(
            f"is {what}, which can't be read here. "
            f"Export the temperatures as TIFF, CSV or XLSX with {program}."
        )
    if head.startswith(png.MAGIC):
        raise refusal(f"is a PNG picture, which {_COLOURS}")
    if head.startswith((b"GIF8", b"RIFF")) or head[4:8] == b"ftyp" or extension == ".bmp":
        raise refusal(f"is an ordinary picture or video, which {_COLOURS}")
    if head.startswith((b"PK\3\4", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")):
        raise refusal("is an archive or a document. Unpack it, or save it as XLSX or CSV.")
    text = decode_text(head)
    if text.lstrip().lower().startswith(("<!doctype html", "<html")):
        raise refusal("is a web page. If it was to be a download, download the file itself.")
    unprintable = sum(not (character.isprintable() or character.isspace()) for character in text)
    if not text or unprintable > len(text) / 20 or head.startswith(b"%PDF"):
        if extension in _PICTURE_EXTENSIONS:
            raise Unreadable(
                f"does not begin as a {extension} file does: it is damaged. {COPY_AGAIN}"
            )
        raise NotAPicture(_UNKNOWN)
    if extension in _PICTURE_EXTENSIONS and not any(map(str.isdigit, text)):
        raise Unreadable(f"holds text, not a picture. {COPY_AGAIN}")
