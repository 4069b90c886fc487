"""The contracts. Times are in years from today, and any number may be an array."""
import enum
from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import Any, Literal, TypeAlias

import numpy as np

from ._values import UNSET, Function, Number, Numbers, Value

__all__ = ["American", "Asian", "AssetCall", "AssetPut", "Barrier", "Bermudan", "Butterfly", "Call", "Compound",
           "Contract", "DigitalCall", "DigitalPut", "European", "Event", "FloatingAsian", "FloatingLookback", "Forward",
           "ForwardStart", "Index", "Knock", "Lookback", "Mean", "Option", "PathStructured", "PathVariable",
           "Perpetual", "Put", "Rainbow", "Right", "Structured", "ThreeAssetPathStructured", "ThreeAssetStructured",
           "TwoAssetPathStructured", "TwoAssetStructured", "TwoFactorStructured", "Window"]


class Right(enum.StrEnum):
    """Whether an option is a call or a put. Like the other choices, it may be given as text."""

    call = "call"
    put = "put"


class Mean(enum.StrEnum):
    """How an Asian option averages the spot."""

    arithmetic = "arithmetic"
    geometric = "geometric"


class Knock(enum.StrEnum):
    """Whether reaching a barrier ends an option, or starts it."""

    out = "out"
    in_ = "in"


class Index(enum.StrEnum):
    """What a Rainbow compares with its strike: the spots' weighted sum, geometric mean, largest or smallest."""

    basket = "basket"
    geometric = "geometric"
    best = "best"
    worst = "worst"


AnyRight: TypeAlias = Right | Literal["call", "put"]


class NamedPayoff(Value):
    """A built-in payoff on one asset. Call it with spots to see what it pays."""

    def __init_subclass__(cls) -> None:
        if cls.__module__ != __name__ and "__call__" in vars(cls):
            raise TypeError("the engine would not call a built-in payoff's own __call__; use a plain function")
        super().__init_subclass__()


class Call(NamedPayoff):
    """Pays max(spot - strike, 0)."""

    strike: Number

    def __call__(self, spot: Number) -> Any:
        return np.maximum(np.subtract(spot, self.strike), 0.0)


class Put(NamedPayoff):
    """Pays max(strike - spot, 0)."""

    strike: Number

    def __call__(self, spot: Number) -> Any:
        return np.maximum(np.subtract(self.strike, spot), 0.0)


class Forward(NamedPayoff):
    """Pays spot - strike, which may be negative."""

    strike: Number

    def __call__(self, spot: Number) -> Any:
        return np.subtract(spot, self.strike)


class DigitalCall(NamedPayoff):
    """Pays `cash` if the spot is at or above the strike."""

    strike: Number
    cash: Number = 1.0

    def __call__(self, spot: Number) -> Any:
        return np.multiply(np.greater_equal(spot, self.strike), self.cash)


class DigitalPut(NamedPayoff):
    """Pays `cash` if the spot is at or below the strike."""

    strike: Number
    cash: Number = 1.0

    def __call__(self, spot: Number) -> Any:
        return np.multiply(np.less_equal(spot, self.strike), self.cash)


class AssetCall(NamedPayoff):
    """Pays the spot if that is at or above the strike."""

    strike: Number

    def __call__(self, spot: Number) -> Any:
        return DigitalCall(self.strike, spot)(spot)


class AssetPut(NamedPayoff):
    """Pays the spot if that is at or below the strike."""

    strike: Number

    def __call__(self, spot: Number) -> Any:
        return DigitalPut(self.strike, spot)(spot)


class Butterfly(NamedPayoff):
    """Long one call struck at `low`, short two at `middle`, and long one at `high`."""

    low: Number
    middle: Number
    high: Number

    def __call__(self, spot: Number) -> Any:
        return Call(self.low)(spot) - 2 * Call(self.middle)(spot) + Call(self.high)(spot)


class Rainbow(Value):
    """A call or put on an index of several assets. A basket needs a weight for each; 1 and -1 make a spread."""

    right: AnyRight = "call"
    index: Index | Literal["basket", "geometric", "best", "worst"] = "basket"
    strike: Number = UNSET
    weights: "Numbers | None" = None


class European(Value):
    """The holder may exercise at expiry only."""

    expiry: Number


class American(Value):
    """The holder may exercise at any time up to expiry."""

    expiry: Number


class Bermudan(Value):
    """The holder may exercise at each of the times, and at expiry."""

    expiry: Number
    times: Numbers = ()


class Perpetual(Value):
    """The holder may exercise at any time, and the option never expires."""


Exercise: TypeAlias = European | American | Bermudan | Perpetual


class Option(Value):
    """What is paid, and when the holder may claim it, as in `Option(Put(100), American(1))`.

    The payoff may be your own function. It is given an array of spots for each of the model's assets.
    """

    payoff: NamedPayoff | Rainbow | Function
    exercise: Exercise


class Window(Value):
    """The period in which a barrier is monitored, with both its ends."""

    from_: Number
    until: Number


