"""The browser in which reports are tried, if there is one."""

import os
import shutil

NAMES = ("chromium", "chromium-browser", "google-chrome", "msedge")
BROWSER = os.environ.get("QIRT_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
