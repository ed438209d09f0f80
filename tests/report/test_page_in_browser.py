import os
import re
import shutil

import pytest
from surveys import REGIONS, analysed, simulation

from qirt import write_results

NAMES = ("chromium", "chromium-browser", "google-chrome", "msedge")
BROWSER = os.environ.get("QIRT_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)


@pytest.mark.skipif(not BROWSER, reason="needs Chromium on PATH, or its path in QIRT_BROWSER")
def test_pointing_at_the_map_reads_its_value(tmp_path):
    from playwright.sync_api import sync_playwright

    truth = simulation(frames=3)
    name = "</script><img src=x onerror=alert(1)>"
    result = analysed(truth, region=REGIONS | {name: "0,0,9,9"})
    report = write_results(result, tmp_path)
    troubles, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_page()
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        area = page.locator(".pixels").first
        box = area.bounding_box()
        for x, y in ((40, 60), (90, 5), (159, 119)):
            area.hover(
                position={"x": box["width"] * (x + 0.5) / 160, "y": box["height"] * (y + 0.5) / 120}
            )
            text = page.locator("#readout").inner_text()
            u, spread, t = map(float, re.findall(r"-?\d+\.\d+", text))
            assert f"x {x}, y {y}" in text
            assert u == pytest.approx(result.u["tejedor"][y, x], abs=1e-3)
            assert u == pytest.approx(truth.u_map[y, x], rel=0.05)
            assert spread == pytest.approx(result.uncertainty["tejedor"][y, x], abs=1e-3)
            assert t == pytest.approx(result.temperature[y, x], abs=0.01)
        assert name in page.locator("table").first.inner_text()
        browser.close()
    assert troubles == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
