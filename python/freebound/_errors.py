"""How a call fails. A single call raises an exception, where a batch gives each row a status and a reason."""
import enum
from typing import TYPE_CHECKING, Any

__all__ = ["InvalidInput", "NotConverged", "Notice", "Status"]

if TYPE_CHECKING:
    from ._results import Price


class Status(enum.StrEnum):
    """Whether a result can be used, and if not, why not. Each equals its own name as text."""

    ok = "ok"
    invalid = "invalid"
    unsupported = "unsupported"
    not_converged = "not_converged"
    no_solution = "no_solution"
    not_unique = "not_unique"


class InvalidInput(ValueError):
    """The input cannot be priced, or a quote implies no single volatility. The message names the field.

    `status` is what a batch would report for the same row.
    """

    def __init__(self, message: str, status: Status | str = Status.invalid) -> None:
        super().__init__(message)
        self.status = Status(status)


class NotConverged(RuntimeError):
    """The tolerance cannot be met within the limits. `best` is the best price found, with its estimated error."""

    def __init__(self, message: str, best: "Price") -> None:
        super().__init__(message)
        self.best = best

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.best)


class Notice(UserWarning):
    """Something in a book that is doubtful, but that changed no result."""
