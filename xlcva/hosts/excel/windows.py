"""Excel on this PC: whether it is there, and what in Windows or Office would stop the add-in."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

EXCEL_PROGRAM = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
_OFFICE_ROOTS = (r"Software\Policies\Microsoft\Office\16.0", r"Software\Microsoft\Office\16.0")
_DEFENDER_ROOTS = (r"SOFTWARE\Policies\Microsoft", r"SOFTWARE\Microsoft")
_DEFENDER_RULES = r"Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_BLOCKING_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": (
        "Block all Office applications from creating child processes"
    ),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_TRUST_CENTER = "under File > Options > Trust Center > Trust Center Settings"
_BLOCKING_SETTINGS = {
    ("Common", "vbaoff"): "VBA is switched off in Office. Ask your IT department to allow it.",
    (r"Excel\Security", "disablealladdins"): (
        f"Excel is set to disable all add-ins. Clear that {_TRUST_CENTER} > Add-ins."
    ),
    (r"Excel\Security", "requireaddinsig"): (
        f"Excel runs only signed add-ins. Clear that {_TRUST_CENTER} > Add-ins, or ask your IT "
        "department to sign xlcva.xlam."
    ),
    (r"Excel\Security\Trusted Locations", "alllocationsdisabled"): (
        f"Excel trusts no folder, not even its own XLSTART. Clear that {_TRUST_CENTER} > Trusted "
        "Locations."
    ),
}


def registry(key: str) -> dict[str, Any]:
    """A key's values by lower-case name; the user's own override the machine's."""
    values: dict[str, Any] = {}
    if sys.platform == "win32":
        import winreg

        for root in (winreg.HKEY_LOCAL_MACHINE, winreg.HKEY_CURRENT_USER):
            try:
                with winreg.OpenKey(root, key) as opened:
                    for index in range(winreg.QueryInfoKey(opened)[1]):
                        name, value, _ = winreg.EnumValue(opened, index)
                        values[name.lower()] = value
            except OSError:
                continue
    return values


def find_startup_folder() -> Path | None:
    """The user's XLSTART folder, whose add-ins Excel trusts and loads, if Excel is installed."""
    installed = registry(EXCEL_PROGRAM) or registry(r"Software\Classes\Excel.Application\CLSID")
    return startup_folder() if installed else None


def startup_folder() -> Path | None:
    application_data = os.environ.get("APPDATA")
    return Path(application_data, "Microsoft", "Excel", "XLSTART") if application_data else None


def obstacles() -> Iterator[str]:
    """Each cause with its cure."""
    if "windowsapps" in str(registry(EXCEL_PROGRAM).get("", "")).lower():
        yield (
            "This Office came from the Microsoft Store, and cannot reach Python. Install it from "
            "your Microsoft account's page instead."
        )
    for (section, name), message in _BLOCKING_SETTINGS.items():
        settings = [registry(rf"{root}\{section}").get(name) for root in _OFFICE_ROOTS]
        if next((value for value in settings if value is not None), 0) == 1:  # a policy comes first
            yield message
    disabled = registry(rf"{_OFFICE_ROOTS[1]}\Excel\Resiliency\DisabledItems").values()
    if any("xlcva".encode("utf-16-le") in v.lower() for v in disabled if isinstance(v, bytes)):
        yield (
            "Excel has disabled the add-in after a crash. Enable it under File > Options > "
            "Add-ins > Manage: Disabled Items."
        )
    rules = [registry(rf"{root}\{_DEFENDER_RULES}") for root in _DEFENDER_ROOTS]
    for rule, title in _BLOCKING_RULES.items():
        if any(str(states.get(rule)) in ("1", "6") for states in rules):  # block, or warn
            yield (
                f'Microsoft Defender enforces "{title}". Ask your IT department to exclude '
                f"xlcva.xlam and {sys.prefix}."
            )
