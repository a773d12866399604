"""The core's way of refusing its input."""


class CalculationError(ValueError):
    """Inputs that admit no answer. The message is written for the analyst and names the cure."""


class QuoteError(CalculationError):
    """One quote of a list cannot be met; `position` is its place in the list as given."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position
