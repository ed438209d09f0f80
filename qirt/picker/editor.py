"""Drawing regions with the mouse, into a survey file."""

import atexit
import shlex
import sys
import tempfile
import warnings
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from qirt._core.plain import plain_result
from qirt.report.folder import staged
from qirt.report.style import save
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice

from .draft import FACADE
from .grid import grid_figure, how_to_type
from .notebook import Field
from .panel import SIZE
from .preview import Thermometer
from .start import start
from .window import Window

_INLINE = Notice(
    "inline-backend",
    "This notebook shows still pictures (matplotlib's inline backend), which take no mouse. "
    "To draw, run `%pip install ipympl`, restart the kernel, and run `%matplotlib widget` first.",
)
_NO_DISPLAY = Notice(
    "no-display",
    "No window can be opened here. To draw, use a desktop whose Python has tkinter or PyQt6, "
    "with MPLBACKEND unset, or a notebook with `%matplotlib widget`.",
)


def pick(path: str | Path, out: str | Path | None = None, **settings: Any) -> "Picker":
    """Draw regions with the mouse, into a survey file.

    A script waits here until the window is closed; a notebook goes on. With no display, a
    picture with a pixel grid is saved.

    Parameters
    ----------
    path : str or Path
        A thermogram, a folder of them, or a survey file.
    out : str or Path, optional
        The survey file to save to, or a folder for it.
    **settings
        Those of a `Survey`, such as `unit` and `scale`. They are saved too.

    Returns
    -------
    Picker
    """
    picker = Picker(path, out, **settings)
    picker.show()
    for notice in picker.warnings:
        print(f"Warning [{notice.code}]: {notice.message}", file=sys.stderr)
    if picker.grid:
        print(picker.advice)
    return picker


