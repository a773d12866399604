"""What kind of commodity a name stands for."""

import re
from itertools import pairwise
from typing import NamedTuple

from xlcva.core.capital.positions import Subclass


class Kind(NamedTuple):
    subclass: Subclass
    commodity_type: str
    """Trades on one type offset in full, whatever the grade or the place (CRE52.70)."""


_WORDS = {
    Subclass.ELECTRICITY: {"Electricity": "power baseload"},
    Subclass.OIL_AND_GAS: {
        "Crude oil": "oil crude brent wti dubai",
        "Natural gas": "gas ttf nbp lng",
        "Gasoil": "diesel",
        "Gasoline": "petrol",
        "Jet fuel": "jet kerosene",
        "Heating oil": "",
        "Fuel oil": "",
        "Coal": "",
    },
    Subclass.GOLD: {"Gold": "xau"},
    Subclass.PRECIOUS_METALS: {"Silver": "xag", "Platinum": "xpt", "Palladium": "xpd"},
    Subclass.METALS: {
        "Aluminium": "aluminum",
        **dict.fromkeys(("Copper", "Iron", "Lead", "Nickel", "Steel", "Tin", "Zinc"), ""),
    },
    Subclass.AGRICULTURAL: {
        "Corn": "maize",
        "Soybeans": "soy soya soybean",
        **dict.fromkeys(("Cattle", "Cocoa", "Coffee", "Cotton", "Milk", "Rapeseed"), ""),
        **dict.fromkeys(("Rice", "Salmon", "Sugar", "Wheat", "Palm oil", "Soybean oil"), ""),
    },
    Subclass.OTHER: {"Freight": "", "Carbon": "eua emissions"},
}
_KINDS = {
    word: Kind(subclass, name)
    for subclass, types in _WORDS.items()
    for name, words in types.items()
    for word in (name.lower(), *words.split())
} | {"gas oil": Kind(Subclass.OIL_AND_GAS, "Gasoil")}
_CLASS_WORDS = {
    "energy": Subclass.OIL_AND_GAS,
    "metal": Subclass.METALS,
    "agricultural": Subclass.AGRICULTURAL,
    "other": Subclass.OTHER,
}
CURE = (
    "Put the commodity (such as oil, gas, power, gold, copper or wheat) or its class "
    f"({', '.join(_CLASS_WORDS)}) in the name."
)


def commodity_kind(name: str) -> Kind | None:
    """By the words in the name, a pair before a single one. None if they do not settle it."""
    words = re.findall(r"[a-z]+", name.lower())
    pairs = [f"{first} {second}" for first, second in pairwise(words)]
    for candidates in (pairs, words):
        kinds = {_KINDS[word] for word in candidates if word in _KINDS}
        if len(kinds) == 1:
            return kinds.pop()
        if kinds:
            break
    classes = {_CLASS_WORDS[word] for word in words if word in _CLASS_WORDS}
    return Kind(classes.pop(), name) if len(classes) == 1 else None
