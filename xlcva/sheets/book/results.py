"""The sheets of results. One more entry here adds a sheet to the template, the report, or both."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from xlcva.book.analyses.calibration import calibration
from xlcva.book.analyses.check import findings_table
from xlcva.book.analyses.cva import cva, cva_periods
from xlcva.book.analyses.exposure import exposure
from xlcva.book.analyses.valuation import npv
from xlcva.book.book import Book
from xlcva.book.capital.analyses import bacva, saccr
from xlcva.book.capital.cva_tables import CvaView
from xlcva.book.capital.ead_tables import View
from xlcva.book.result import Result
from xlcva.sheets.kit import AMOUNT, GENERAL, decimals, percent


@dataclass(frozen=True)
class ResultSheet:
    name: str
    title: str
    note: str
    analysis: Callable[[Book], Result] | None
    """Fills the sheet in the report. If it refuses the book, the sheet says why."""
    formula: tuple[str, ...] = ()
    """Fills it in the template: a function, then its arguments after the four tables."""
    room: int = 300
    """The rows that the template keeps for it in a spreadsheet that does not spill."""
    applies: Callable[[Book], bool] = lambda book: True


RESULT_SHEETS = (
    ResultSheet(
        "CVA",
        "CVA and DVA by counterparty",
        "CVA and DVA are positive amounts, and Adjusted value is NPV - CVA + DVA. Each error is "
        "one standard error of the simulation.",
        cva,
        ("CVA",),
    ),
    ResultSheet(
        "Values",
        "Value of each trade",
        "Before credit adjustments, in the reporting currency. Gap is NPV less the counterparty's "
        "own figure.",
        npv,
        ("NPV",),
        room=1000,
    ),
    ResultSheet(
        "Exposure",
        "Exposure of the whole book",
        "After netting and collateral. EE is what we expect to be owed, ENE what we expect to owe, "
        "and PFE a high quantile of what we are owed.",
        exposure,
        ("EXPOSURE",),
        room=600,
    ),
    ResultSheet(
        "CVA periods",
        "The CVA and DVA sums, period by period",
        "In each row, CVA is Discounted EE x Default probability x LGD, and DVA is the same "
        "product of the three columns before it. A counterparty's rows add up to its figures on "
        "the CVA sheet.",
        cva_periods,
    ),
    ResultSheet(
        "SA-CCR",
        "Exposure at default under SA-CCR",
        "EAD is 1.4 x (RC + PFE), where RC is the replacement cost and this PFE is Multiplier x "
        "Add-on.",
        saccr,
        ("SACCR",),
    ),
    ResultSheet(
        "SA-CCR steps",
        "SA-CCR for each netting set, step by step",
        "Rule is the paragraph of the Basel Framework.",
        partial(saccr, view=View.STEPS),
    ),
    ResultSheet(
        "SA-CCR hedging sets",
        "SA-CCR add-ons by hedging set",
        "A netting set's add-on is the sum of those of its hedging sets.",
        partial(saccr, view=View.HEDGING_SETS),
    ),
    ResultSheet(
        "SA-CCR trades",
        "SA-CCR effective notional of each trade",
        "Effective notional is Adjusted notional x Delta x Maturity factor. Times are in years.",
        partial(saccr, view=View.TRADES),
    ),
    ResultSheet(
        "BA-CVA",
        "CVA capital under the basic approach",
        "SCVA is a counterparty's stand-alone figure. Capital allows for diversification, so only "
        "the total has it.",
        bacva,
        ("BACVA",),
    ),
    ResultSheet(
        "BA-CVA steps",
        "From SCVA to capital, step by step",
        "Rule is the paragraph of the Basel Framework.",
        partial(bacva, view=CvaView.STEPS),
    ),
    ResultSheet(
        "BA-CVA netting sets",
        "SCVA of each netting set",
        "SCVA is Risk weight x Effective maturity x EAD x Discount factor / 1.4.",
        partial(bacva, view=CvaView.NETTING_SETS),
    ),
    ResultSheet(
        "Calibration",
        "The model against the swaption volatilities",
        "Normal volatilities, as quoted and as the fitted Hull-White model gives them.",
        calibration,
        applies=lambda book: bool(book.fits),
    ),
    ResultSheet(
        "Checks",
        "Checks on the inputs",
        "An error stops the figures, a warning deserves a look, and a default stands in for "
        "something that was not given. Row is the row of the input sheet.",
        lambda book: findings_table(book.notes),
        ("CHECK",),
    ),
)


def _each(number_format: str, headers: str) -> dict[str, str]:
    return dict.fromkeys(headers.split(", "), number_format)


FORMATS = {
    **_each(AMOUNT, "NPV, CVA, DVA, Adjusted value, CVA error, DVA error, Accrued interest"),
    **_each(AMOUNT, "Clean value, Counterparty MtM, Gap, EE, ENE, Discounted EE, Discounted ENE"),
    **_each(AMOUNT, "PFE, Peak PFE, EPE, Effective EE, Discounted EE error, MtM, Collateral, RC"),
    **_each(AMOUNT, "Add-on, EAD, SCVA, SNH, HMA, Capital, RWA"),
    **_each(decimals(2), "Time, Effective maturity, Market (bp), Model (bp), Difference (bp)"),
    **_each(decimals(4), "Multiplier, Discount factor, Value, Mean reversion"),
    **_each(percent(1), "LGD, Own LGD, Risk weight, Correlation"),
    **_each(percent(5), "Default probability, Own default probability"),
    "Volatility": percent(4),
    "Supervisory factor": percent(2),
    "Row": GENERAL,
}
"""By header. Any other column takes a format that suits its values."""
