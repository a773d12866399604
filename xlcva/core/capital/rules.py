"""The editions of the CVA framework."""

from enum import StrEnum


class Rules(StrEnum):
    """SA-CCR is the same under both; BA-CVA and SA-CVA differ."""

    BASEL_2020 = "Basel 2020"
    BASEL_2017 = "Basel 2017"
