from dataclasses import replace

import cv2
import numpy as np
import pytest
from browser import BROWSER
from houses import walk

import qirt
from qirt.report import write_audit
from radiometry import Placement


@pytest.mark.skipif(not BROWSER, reason="needs Chromium on PATH, or its path in QIRT_BROWSER")
def test_the_slider_fades_the_map_onto_its_place_in_the_photo(tmp_path):
    from playwright.sync_api import sync_playwright

    red = np.full((300, 400, 3), (255, 0, 0), np.uint8)
    # It reaches past the photo's right edge.
    placed = replace(walk("hall")[0], photo=lambda: red, placement=Placement(0.5, 0.25, 1.1, 0.85))
    report, troubles = write_audit(qirt.audit(placed), tmp_path), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_page()
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.goto(report.as_uri())
        shots = []
        for value in ("0", "100"):
            page.locator("input[type=range]").fill(value)
            png = page.locator(".photo .layers").screenshot()
            shots.append(cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_COLOR))
        browser.close()
    rows, columns = shots[0].shape[:2]
    x, y, width, height = cv2.boundingRect((cv2.absdiff(*shots).max(axis=2) > 40).astype(np.uint8))
    found = x / columns, y / rows, (x + width) / columns, (y + height) / rows
    assert found == pytest.approx((0.5, 0.25, 1, 0.85), abs=0.01)
    assert troubles == []
