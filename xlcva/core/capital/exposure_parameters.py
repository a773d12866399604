"""The supervisory parameters of the exposure methods: SA-CCR, the EU's methods, CEM and IMM."""

from typing import NamedTuple

from xlcva.core.capital.positions import COMMODITY_SETS, AssetClass, Subclass

ALPHA = 1.4
LOWEST_OWN_ALPHA = 1.2

# SA-CCR (CRE52)
MULTIPLIER_FLOOR = 0.05
DURATION_RATE = 0.05
BUSINESS_DAYS_A_YEAR = 250
SHORTEST_PERIOD = 10 / BUSINESS_DAYS_A_YEAR
MARGINED_SCALE = 1.5
MARGIN_PERIOD_DAYS = 10
CLIENT_MARGIN_PERIOD_DAYS = 5
LONG_MARGIN_PERIOD_DAYS = 20
LARGE_SET_TRADES = 5000
TOLERATED_DISPUTES = 2
ADJACENT_BUCKET_CORRELATION = 0.7
DISTANT_BUCKET_CORRELATION = 0.3
BASIS_SCALE = 0.5
VOLATILITY_SCALE = 5.0
LOWEST_SHIFTED_RATE = 0.001


class Supervisory(NamedTuple):
    factor: float
    correlation: float | None
    volatility: float


SUPERVISORY = {
    Subclass.RATES: Supervisory(0.005, None, 0.50),
    Subclass.INFLATION: Supervisory(0.005, None, 0.50),
    Subclass.FX: Supervisory(0.04, None, 0.15),
    Subclass.AAA: Supervisory(0.0038, 0.5, 1.00),
    Subclass.AA: Supervisory(0.0038, 0.5, 1.00),
    Subclass.A: Supervisory(0.0042, 0.5, 1.00),
    Subclass.BBB: Supervisory(0.0054, 0.5, 1.00),
    Subclass.BB: Supervisory(0.0106, 0.5, 1.00),
    Subclass.B: Supervisory(0.016, 0.5, 1.00),
    Subclass.CCC: Supervisory(0.06, 0.5, 1.00),
    Subclass.INVESTMENT_GRADE_INDEX: Supervisory(0.0038, 0.8, 0.80),
    Subclass.SPECULATIVE_GRADE_INDEX: Supervisory(0.0106, 0.8, 0.80),
    Subclass.SINGLE_NAME: Supervisory(0.32, 0.5, 1.20),
    Subclass.INDEX: Supervisory(0.20, 0.8, 0.75),
    **dict.fromkeys(COMMODITY_SETS, Supervisory(0.18, 0.4, 0.70)),
    Subclass.ELECTRICITY: Supervisory(0.40, 0.4, 1.50),
}
"""CRE52.72."""

# The EU's simplified SA-CCR and original exposure method (CRR articles 281 and 282)
SIMPLIFIED_UNMARGINED_FACTOR = 1.0
SIMPLIFIED_MARGINED_FACTOR = 0.42
ORIGINAL_EXPOSURE_FACTORS = {
    AssetClass.RATES: 0.005,
    AssetClass.CREDIT: 0.06,
    AssetClass.FX: 0.04,
    AssetClass.EQUITY: 0.32,
    AssetClass.COMMODITY: 0.18,
}
"""Those of rates and credit are for each year of residual maturity."""
ORIGINAL_EXPOSURE_ELECTRICITY = 0.40

# The current exposure method (Basel II, annex 4)
CEM_GROSS_SHARE = 0.4
CEM_CLEARED_GROSS_SHARE = 0.15
CEM_FACTORS = {
    **dict.fromkeys((Subclass.RATES, Subclass.INFLATION), (0.0, 0.005, 0.015)),
    **dict.fromkeys(COMMODITY_SETS, (0.10, 0.12, 0.15)),
    **dict.fromkeys((Subclass.FX, Subclass.GOLD), (0.01, 0.05, 0.075)),
    Subclass.PRECIOUS_METALS: (0.07, 0.07, 0.08),
    **dict.fromkeys((Subclass.SINGLE_NAME, Subclass.INDEX), (0.06, 0.08, 0.10)),
    **dict.fromkeys(
        (Subclass.AAA, Subclass.AA, Subclass.A, Subclass.BBB, Subclass.INVESTMENT_GRADE_INDEX),
        (0.05, 0.05, 0.05),
    ),
    **dict.fromkeys(
        (Subclass.BB, Subclass.B, Subclass.CCC, Subclass.SPECULATIVE_GRADE_INDEX),
        (0.10, 0.10, 0.10),
    ),
}
"""For residual maturities of up to one year, up to five years, and longer."""
