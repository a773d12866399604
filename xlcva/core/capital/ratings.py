"""Credit ratings and the sectors of the CVA framework."""

from enum import StrEnum


class Rating(StrEnum):
    """A long-term letter grade without its notch."""

    AAA = "AAA"
    AA = "AA"
    A = "A"
    BBB = "BBB"
    BB = "BB"
    B = "B"
    CCC = "CCC"
    CC = "CC"
    C = "C"
    D = "D"
    UNRATED = "NR"

    @property
    def investment_grade(self) -> bool:
        return self in (Rating.AAA, Rating.AA, Rating.A, Rating.BBB)


class Sector(StrEnum):
    """The rows of the risk-weight table in MAR50.16."""

    SOVEREIGNS = "Sovereigns"
    LOCAL_GOVERNMENT = "Local government"
    FINANCIALS = "Financials"
    INDUSTRIALS = "Industrials"
    CONSUMER = "Consumer"
    TECHNOLOGY = "Technology"
    HEALTH_AND_UTILITIES = "Health care and utilities"
    OTHER = "Other"
