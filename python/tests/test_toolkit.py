import numpy as np
import pytest
from pytest import approx

import freebound as fb
from freebound import fd

A = fd.Tridiagonal([-1.0] * 8, [2.5] * 9, [-1.0] * 8)
DENSE = 2.5 * np.eye(9) - np.eye(9, k=1) - np.eye(9, k=-1)


def test_thomas_agrees_with_a_dense_solve():
    assert fd.thomas(A, np.arange(9)) == approx(np.linalg.solve(DENSE, np.arange(9)))
    with pytest.raises(fb.InvalidInput):
        fd.thomas(A, [1, 2])


@pytest.mark.parametrize("solver", [fb.BrennanSchwartz(), fb.Psor(), fb.Penalty(), fb.ReducedSpace()], ids=str)
def test_each_solver_meets_the_complementarity_conditions(solver):
    b, g = np.full(9, 0.1), np.maximum(4 - np.arange(9), 0)
    u = fd.solve_lcp(A, b, g, solver).values
    assert np.minimum(DENSE @ u - b, u - g) == approx(0, abs=1e-9)


@pytest.mark.parametrize("scheme, order", [(fb.Implicit(), 1), (fb.CrankNicolson(), 2), (fb.TrBdf2(), 2)], ids=str)
def test_a_scheme_has_its_order_on_the_heat_equation(scheme, order):
    def error(steps):
        # The solution is exp(-t) sin(x + 1).
        stepper = fd.Stepper(
            fd.Parabolic(lambda x: np.sin(x + 1), 1),
            fd.even_nodes(0, 3, 3000),
            scheme,
            fd.dirichlet(lambda t: np.exp(-t) * np.sin(1)),
            fd.neumann(lambda t: np.exp(-t) * np.cos(4)),
        )
        fd.integrate(stepper, 1, steps)
        return np.abs(stepper.values() - np.exp(-1) * np.sin(stepper.nodes() + 1)).max()

    assert np.log2(error(10) / error(20)) == approx(order, abs=0.15)


def test_the_heat_variables_invert_each_other():
    heat = fd.HeatVariables(fb.BlackScholes(100, 0.05, vol=0.2), 100, 1)
    assert heat.tau(0) == approx(0.02) and heat.alpha() == approx(-0.75)
    assert heat.value(heat.u([3, 4], 90, 0.5), heat.x(90), heat.tau(0.5)) == approx([3, 4])
