"""The terms that describe a holding. Each is a column of the holdings table, and says how it is read."""

from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from math import inf
from typing import Any, Generic, TypeVar

from xlrisk.instruments.catalogue import Role
from xlrisk.instruments.units import MOST_COUPON, MOST_RATE, MOST_VOL

Content = TypeVar("Content")


class Form(Enum):
    """What a term's cell holds."""

    SERIES = auto()
    CURVE = auto()
    WORD = auto()
    DAY = auto()
    AMOUNT = auto()
    POSITIVE = auto()
    #: Payments a year.
    FREQUENCY = auto()
    FRACTION = auto()


@dataclass(frozen=True, eq=False)
class Term(Generic[Content]):
    name: str
    form: Form
    #: Other headings that brokers give it, the likeliest first.
    also_called: tuple[str, ...] = ()
    _: KW_ONLY
    default: Content | None = None
    #: The words that it may be.
    choices: tuple[str, ...] = ()
    #: From this size on, a fraction is believed only as text with its unit.
    most: float = MOST_RATE
    above: float = -inf
    at_least: float = -inf
    #: What a series that it names is to the holding. A fraction with a role may name one.
    role: Role | None = None
    #: Whether statements give it for holdings that have no use for it too, as they do a dividend yield.
    is_informative: bool = False
    #: For a user who left it out.
    meaning: str = ""


SERIES = Term[str]("series", Form.SERIES)
QUANTITY = Term[float]("quantity", Form.AMOUNT)
VALUE = Term[float]("value", Form.AMOUNT)
MULTIPLIER = Term(
    "multiplier",
    Form.POSITIVE,
    ("mult", "contract size"),
    default=1.0,
    meaning="the units in a contract, such as 100",
)
PROXY = Term[str]("proxy", Form.SERIES)
RIGHT = Term[str]("right", Form.WORD, ("put/call", "call/put", "option type"), choices=("call", "put"))
STRIKE = Term[float]("strike", Form.POSITIVE, ("strike price",))
EXPIRY = Term[int](
    "expiry", Form.DAY, ("expiration", "exp date", "expiry date", "expiration date"), is_informative=True
)
STYLE = Term("style", Form.WORD, choices=("european", "american"), default="european", is_informative=True)
VOL = Term[float | str](
    "vol", Form.FRACTION, ("implied vol", "implied volatility"),
    most=MOST_VOL, above=0, role=Role.VOLATILITY, is_informative=True,
)  # fmt: skip
RATE = Term[float]("rate", Form.FRACTION, is_informative=True)
YIELD = Term("yield", Form.FRACTION, default=0.0, is_informative=True)
MATURITY = Term[int]("maturity", Form.DAY, ("maturity date",))
COUPON = Term("coupon", Form.FRACTION, ("coupon rate",), default=0.0, most=MOST_COUPON, at_least=0)
FREQUENCY = Term("frequency", Form.FREQUENCY, default=2)
CURVE = Term[str]("curve", Form.CURVE)
SPREAD = Term[float | str]("spread", Form.FRACTION, default=0.0, role=Role.SPREAD)
PRICE = Term[float]("price", Form.POSITIVE)

#: Terms in every table. Any other is one only beside a kind that has it, so users' groupings stay groupings.
STANDARD_TERMS: tuple[Term[Any], ...] = (
    SERIES, QUANTITY, VALUE, MULTIPLIER, PROXY, RIGHT, STRIKE, EXPIRY, STYLE, VOL, RATE, YIELD, MATURITY,
    COUPON, FREQUENCY, CURVE, SPREAD, PRICE,
)  # fmt: skip
