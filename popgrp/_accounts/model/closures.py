"""The ways in which Rees (1978, section 4.2.1) closes a projection to the rest of the world."""

from typing import Literal, NamedTuple


class Closure(NamedTuple):
    internal: Literal["counts", "rates"]
    emigrants: Literal["counts", "rates", "netted"]
    immigrants: Literal["counts", "admission", "shares", "net counts", "net rates"]
    meaning: str


WORLD = "world as a region"
_RATES = "Internal migrants as rates"
CLOSURES = {
    "rates/rates/counts": Closure(
        "rates", "rates", "counts", f"{_RATES}, emigrants as rates, immigrants as counts."
    ),
    "rates/rates/admission": Closure(
        "rates",
        "rates",
        "admission",
        f"{_RATES}, emigrants as rates, immigrants as admission rates.",
    ),
    "rates/rates/shares": Closure(
        "rates",
        "rates",
        "shares",
        f"{_RATES}, emigrants as rates, immigrants as shares of a total.",
    ),
    "rates/counts/counts": Closure(
        "rates", "counts", "counts", f"{_RATES}, emigrants and immigrants as counts."
    ),
    "rates/counts/admission": Closure(
        "rates",
        "counts",
        "admission",
        f"{_RATES}, emigrants as counts, immigrants as admission rates.",
    ),
    "rates/counts/shares": Closure(
        "rates",
        "counts",
        "shares",
        f"{_RATES}, emigrants as counts, immigrants as shares of a total.",
    ),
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
