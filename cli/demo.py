"""`qirt demo`: a simulated survey, analysed like any other."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import console
from .uvalue import print_result

if TYPE_CHECKING:
    from qirt import SurveyResult


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(
        "qirt-demo"
    ),
    facade: Annotated[
        bool, typer.Option("--facade", help="Stitch and map a façade, in DIR/facade.")
    ] = False,
    json: console.Json = False,
) -> None:
    """Write a simulated survey, analyse it, and show the truth beside the result."""
    with console.plain_errors():
        if facade:
            _facade(folder / "facade", json)
        else:
            _room(folder, json)


def _room(folder: Path, json: bool) -> None:
    from qirt.report.drawing.raster import map_for_page
    from qirt.report.folder import staged
    from qirt.report.survey_maps import uncertainty_map
    from qirt.simulate.demo import DEMO, REGIONS, write_demo

    file = write_demo(folder)
    result, report = _analysed(file)
    # Only the leading method gets this figure, and tejedor's is one of the demo's released files.
    with staged(report.parent) as scratch:
        drawn = map_for_page(uncertainty_map(result, "tejedor"))
        (scratch / "uncertainty_tejedor.png").write_bytes(drawn["png"])
    truth = {name: DEMO.u[name] for name in REGIONS}
    if json:
        console.print_json({**result.to_dict(), "simulated": True, "truth": truth})
        return
    console.print_line(
        f"Wrote a simulated survey to {folder}: pictures, flat pictures, logs and a survey file.\n"
        "The room's air is layered, the weather changes, the camera drifts and reads unevenly,\n"
        "and someone walks past. The method environmental reads three foam boards. For\n"
        "comparison, tejedor reads foil and paper. Now running:\n\n"
        f"  qirt uvalue {file} --out {report.parent}\n"
    )
    print_result(result)
    _print_truth(_region_rows(result, truth), report)


def _facade(folder: Path, json: bool) -> None:
    import qirt
    from qirt.report import write_mosaic
    from qirt.report.stitch import described
    from qirt.simulate import demo_facade

    pictures = demo_facade.write_sweep(folder)
    with console.progress_bar("Stitching") as progress:
        mosaic = qirt.stitch(pictures, progress=progress)
    stitched = write_mosaic(mosaic, folder / "mosaic").parent
    file = demo_facade.write_facade_survey(folder, {x.file: x.homography for x in mosaic.pictures})
    result, report = _analysed(file)
    truth, whole = demo_facade.true_regions(), demo_facade.true_facade()
    if json:
        truths = {"truth": truth, "facade_truth": whole}
        console.print_json({**result.to_dict(), "simulated": True, **truths})
        return
    sweep = demo_facade.FACADE
    console.print_line(
        f"Wrote a simulated sweep to {folder}: {len(sweep.offsets)} hand-held pictures of a "
        f"façade, and an air log.\nThe camera drifts by {sweep.drift:g} K, and its corners read "
        f"{sweep.shading:g} K too warm. Now running:\n\n"
        f"  qirt stitch {pictures} --out {stitched}\n\n{described(mosaic)}\n\n"
        "The survey file marks the corners and the windows on that mosaic, and gives the plain\n"
        "wall the U-value calculated from its layers.\n\n"
        f"  qirt uvalue {file} --out {report.parent}\n"
    )
    print_result(result)
    rows = _region_rows(result, {k: u for k, u in truth.items() if k not in result.survey.known_u})
    for each in result.facade.results if result.facade else ():
        loss = each.heat_loss, each.heat_loss_uncertainty
        rows += [
            ["whole façade", each.method, *_compared(whole["u"], each.u, each.uncertainty)],
            ["its heat loss, W/K", each.method, *_compared(whole["heat_loss"], *loss, ".1f")],
        ]
    _print_truth(rows, report)


def _analysed(file: Path) -> tuple["SurveyResult", Path]:
    """A survey file's result, and its report."""
    import qirt

    with console.progress_bar("Frames") as progress:
        result = qirt.analyse(qirt.read_survey(file), progress=progress)
    return result, qirt.write_results(result, file.parent / "results")


def _region_rows(result: "SurveyResult", truth: Mapping[str, float]) -> list[list[str]]:
    return [
        [each.region, each.method, *_compared(truth[each.region], each.u, each.uncertainty)]
        for each in result.results
        if each.region in truth
    ]


def _compared(true: float, found: float, uncertainty: float, form: str = ".3f") -> list[str]:
    holds = "yes" if abs(found - true) <= uncertainty else "no"
    return [
        *(format(x, form) for x in (true, found, uncertainty)),
        f"{found / true - 1:+.1%}",
        holds,
    ]


def _print_truth(rows: Iterable[list[str]], report: Path) -> None:
    header = ["Simulated region", "Method", "True", "Found", "± (95%)", "Error", "Interval holds"]
    console.print_table(header, rows, left=2, title="\nBeside the truth, U in W/(m²·K):")
    console.print_line(f"\nOpen the report: {report}")
