import numpy as np

from scem.engine import approximate


def over(function, values):
    return np.array([function(value) for value in np.float32(values)])


def test_the_polynomials_agree_with_numpy():
    x = np.linspace(-12, 12, 999, dtype=np.float32)
    np.testing.assert_allclose(over(approximate.exp, x), np.exp(x), rtol=2e-6)
    np.testing.assert_allclose(over(approximate.log, np.exp(x)), x, atol=2e-6)
    spirals = over(lambda phase: complex(*approximate.spiral(phase, -phase)), abs(x))
    np.testing.assert_allclose(spirals, np.exp(-(1 + 1j) * abs(x)), atol=1e-5)
