"""The methods, and the policies of which a grid or a tree is composed. docs/methods.md says which to choose.

A method that is given a number of steps, and no tolerance, solves once and has no estimate of its error.
"""
import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY
from typing import Literal, TypeAlias

from ._values import Number, Numbers, Value

__all__ = ["Auto", "Bdf2", "Binomial", "BrennanSchwartz", "CompactDifferences", "CoxRossRubinstein", "CrankNicolson",
           "Dirichlet", "Domain", "Douglas", "EqualJumps", "EqualProbabilities", "Explicit", "FiniteDifferences",
           "Formula", "FrontFixing", "FrontTracking", "Grid", "GridAxis", "GridNd", "HeatTransform",
           "HundsdorferVerwer", "Implicit", "Integral", "JarrowRudd", "LeisenReimer", "LinearElements", "Linearity",
           "LogSpot", "Method", "ModifiedCraigSneyd", "Neumann", "Penalty", "Projection", "Psor", "Rannacher",
           "ReducedSpace", "Spot", "Theta", "Tolerance", "TrBdf2", "Trinomial"]

DEFAULT_MAX_WORK = 4e8


class Tolerance(Value):
    """The error allowed, and the most work for each row, in updates of a node. The default takes a few seconds."""

    absolute: Number
    max_work: float = DEFAULT_MAX_WORK


class TrBdf2(Value):
    """A trapezoidal stage and then one of BDF2. It is of second order, and damps kinks."""


class Bdf2(Value):
    """The backward difference formula of second order."""


class Rannacher(Value):
    """Crank-Nicolson, after implicit half steps that damp the payoff's kink."""


class CrankNicolson(Value):
    """The trapezoidal rule. It is of second order, but a kink makes it oscillate."""


class Theta(Value):
    """The scheme whose implicit weight is `theta`, from 0 to 1."""

    theta: float = 0.5


class Implicit(Value):
    """Backward Euler: slow to converge, but it never oscillates."""


class Explicit(Value):
    """Forward Euler, which is stable only if its steps are short."""


class ModifiedCraigSneyd(Value):
    """The default splitting in several states. `theta` is the weight of its implicit solves."""

    theta: float = 1 / 3


class HundsdorferVerwer(Value):
    """A splitting of second order that damps more. `theta` is the weight of its implicit solves."""

    theta: float = 0.5 + math.sqrt(3) / 6


class Douglas(Value):
    """The simplest splitting, which is of first order if the states are correlated."""

    theta: float = 0.5


class BrennanSchwartz(Value):
    """Solves for early exercise within the Thomas algorithm."""


class Penalty(Value):
    """Solves for early exercise by a penalty. Without a `weight` it reaches the exact solution."""

    weight: float | None = None


class ReducedSpace(Value):
    """Solves for early exercise by a few relaxed `sweeps`, and then a direct solve on the free nodes."""

    omega: float = 1.0
    sweeps: int = 3


class Psor(Value):
    """Projected successive over-relaxation. By default it chooses its own `omega`, and iterates to rounding."""

    omega: float | None = None
    tolerance: float | None = None
    max_iterations: int = 100_000


class Projection(Value):
    """Solves without early exercise, and then takes the larger value. It is of first order in time."""


class Dirichlet(Value):
    """Gives each far end the value of the payoff's asymptote."""


class Neumann(Value):
    """Gives each far end the slope of the payoff's asymptote."""


class Linearity(Value):
    """Makes gamma zero at each far end."""


class LogSpot(Value):
    """Lays the nodes out in ln S."""


class Spot(Value):
    """Lays the nodes out in S."""


class HeatTransform(Value):
    """Solves the heat equation, to which a change of variables takes that of Black and Scholes."""


class FiniteDifferences(Value):
    """The textbook's central differences."""


class CompactDifferences(Value):
    """Three-point differences with a mass matrix, which are more accurate."""


class LinearElements(Value):
    """Linear finite elements."""


class CoxRossRubinstein(Value):
    """The lattice whose moves up and down cancel."""


