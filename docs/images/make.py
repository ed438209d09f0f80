"""Make the manual's pictures from simulated data. The report's needs Chromium.

python docs/images/make.py
"""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle
from PIL import Image

import qirt

HERE = Path(__file__).parent
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"


def keep(name, picture):
    """Save a file or a figure with a palette, which is a third of the size."""
    if isinstance(picture, Figure):
        figure, picture = picture, io.BytesIO()
        figure.savefig(picture, dpi=110)
    Image.open(picture).convert("RGB").quantize(256).save(HERE / f"{name}.png", optimize=True)


def set_up():
    """The room from the side, and the wall as the camera sees it."""
    figure = Figure((9, 3.3))
    side, front = figure.add_axes((0, 0, 0.6, 1)), figure.add_axes((0.6, 0, 0.4, 1))
    for axes, right in ((side, 5.7), (front, 3.8)):
        axes.set(xlim=(0, right), ylim=(-0.35, 3.1), aspect="equal")
        axes.set_axis_off()

    def say(axes, x, y, text, colour=GREY, align="center"):
        axes.text(x, y, text, color=colour, ha=align, va="center", size=9)

    say(side, 2.8, 2.9, "From the side", "black")
    side.plot([0.2, 5.6], [0, 0], color=GREY)
    side.add_patch(Rectangle((4.2, 0), 0.3, 2.6, color="#c9b49c"))
    side.add_patch(Polygon([(0.95, 1.3), (4.2, 2.55), (4.2, 0.05)], color=BLUE, alpha=0.07))
    side.add_patch(Rectangle((0.6, 1.18), 0.35, 0.24, color=BLUE))
    side.plot([0.45, 0.78, 1.1], [0, 1.18, 0], color=BLUE)
    say(side, 0.8, 1.8, "camera,\na picture a minute", BLUE)
    say(side, 2.5, -0.2, "about 3 m, and 15° off square")
    for x, name in ((3.7, "inside logger"), (4.95, "outside logger,\nin the shade")):
        side.add_patch(Circle((x, 1.3), 0.07, color=GREEN))
        say(side, x + (0.2 if x > 4 else -0.45), 1.0, name, GREEN)
    say(front, 1.9, 2.9, "What the camera sees", "black")
    front.add_patch(Rectangle((0.2, 0), 3.4, 2.6, color="#f1e9df"))
    front.add_patch(Rectangle((0.5, 0.6), 1.3, 1.4, fill=False, color=GREY, linestyle="--"))
    say(front, 1.15, 1.65, "region:\nbare wall")
    front.add_patch(Circle((1.15, 0.95), 0.07, color=GREY))
    say(front, 1.15, 0.75, "plate, if any")
    for y, name in ((0.25, "low"), (1.15, "mid"), (2.05, "high")):
        side.add_patch(Rectangle((4.1, y), 0.06, 0.3, color=ORANGE))
        front.add_patch(Rectangle((2.05, y), 0.3, 0.3, color=ORANGE))
        say(front, 2.45, y + 0.15, f"board, {name}", ORANGE, "left")
    return figure


def main(folder):
    def run(*arguments):
        command = [sys.executable, "-m", "qirt_cli", *arguments]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)

    keep("set-up", set_up())
    run("demo", ".")
    run("demo", ".", "--facade")
    keep("mosaic", folder / "facade" / "mosaic" / "mosaic.png")
    keep("facade", folder / "facade" / "results" / "facade_environmental.png")
    run("screen", "survey.toml", "--out", "screening")
    keep("screening", folder / "screening" / "screening.png")
    matplotlib.use("agg")
    picker = qirt.Picker(folder / "survey.toml")
    keep("picker", picker.figure)
    job = "--job=construction=Timber frame", "--job=weather=Calm and dry"
    run("uvalue", "survey.toml", *job, "--out", "results")
    page, shot = (folder / "results" / "report.html").as_uri(), folder / "report.png"
    options = "--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=960,1480"
    browser = shutil.which("chromium") or shutil.which("chrome") or sys.exit("Install Chromium.")
    subprocess.run([browser, *options, f"--screenshot={shot}", page], check=True)
    keep("report", shot)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