class Barrier(Value):
    """An option that is knocked out, or in, when the spot reaches `lower` or `upper`.

    The spot is watched always, unless there is a number of evenly spaced `fixings`, a list of `fixing_times`, or a
    `window`. A knock-out pays its `rebate` at the hit. A knock-in pays it at expiry, if there was no hit.
    """

    option: Option
    _: KW_ONLY
    lower: "Number | None" = None
    upper: "Number | None" = None
    knock: Knock | Literal["out", "in"] = "out"
    rebate: Number = 0.0
    fixings: Number = 0
    fixing_times: Numbers = ()
    window: Window | None = None


class Compound(Value):
    """A European option to buy or sell an inner European call or put."""

    right: AnyRight = "call"
    strike: Number = UNSET
    expiry: Number = UNSET
    inner_right: AnyRight = "call"
    inner_strike: Number = UNSET
    inner_expiry: Number = UNSET


class Asian(Value):
    """A call or put on the mean of the spot.

    The mean is continuous, unless there is a number of evenly spaced `fixings` or a list of `fixing_times`. The share
    `past_weight` of it is already fixed, at `past_mean`. From the time `exercise_from`, if that is given, the holder
    may take the mean so far.
    """

    right: AnyRight = "call"
    strike: Number = UNSET
    expiry: Number = UNSET
    fixings: Number = 0
    mean: Mean | Literal["arithmetic", "geometric"] = "arithmetic"
    past_weight: Number = 0.0
    past_mean: Number = UNSET
    next_fixing: "Number | None" = None
    fixing_times: Numbers = ()
    exercise_from: "Number | None" = None


class FloatingAsian(Value):
    """A call or put on the last spot, whose strike is the arithmetic mean. The fields are as in Asian."""

    right: AnyRight = "call"
    expiry: Number = UNSET
    fixings: Number = 0
    past_weight: Number = 0.0
    past_mean: Number = UNSET
    next_fixing: "Number | None" = None
    fixing_times: Numbers = ()
    exercise_from: "Number | None" = None


class Lookback(Value):
    """A call on the highest spot, or a put on the lowest. `extreme` is that so far, and by default today's spot."""

    right: AnyRight = "call"
    strike: Number = UNSET
    expiry: Number = UNSET
    fixings: Number = 0
    extreme: "Number | None" = None
    fixing_times: Numbers = ()


class FloatingLookback(Value):
    """A call struck at the lowest spot, or a put struck at the highest, with European or American exercise."""

    right: AnyRight = "call"
    exercise: European | American = European(UNSET)
    fixings: Number = 0
    extreme: "Number | None" = None
    fixing_times: Numbers = ()


class ForwardStart(Value):
    """A European call or put whose strike is `moneyness` times the spot at the time `fixing`."""

    right: AnyRight = "call"
    moneyness: Number = 1.0
    fixing: Number = UNSET
    expiry: Number = UNSET


class Event(Value):
    """Something that happens on one date. `value(x, held)` returns the contract's value just before it.

    There is an array like `x` for each state, and then one for any path variable. `held` takes such arrays, and gives
    the value just after the event, so a coupon of 5 is `lambda x, held: held(x) + 5`.
    """

    time: Number
    value: Function


class OwnContract(Value):
    """The fields of a contract of your own.

    `floor`, `cap` and `flow` are numbers, or functions of the states and then the time. They are the amount for which
    the holder may end the contract, that for which the issuer may, and what it pays a year.
    """

    expiry: Number
    payoff: Function
    events: Sequence[Event] = ()
    floor: "Function | Number | None" = None
    cap: "Function | Number | None" = None
    flow: "Function | Number | None" = None


class Structured(OwnContract):
    """Your own contract on one state: `payoff(x)` at expiry, `events`, and `floor(x, t)`, `cap` and `flow`.

    The holder may end it for the floor and the issuer for the cap. The flow is what it pays a year.
    """


class TwoFactorStructured(OwnContract):
    """As Structured, on both states of a TwoFactor, or on two assets. Its functions take `x, y`."""


class ThreeAssetStructured(OwnContract):
    """As Structured, on three assets. Its functions take `x, y, z`."""


TwoAssetStructured = TwoFactorStructured


class PathVariable(Value):
    """What a contract remembers: any number, or if `labels` is above 0, a whole number below that."""

    start: Number = 0.0
    labels: Number = 0


class OwnPathContract(OwnContract):
    """The fields of a contract of your own with a path variable."""

    _: KW_ONLY
    variable: PathVariable = PathVariable()


class PathStructured(OwnPathContract):
    """As Structured, with a path `variable`, which its functions take after the state.

    An event changes the variable by reading the value held at another one, as in `held(x, np.maximum(highest, x))`.
    """


class TwoAssetPathStructured(OwnPathContract):
    """As PathStructured, on two assets. Its functions take `x, y, path`."""


class ThreeAssetPathStructured(OwnPathContract):
    """As PathStructured, on three assets. Its functions take `x, y, z, path`."""


Contract: TypeAlias = (Option | Barrier | Compound | Asian | FloatingAsian | Lookback | FloatingLookback | ForwardStart
                       | OwnContract)
