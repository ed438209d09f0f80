"""What a report says of the job: whom it is for, where, by whom and in what weather."""

from collections.abc import Mapping, Sequence

from .pairs import named_pairs
from .tomlfile import known_key

JOB = ("client", "address", "operator", "construction", "orientation", "weather", "notes")
# A table such as {"client": "A. Smith"}, or texts such as "client=A. Smith".
Job = Mapping[str, object] | Sequence[str] | str


def read_job(job: Job | None) -> dict[str, str]:
    """Each entry as text, in the order of `JOB`."""
    given = {known_key(key, JOB, "`job`"): str(x).strip() for key, x in named_pairs(job or ())}
    return {name: given[name] for name in JOB if name in given}