class JarrowRudd(Value):
    """The lattice that is centred on the drift."""


class EqualProbabilities(Value):
    """The lattice whose two branches are equally likely."""


class EqualJumps(Value):
    """The lattice whose two moves in ln S have one size."""


class LeisenReimer(Value):
    """The lattice that is centred on the strike, and so converges smoothly."""


TimeScheme: TypeAlias = TrBdf2 | Bdf2 | Rannacher | CrankNicolson | Theta | Implicit | Explicit
SplittingScheme: TypeAlias = ModifiedCraigSneyd | HundsdorferVerwer | Douglas
ExerciseSolver: TypeAlias = BrennanSchwartz | Penalty | ReducedSpace | Psor | Projection
SpaceScheme: TypeAlias = FiniteDifferences | CompactDifferences | LinearElements


class Domain(Value):
    """The states at the two ends of a mesh."""

    low: float
    high: float


class End(Value):
    """The condition at one end of a mesh. `fd.dirichlet`, `fd.neumann` and `fd.linearity` make one."""

    kind: Literal["dirichlet", "neumann", "linearity"]
    value: float | Callable[[float], float] = 0.0


class Auto(Value):
    """The fastest method that can reach the tolerance."""


class Formula(Value):
    """A closed form, or a Fourier integral."""


class Integral(Value):
    """The integral equation for the exercise boundary of a call or put."""


class Grid(Value):
    """Finite differences in one state, as in `Grid(CrankNicolson(), Psor(), space_steps=400, time_steps=200)`.

    `textbook` means even nodes and steps, the payoff as sampled, and no correction or guard. `nodes` may take the place
    of `space_steps` and `domain`, and `times` that of `time_steps`.
    """

    scheme: TimeScheme = TrBdf2()
    exercise: ExerciseSolver = BrennanSchwartz()
    boundary: Dirichlet | Neumann | Linearity = Dirichlet()
    coordinates: LogSpot | Spot | HeatTransform = LogSpot()
    space: SpaceScheme | None = None
    _: KW_ONLY
    space_steps: int | None = None
    time_steps: int | None = None
    spacing: Literal["uniform", "stretched"] | None = None
    domain: Domain | None = None
    textbook: bool = False
    nodes: Numbers = ()
    times: Numbers = ()


class GridAxis(Value):
    """What you choose about one axis of a GridNd. A condition on the `low` or `high` edge needs a domain or nodes."""

    steps: int | None = None
    domain: Domain | None = None
    nodes: Numbers = ()
    low: End | None = None
    high: End | None = None


class GridNd(Value):
    """Finite differences in two or three states. A scheme for one state is applied unsplit, which is far slower."""

    scheme: SplittingScheme | TimeScheme = ModifiedCraigSneyd()
    _: KW_ONLY
    space_steps: int | None = None
    time_steps: int | None = None
    max_memory: float = 2e9
    axes: Sequence[GridAxis] = ()


class FrontFixing(Value):
    """Finite differences on a mesh that moves with an American's exercise boundary."""

    space_steps: int | None = None
    time_steps: int | None = None


class FrontTracking(Value):
    """Finite differences on a fixed mesh, with a marker that follows an American's exercise boundary."""

    space_steps: int | None = None
    time_steps: int | None = None
    scheme: TimeScheme | SplittingScheme | None = None


class Binomial(Value):
    """A binomial tree. If it is `smooth`, its last step is in closed form."""

    lattice: CoxRossRubinstein | JarrowRudd | EqualProbabilities | EqualJumps | LeisenReimer = CoxRossRubinstein()
    _: KW_ONLY
    steps: int | None = None
    smooth: bool | None = None
    walk: Literal["rollback", "summation"] | None = None


class Trinomial(Value):
    """A trinomial tree. If it is `smooth`, its last step is in closed form."""

    steps: int | None = None
    smooth: bool | None = None


Method: TypeAlias = (Auto | Formula | Integral | Grid | GridNd | FrontFixing | FrontTracking | Binomial | Trinomial
                     | str)
"""A method, or one of `method_names()`."""
