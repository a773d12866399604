"""The internal model method's workings as tables."""

from xlcva.book.result import Result
from xlcva.core.capital.imm import Imm

PROFILE_COLUMNS = (
    *("Time", "EE", "Effective EE", "Discount factor"),
    *("Years within the first", "Years after the first", "Rule"),
)


def figure_table(result: Imm) -> Result:
    return Result.from_rows(
        ("Step", "Value", "Rule"),
        [
            ("Current exposure", result.expected_exposure[0], "CRE53.12"),
            ("Horizon", result.horizon, "CRE53.13"),
            ("Effective EPE", result.effective_epe, "CRE53.13"),
            ("Alpha", result.alpha, "CRE53.14"),
            ("EAD", result.ead, "CRE53.11"),
            ("Effective maturity", result.effective_maturity, "CRE53.20"),
        ],
    )


def profile_table(result: Imm) -> Result:
    columns = (
        *(result.times, result.expected_exposure, result.effective_ee, result.discount_factors),
        *(result.first_year_steps, result.later_steps),
    )
    rows = ((*row, "CRE53.12, 53.13, 53.20") for row in zip(*columns, strict=True))
    return Result.from_rows(PROFILE_COLUMNS, rows)
