"""The ways in which Rees (1978, section 4.2.1) closes a projection to the rest of the world."""

from typing import Literal, NamedTuple


class Closure(NamedTuple):
    """Whether each kind of migrant is projected from counts or from rates."""

    internal: Literal["counts", "rates"]
    emigrants: Literal["counts", "rates", "netted"]
    immigrants: Literal["counts", "admission", "shares", "net counts", "net rates"]
    wording: str = ""
    """Its description, where that does not follow the usual pattern."""

    @property
    def meaning(self) -> str:
        return self.wording or (
            f"{_RATES}, emigrants as {self.emigrants}, immigrants as {_WORDS[self.immigrants]}."
        )


WORLD = "world as a region"
_RATES = "Internal migrants as rates"
_WORDS = {"counts": "counts", "admission": "admission rates", "shares": "shares of a total"}
CLOSURES = {
    "rates/rates/counts": Closure("rates", "rates", "counts"),
    "rates/rates/admission": Closure("rates", "rates", "admission"),
    "rates/rates/shares": Closure("rates", "rates", "shares"),
    "rates/counts/counts": Closure(
        "rates", "counts", "counts", f"{_RATES}, emigrants and immigrants as counts."
    ),
    "rates/counts/admission": Closure("rates", "counts", "admission"),
    "rates/counts/shares": Closure("rates", "counts", "shares"),
    "counts/counts/counts": Closure("counts", "counts", "counts", "All migrants as counts."),
    "counts/counts/admission": Closure(
        "counts", "counts", "admission", "Immigrants as admission rates, other migrants as counts."
    ),
    "net counts": Closure(
        "rates", "netted", "net counts", f"{_RATES}, immigrants less emigrants as a count."
    ),
    "net rates": Closure(
        "rates", "netted", "net rates", f"{_RATES}, immigrants less emigrants as a rate."
    ),
    WORLD: Closure(
        "rates",
        "rates",
        "counts",
        "The rest of the world is projected too, and sends migrants at fixed rates.",
    ),
}
