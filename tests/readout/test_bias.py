import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from nvrepro.errors import InputError
from nvrepro.readout.bias import bias_by_integral, bias_by_sum, bias_dawson, bias_leading

pytestmark = pytest.mark.filterwarnings("error")
ROUTES = [bias_by_sum, bias_by_integral, bias_dawson, bias_leading]
MEAN = st.one_of(st.just(0.0), st.floats(-2, 5).map(lambda e: 10**e))


def triple_sum(p, alpha, beta, epsilon, weight=lambda denominator: 1):
    x, y, z = np.ogrid[:60, :60, :60]
    mass = poisson.pmf(x, alpha) * poisson.pmf(y, beta) * poisson.pmf(z, beta + p * (alpha - beta))
    denominator = x - y + epsilon
    estimate = (z - y) / np.where(denominator == 0, np.inf, denominator)
    return (mass * estimate * weight(denominator)).sum() - p


@pytest.mark.parametrize("epsilon", [0, 0.01, 0.5, -0.3])
@pytest.mark.parametrize("point", [(1, 10, 5), (0.3, 2, 9), (0.5, 4, 4), (0.7, 3, 0), (0.2, 0, 0)])
def test_exact_routes_against_the_triple_sum(point, epsilon):
    assert bias_by_sum(*point, epsilon=epsilon) == pytest.approx(triple_sum(*point, epsilon))
    weighted = triple_sum(*point, epsilon, lambda d: 1 - np.cos(np.pi * d))
    assert bias_by_integral(*point, epsilon=epsilon) == pytest.approx(weighted)


@given(st.floats(0, 1), MEAN, MEAN)
def test_the_integral_is_exact_at_a_half(p, bright, dark):
    exact = bias_by_sum(p, bright, dark, epsilon=0.5)
    assert bias_by_integral(p, bright, dark, epsilon=0.5) == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("route", ROUTES[:3])
@pytest.mark.parametrize("references", [(10**9, 6 * 10**8), (6 * 10**8, 10**9), (10**9, 0)])
def test_all_routes_meet_the_leading_term_at_a_billion_counts(route, references):
    unsigned = np.array(references, dtype=np.uint32)
    assert route(0.9, *unsigned) == pytest.approx(bias_leading(0.9, *references), rel=1e-4, abs=0)


@pytest.mark.parametrize("route", ROUTES[:2])
@pytest.mark.parametrize("s", [1, 5, 11.9, 12.1])
def test_close_references_at_a_billion_counts_follow_the_dawson_form(route, s):
    point = 1, 1e9 + s * 2e9**0.5, 1e9
    assert route(*point) == pytest.approx(bias_dawson(*point), rel=1e-3)


def test_the_leading_term_is_low_by_three_over_s_squared():
    assert 1 - bias_leading(1, 5500, 4500) / bias_by_sum(1, 5500, 4500) == pytest.approx(0.03, 0.1)


@pytest.mark.parametrize("route", ROUTES)
def test_routes_broadcast(route):
    table = route([[0], [1]], [300, 500, 900], 100)
    assert table.shape == (2, 3)
    assert table[1, 2] == pytest.approx(route(1, 900, 100))


def test_approximations_are_undefined_where_they_divide_by_zero():
    assert np.isnan([bias_dawson(0.5, 0, 0), bias_leading(0.5, 7, 7)]).all()


def test_reference_values(theory_reference):
    for row in theory_reference["computed"]["mle_bias"]["rows"]:
        point, options = (row["p"], row["alpha"], row["beta"]), {"epsilon": row["eps"]}
        ours = [f(*point, **options) for f in ROUTES[:2]] + [f(*point) for f in ROUTES[2:]]
        assert ours == pytest.approx([row[k] for k in ("direct", "integral", "dawson", "leading")])


def test_limits_are_named():
    with pytest.raises(InputError, match="use bias_by_integral"):
        bias_by_sum(1, 1e13, 1)
    with pytest.raises(InputError, match="epsilon is 2"):
        bias_by_integral(1, 10, 5, epsilon=2)
