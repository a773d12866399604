"""Sets xlcva up for the current user. It needs only Python's standard library.

    python install.py              install, register with Excel or Calc, and run the sample
    python install.py --test ...   run the tests; further arguments go to pytest
    python install.py --uninstall  remove what the installer added

The libraries go into .venv beside this file, and xlcva runs from this folder: keep it in place.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import venv
from collections.abc import Sequence
from pathlib import Path

OLDEST_PYTHON = (3, 11)
PROJECT = Path(__file__).resolve().parent
ENVIRONMENT = PROJECT / ".venv"
MARKER = "made-by-xlcva-install"
"""A file in the environment. One without it is somebody else's, and is never deleted."""


class Stop(Exception):
    """The installer cannot go on. The message says what to do."""


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--test", action="store_true", help="run the tests, and register nothing")
    mode.add_argument("--uninstall", action="store_true", help="remove what the installer added")
    options, further = parser.parse_known_args(arguments)
    if further and not options.test:
        parser.error("unknown arguments: " + " ".join(further))
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise Stop(
                f"xlcva needs Python 3.11 or later, and this is {sys.version.split()[0]}. "
                "Install a newer one from python.org."
            )
        if options.uninstall:
            return uninstall()
        return test(further) if options.test else install()
    except Stop as reason:
        print(reason, file=sys.stderr)
        return 1


def install() -> int:
    prepare_environment()
    registering = xlcva("install")
    print("\nThe sample book:", flush=True)
    if xlcva("demo") or registering:
        raise Stop("\nxlcva is not ready: see the messages above, and docs/troubleshooting.md.")
    print(f"\nxlcva is ready. Its command is {program('xlcva')}")
    return 0


def test(pytest_arguments: list[str]) -> int:
    prepare_environment("[test]")
    return run([program("python"), "-m", "pytest", "-n", "2", *pytest_arguments], PROJECT)


def uninstall() -> int:
    if Path(sys.prefix).resolve() == ENVIRONMENT:
        raise Stop("This Python is the one to be removed. Type deactivate, and try again.")
    if not ENVIRONMENT.exists():
        print("Nothing is installed from this folder.")
        return 0
    if not succeeds([program("python"), "-P", "-c", "import xlcva.cli"]):
        prepare_environment()  # only xlcva itself knows what it added to the spreadsheets
    if xlcva("uninstall"):
        raise Stop("The environment was kept. Mend what is named above, and try again.")
    if (ENVIRONMENT / MARKER).exists():
        remove_environment()
        print(f"Removed {ENVIRONMENT}")
    return 0


def prepare_environment(extras: str = "") -> None:
    if not succeeds([program("python"), "-m", "pip", "--version"]):
        create_environment()
    print("Installing xlcva and its libraries. The first time takes a few minutes.", flush=True)
    options = ["--quiet", "--disable-pip-version-check", "--editable", "." + extras]
    if run([program("python"), "-m", "pip", "install", *options], PROJECT):
        raise Stop(
            "pip could not install the libraries; its message is above. Close Excel and Calc. "
            "Behind a company proxy, set HTTPS_PROXY or PIP_INDEX_URL. Then try again."
        )


def create_environment() -> None:
    if (ENVIRONMENT / MARKER).exists():
        remove_environment()
    elif ENVIRONMENT.exists():
        raise Stop(f"{ENVIRONMENT} is not a working environment. Move it away, and try again.")
    print(f"Making a Python environment in {ENVIRONMENT}", flush=True)
    try:
        ENVIRONMENT.mkdir()
        (ENVIRONMENT / MARKER).touch()
        venv.create(ENVIRONMENT, symlinks=os.name != "nt")
    except OSError as error:
        raise Stop(f"{error}. Put xlcva in a folder of your own, and try again.") from None
    # Debian's Python comes without ensurepip, but may have a pip of its own.
    own_pip = [sys.executable, "-m", "pip", "--python", str(program("python")), "install", "pip"]
    if not (succeeds([program("python"), "-m", "ensurepip"]) or succeeds(own_pip)):
        raise Stop("This Python has no pip. On Debian or Ubuntu: sudo apt install python3-venv")


def remove_environment() -> None:
    try:
        shutil.rmtree(ENVIRONMENT)
    except OSError:
        (ENVIRONMENT / MARKER).touch()  # what is left is still ours to remove
        raise Stop(f"{ENVIRONMENT} is in use. Close Excel and Calc, and try again.") from None


def program(name: str) -> Path:
    if os.name == "nt":
        return ENVIRONMENT / "Scripts" / f"{name}.exe"
    return ENVIRONMENT / "bin" / name


def xlcva(command: str) -> int:
    return run([program("xlcva"), command])


def run(command: Sequence[str | Path], folder: Path | None = None) -> int:
    return subprocess.run(command, cwd=folder, check=False).returncode


def succeeds(command: Sequence[str | Path]) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
