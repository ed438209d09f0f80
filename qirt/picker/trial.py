"""A first look at a draft's U-values: the real analysis, on a few of its pictures."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from qirt.logs.sources import Logged, Reader, Source
from qirt.survey.frames.listing import Frames
from qirt.survey.model.averages import FITTED
from qirt.survey.model.estimate import Estimate
from qirt.survey.pipeline.analysis import measure
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Thermogram


@dataclass(frozen=True)
class Trial:
    """The leading method's `estimates` by region, and a `note` on them or on why there are none."""

    note: str
    estimates: Mapping[str, Estimate] = field(default_factory=dict)


class Trials:
    """Analyses the first, middle and last of some frames, so that a click is answered at once."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames.frames
        self._reader = Reader(None if frames.times is None else frames.times[0].item())
        self._last: tuple[Survey, Trial] | None = None

    def of(self, survey: Survey) -> Trial:
        """What the survey gives as it stands."""
        if self._last is None or self._last[0] is not survey:
            self._last = survey, self._tried(survey)
        return self._last[1]

    @cached_property
    def _pictures(self) -> list[Thermogram]:
        pictures, last = [], len(self._frames) - 1
        for index in sorted({0, last // 2, last}):
            with suppress(InputError):
                pictures.append(self._frames[index].load())
        return pictures

    def _with_logs_read(self, survey: Survey) -> Survey:
        """The air's logs are the long ones, and would otherwise be read anew for every edit."""

        def read(source: Source | None) -> Source | None:
            if not isinstance(source, Logged):
                return source
            return self._reader.column(source, "temperature")

        reference = {name: read(source) for name, source in survey.reference.items()}
        airs = {"t_in": read(survey.t_in), "t_out": read(survey.t_out)}
        return survey.model_copy(update={**airs, "reference": reference})

    def _tried(self, survey: Survey) -> Trial:
        if survey.t_in is None or survey.t_out is None:
            return Trial("To see U-values here, give the air temperatures: `t_in` and `t_out`.")
        if not survey.region:
            return Trial("")
        if survey.average in FITTED:
            # A fit needs days of pictures.
            survey = survey.model_copy(update={"average": "ratio"})
        try:
            result = measure(self._with_logs_read(survey), self._pictures, workers=1)
        except InputError as error:
            return Trial(f"No U-value yet. {error}")
        estimates = {each.region: each for each in result.results if each.method == result.method}
        if result.lead.quality == "unusable":
            why = " ".join([*result.lead.reasons[:1], *result.next_steps[:1]])
            return Trial(f"No usable U-value yet. {why}", estimates)
        used, count = len(result.history.names), len(self._frames)
        sample = f", from {used} of the {count} pictures" if used < count else ""
        note = (
            f"U in W/(m²·K) by {result.method}{sample}. qirt uvalue gives the result and warnings."
        )
        return Trial(note, estimates)
