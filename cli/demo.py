"""`qirt demo`: a simulated survey, analysed like any other."""

from pathlib import Path
from typing import Annotated

import typer

from . import console
from .uvalue import print_result


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(
        "qirt-demo"
    ),
    json: console.Json = False,
) -> None:
    """Write a simulated survey, analyse it, and show the truth beside the result."""
    import qirt
    from qirt.simulate.demo import DEMO, write_demo

    with console.plain_errors():
        file = write_demo(folder)
        with console.progress_bar("Frames") as progress:
            result = qirt.analyse(qirt.read_survey(file), progress=progress)
        report = qirt.write_results(result, folder / "results")
    truth = {each.region: DEMO.u[each.region] for each in result.results}
    if json:
        console.print_json({**result.to_dict(), "simulated": True, "truth": truth})
        return
    console.print_line(
        f"Wrote a simulated survey to {folder}: FLIR JPEGs, an air log and a survey file.\n"
        "Its camera reads too warm, and someone walks past. Now running:\n\n"
        f"  qirt uvalue {file} --out {report.parent}\n"
    )
    print_result(result)
    rows = [
        [each.region, f"{true:.3f}", f"{each.u:.3f}", f"{each.u / true - 1:+.1%}"]
        for each, true in zip(result.results, truth.values(), strict=True)
    ]
    console.print_line()
    console.print_table(["Simulated region", "True U", "Measured U", "Error"], rows)
    console.print_line(f"\nOpen the report: {report}")
