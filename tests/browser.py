"""Chromium for the page tests. `python -m tests.browser` installs one if none is on the PATH."""

import os
import shutil
import subprocess
import sys


def chromium_on_path():
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


def install():
    # Root is usually a bare container, which lacks the libraries that Playwright's own build needs.
    if shutil.which("apt-get") and os.geteuid() == 0:
        commands = [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", "chromium"]]
    else:
        commands = [[sys.executable, "-m", "playwright", "install", "chromium"]]
    if any(subprocess.run(command).returncode for command in commands):
        print("Chromium could not be installed, so the page tests will be skipped.", file=sys.stderr)


if __name__ == "__main__" and not chromium_on_path():
    install()
