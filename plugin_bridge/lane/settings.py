"""What the navigator may choose about the lane."""

from dataclasses import dataclass
from statistics import NormalDist

from plugin_bridge.errors import InputError

ALL_KINDS = ("range", "bearing", "ellipse", "hyperbola", "angle", "multifocal")
# The search tries every set of up to four marks, so its cost grows as the fourth power of this.
MOST_MARKS_LIMIT = 12


@dataclass(frozen=True, slots=True)
class LaneSettings:
    corridor_m: float = 185.2
    """The cross-track limit on each side of a leg for which the route gives none."""
    probability: float = 0.99
    """That the hull is in safe water when a reading stands exactly at its limit."""
    most_marks: int = 6
    """Marks tracked at once, for both sides together."""
    piece_m: float = 930.0
    """The least mean length of a piece to aim for. Shorter pieces keep more water."""
    kinds: tuple[str, ...] = ALL_KINDS
    """The kinds of isoline that may be used."""

    def __post_init__(self) -> None:
        if not 0.0 < self.corridor_m <= 37_040.0:
            raise InputError("the corridor must be more than 0 and at most 20 miles", "lane")
        if not 0.5 <= self.probability <= 0.999_999:
            raise InputError("the probability must be between 0.5 and 0.999999", "lane")
        if not 1 <= self.most_marks <= MOST_MARKS_LIMIT:
            raise InputError(f"the marks tracked at once must be 1 to {MOST_MARKS_LIMIT}", "lane")
        if not 100.0 <= self.piece_m <= 10_000.0:
            raise InputError("the length of a piece must be between 100 m and 10 km", "lane")
        if not self.kinds or not set(self.kinds) <= set(ALL_KINDS):
            raise InputError(f"the kinds of isoline must be among {', '.join(ALL_KINDS)}", "lane")

    @property
    def sigmas(self) -> float:
        """k: the standard deviations that a limit stands inside safe water."""
        return NormalDist().inv_cdf(self.probability)
