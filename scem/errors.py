"""The two ways that work fails for a reason a user can be told."""


class InputError(ValueError):
    """Input that cannot be used. It names the field at fault, the cause and the remedy."""

    def __init__(self, field: str, cause: str, remedy: str) -> None:
        super().__init__(field, cause, remedy)
        self.field, self.cause, self.remedy = field, cause, remedy

    def __str__(self) -> str:
        return f"{self.field}: {self.cause} {self.remedy}"


class NumericalError(ArithmeticError):
    """The simulation or the filter lost a finite answer."""
