"""CVA capital on the exposures of any method, and the methods side by side."""

import math
from collections.abc import Mapping, Sequence
from enum import StrEnum

from xlcva.book.capital.exposure_tables import Method, ead
from xlcva.book.capital.portfolio import Portfolio, obligors
from xlcva.book.result import Result
from xlcva.core.capital.bacva import bacva
from xlcva.core.capital.charge_2011 import standardised_charge
from xlcva.core.capital.cva_inputs import Obligor, SetExposure
from xlcva.core.capital.positions import Clearing
from xlcva.core.capital.ratings import Rating
from xlcva.core.capital.rules import Rules

COMPARED = (Method.SACCR, Method.SIMPLIFIED, Method.ORIGINAL, Method.CEM)


class ComparisonView(StrEnum):
    SUMMARY = "Summary"
    NETTING_SETS = "Netting sets"


def set_exposures(portfolio: Portfolio, method: Method) -> list[SetExposure]:
    """One for each netting set, by any method but IMM."""
    return [
        SetExposure(held.name, ead(held, method), held.effective_maturity)
        for held in portfolio.netting_sets
    ]


def covered(portfolio: Portfolio, exposures: Sequence[SetExposure]) -> list[Obligor]:
    """The counterparties that bear CVA capital: all but central counterparties (MAR50.5)."""
    pairs = [
        (held.counterparty, exposure)
        for held, exposure in zip(portfolio.netting_sets, exposures, strict=True)
        if held.clearing is not Clearing.CCP and (held.positions or exposure.ead)
    ]
    return obligors(pairs, portfolio.standings)


def comparison(
    portfolio: Portfolio, view: ComparisonView, modelled: Sequence[SetExposure] | None = None
) -> Result:
    """`modelled` holds each netting set's IMM exposure, if there was a simulation."""
    exposures: dict[Method, Sequence[SetExposure]] = {
        method: set_exposures(portfolio, method) for method in COMPARED
    }
    if modelled is not None:
        exposures[Method.IMM] = modelled
    if view is ComparisonView.NETTING_SETS:
        return _by_netting_set(portfolio, exposures)
    return Result.from_rows(
        ("Method", "EAD", "BA-CVA 2020", "BA-CVA 2017", "Charge of 2011", "Note"),
        (
            (method.value, math.fsum(e.ead for e in found), *_charges(covered(portfolio, found)))
            for method, found in exposures.items()
        ),
    )


def _by_netting_set(
    portfolio: Portfolio, exposures: Mapping[Method, Sequence[SetExposure]]
) -> Result:
    eads = {method.value: [e.ead for e in found] for method, found in exposures.items()}
    names = {
        "Netting set": [held.name for held in portfolio.netting_sets],
        "Counterparty": [held.counterparty for held in portfolio.netting_sets],
    }
    return Result.from_columns({**names, **eads}).with_total(eads)


def _charges(names: Sequence[Obligor]) -> tuple[float | str | None, ...]:
    basic = [bacva(names, (), rules).capital for rules in (Rules.BASEL_2020, Rules.BASEL_2017)]
    if unrated := [obligor.name for obligor in names if obligor.rating is Rating.UNRATED]:
        return *basic, None, f"The charge of 2011 needs a rating for {unrated[0]}."
    return *basic, standardised_charge(names).capital, None
