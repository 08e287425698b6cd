"""What is the user's to mend, as against a fault of ours."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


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


def warn(text: str, source: object = None) -> None:
    """Tells the user of something that was assumed or passed over."""
    warnings.warn(text if source is None else f"{source}: {text}", InputWarning, stacklevel=2)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Holds back the block's InputWarnings. The list has their texts once the block has ended."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield notes
    notes += (str(each.message) for each in caught if each.category is InputWarning)
