"""What is the user's to mend, as against a fault of ours."""


class InputError(ValueError):
    """Bad input. It reads `source: place: cause`, and the command line exits 2 with it."""

    def __init__(self, cause: str, source: object = None, place: str | None = None) -> None:
        self.cause = cause
        self.source = None if source is None else str(source)
        self.place = place
        super().__init__(": ".join(part for part in (self.source, place, cause) if part))

    def __reduce__(self) -> tuple[type["InputError"], tuple[str, str | None, str | None]]:
        return type(self), (self.cause, self.source, self.place)


class InputWarning(UserWarning):
    """Something in the input was passed over, and the user should know."""
