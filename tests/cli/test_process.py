"""What only a process of its own shows: its encoding, its arguments and a cap on its memory."""

import os
import struct
import subprocess
import sys
import zlib
from unittest.mock import MagicMock

import numpy as np
import pytest
import tifffile

from qirt_cli import main

CAPPED = (
    "import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)); "
    "from qirt_cli.main import run; run()"
)
AIRS = ("--method", "thermometric", "--t-in", "20", "--t-out", "0")


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    (wall := tmp_path / "wall.toml").write_text("[[layer]]\nthickness = 0.2\nconductivity = 1")
    command = [sys.executable, "-m", "qirt_cli", "wall", wall]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "λ, W/(m·K)" in output.decode("utf-8")


def test_wildcards_are_left_to_us_on_windows(monkeypatch):
    calls = []
    monkeypatch.setattr(main, "app", lambda **options: calls.append(options))
    for name in ("gc", "atexit", "sys"):
        monkeypatch.setattr(main, name, MagicMock())
    main.run()
    assert calls[0]["windows_expand_args"] is False


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
@pytest.mark.parametrize("command", [("info",), ("uvalue", *AIRS), ("screen",)])
def test_a_picture_too_large_for_the_memory_is_refused_as_such(tmp_path, command):
    tile = zlib.compress(np.full((1008, 1008), 18, np.float32).tobytes())
    options = {"shape": (9000, 9000), "dtype": "f4", "tile": (1008, 1008), "compression": "zlib"}
    tifffile.imwrite(tmp_path / "large.tiff", iter([tile] * 81), **options)
    arguments = [sys.executable, "-c", CAPPED, *command, tmp_path / "large.tiff"]
    run = subprocess.run(arguments, capture_output=True, encoding="utf-8")
    assert (run.returncode, "9000×9000 pixels, which take about" in run.stderr) == (1, True)


def test_a_huge_mask_is_refused_by_its_header(qirt, tmp_path):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", 30000, 30000, 8, 0, 0, 0, 0))
    (mask := tmp_path / "mask.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT"))
    np.save(tmp_path / "t.npy", np.full((20, 30), 18.0))
    run = qirt("uvalue", tmp_path / "t.npy", *AIRS, "--region", f"wall={mask}")
    assert "is 30000×30000, and the thermograms are 30×20" in run.stderr


@pytest.mark.parametrize("line", ["a{} = 1", "[a{}]", 'x = {{ "a"{} = 1 }}'])
def test_a_key_thousands_of_dots_deep_is_refused_as_such(qirt, tmp_path, line):
    (wall := tmp_path / "wall.toml").write_text(line.format(' . "b".c' * 20_000))
    assert "over 32 dotted parts" in qirt("wall", wall).stderr