class Picker:
    """The regions of one survey, being drawn. `pick` makes one and shows it.

    Parameters
    ----------
    path : str or Path
        A thermogram, a folder of them, or a survey file.
    out : str or Path, optional
        The survey file to save to, or a folder for it.
    **settings
        Those of a `Survey`, such as `unit` and `scale`. They are saved too.

    Attributes
    ----------
    saved : Path or None
        The file that they were last written to.
    grid : Path or None
        The picture that was saved for want of a display.
    """

    def __init__(self, path: str | Path, out: str | Path | None = None, **settings: Any) -> None:
        begun = start(Path(path), None if out is None else Path(out), **settings)
        self._draft, self._thermometer = begun.draft, Thermometer(begun.draft, begun.frames)
        self._greeting = " ".join(notice.message for notice in begun.warnings)
        self._notices = [*begun.warnings, *self._thermometer.picture.warnings]
        self._view = self._thermometer.view()
        self._window: Window | None = None
        self._kept: Survey | None = None
        self.saved: Path | None = None
        self.grid: Path | None = None

    def __repr__(self) -> str:
        return f"<Picker for {self.path}>"

    @property
    def path(self) -> Path:
        """The survey file that `save` writes."""
        return self._draft.path

    @property
    def survey(self) -> Survey:
        """The settings with the regions as they are now, saved or not."""
        return self._draft.survey

    @property
    def figure(self) -> Figure:
        """The picker's figure; on the Agg canvas if it is not shown."""
        window = self._window or self._fill(FigureCanvasAgg(Figure(figsize=SIZE)).figure)
        return window.panel.figure

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What happened on the way, and what would stop the survey from running."""
        problems = [reading.problem for reading in self._thermometer.view().readings.values()]
        problems += [f"The survey uses a region '{n}': draw it." for n in self._draft.missing()]
        if self.survey.corners and not self.survey.facade_size:
            problems.append(
                "The façade has corners but no size. Give `facade_size='WIDTH,HEIGHT'`."
            )
        return (*self._notices, *(Notice("region-unusable", text) for text in problems if text))

    @property
    def advice(self) -> str:
        """Where the grid picture is, and how to type regions."""
        typing = how_to_type(self._thermometer.picture.shape, str(self.path))
        return f"Saved the picture with a pixel grid: {self.grid}\n{typing}"

    def save(self) -> Path:
        """Write the survey file, keeping all else that it holds."""
        if self._window:
            self._window.settle()
        self._draft.save()
        self.saved = self.path
        return self.path

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        rows, columns = self._thermometer.picture.shape
        readings = self._thermometer.view().readings
        regions = [
            {
                "name": part.name,
                "shape": self._draft.written(region),
                "roles": self._draft.roles(part),
                "temperature": readings[part].mean,
            }
            for part, region in self._draft.parts.items()
            if part != FACADE
        ]
        return plain_result(
            {
                "picture": self._thermometer.picture.name,
                "width": columns,
                "height": rows,
                "saved": self.saved,
                "grid": self.grid,
                "regions": regions,
                "corners": self.survey.corners,
                "facade_size": self.survey.facade_size,
                "warnings": self.warnings,
            }
        )

    def show(self, *, wait: bool | None = None) -> None:
        """Open the window, or save the grid picture if there can be none.

        By default it does not `wait` for the window to close where matplotlib is interactive.
        """
        import matplotlib.pyplot as plt

        try:
            with plt.ioff():
                figure = plt.figure(figsize=SIZE)
        except Exception:  # Each toolkit has its own way to say that it found no display.
            self._save_grid(_NO_DISPLAY)
            return
        canvas: Any = figure.canvas
        backend = plt.get_backend().lower()
        in_browser = any(name in backend for name in ("ipympl", "widget", "nbagg", "notebook"))
        if not (canvas.required_interactive_framework or in_browser or backend == "webagg"):
            plt.close(figure)
            self._save_grid(_INLINE if "inline" in backend else _NO_DISPLAY)
            return
        # matplotlib's own keys would close the window on the q of a name.
        canvas.mpl_disconnect(canvas.manager.key_press_handler_id)
        canvas.manager.set_window_title(f"qirt pick: {self.path}")
        window = self._fill(figure)
        if type(canvas).__module__.startswith("ipympl"):
            Field(window)
        if in_browser or not (wait or (wait is None and not plt.isinteractive())):
            # A kernel may end while the figure is open, and no close event tells of it.
            atexit.register(self._keep_unsaved, aloud=True)
            canvas.mpl_connect("close_event", lambda _: self._keep_unsaved(aloud=True))
            canvas.manager.show()
            return
        try:
            with warnings.catch_warnings(), suppress(KeyboardInterrupt):
                warnings.filterwarnings("ignore", "Glyph .* missing from")
                plt.show(block=True)
        finally:
            self._keep_unsaved()

    def _fill(self, figure: Figure) -> Window:
        def close() -> None:
            import matplotlib.pyplot as plt

            plt.close(figure)

        self._window = Window(
            figure,
            self._draft,
            self._thermometer,
            save=self.save,
            close=close,
            greeting=self._greeting,
        )
        if figure.canvas.manager is None:
            figure.canvas.mpl_connect("close_event", lambda _: self._keep_unsaved())
        return self._window

    def _save_grid(self, why: Notice) -> None:
        grid = self.path.with_name(f"{self.path.stem}_grid.png")
        with staged(grid.parent, self.survey.other_files) as scratch:
            save(grid_figure(self._view, self._thermometer.picture.name), scratch / grid.name)
        self.grid = grid
        self._notices.append(why)
        if why is _INLINE and "IPython" in sys.modules:
            display = sys.modules["IPython"].display
            if sys.modules["IPython"].get_ipython():
                display.display(display.Image(grid.read_bytes()))

    def _keep_unsaved(self, *, aloud: bool = False) -> None:
        """Closing may mean "discard" or "done": so lose neither the file nor the drawing."""
        with suppress(InputError):
            if self._window:
                self._window.settle()
        if not self._draft.unsaved or self._kept is self.survey:
            return
        self._kept = self.survey
        if not self.path.exists():
            with suppress(InputError):
                self.save()
                return
        notice = Notice("not-saved", f"{self.path} lacks your last changes. {self._rescue()}")
        self._notices.append(notice)
        if aloud:
            print(f"Warning [{notice.code}]: {notice.message}", file=sys.stderr)

    def _rescue(self) -> str:
        for folder in (self.path.parent, Path(tempfile.gettempdir())):
            names = (f"{self.path.stem}.unsaved{f'-{n}' * (n > 1)}.toml" for n in count(1))
            copy = next(folder / name for name in names if not (folder / name).exists())
            with suppress(InputError):
                self._draft.save_copy(copy)
                return f"They are kept in {copy}: use that file, or delete it."
        drawn = (f"{part.name}={region}" for part, region in self._draft.parts.items())
        return f"No copy could be written either. The regions are: {shlex.join(drawn)}"
