"""The oracles are numpy's pseudo-inverse, closed forms and printed statistical tables."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from caposaldo.core import least_squares as ls
from caposaldo.core.errors import InputError, SolutionError

both_forms = pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])


def levelling(lines, size):
    design = np.zeros((len(lines), size))
    for row, (start, end) in enumerate(lines):
        design[row, [start, end]] = -1, 1
    return design


@both_forms
@given(seed=st.integers(0, 10**6), size=st.integers(1, 25))
def test_agrees_with_the_textbook_formulas(form, seed, size):
    random = np.random.default_rng(seed)
    extra = random.integers(-2, 3, (size + 2, size)) * (random.random((size + 2, size)) < 0.15)
    design = np.vstack([np.eye(size), extra])
    observed, sigmas = random.normal(size=len(design)), random.choice([0.5, 1.0, 2.0], len(design))
    solution = ls.solve(form(design), observed, sigmas)
    cofactors = np.linalg.inv(design.T @ (design / sigmas[:, None] ** 2))
    assert solution.unknowns == pytest.approx(cofactors @ design.T @ (observed / sigmas**2), abs=1e-10)
    assert solution.cofactors == pytest.approx(cofactors, abs=1e-10)
    assert solution.redundancy == pytest.approx(1 - np.diag(design @ cofactors @ design.T) / sigmas**2, abs=1e-10)
    assert solution.dof == size + 2


@both_forms
def test_free_datum_is_the_pseudo_inverse(form):
    design = levelling([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], 4)
    observed = np.array([1.0, 2.01, -0.5, -2.49, 3.0])
    solution = ls.solve(form(design), observed, datum=ls.FreeDatum(np.ones((4, 1)), np.ones(4, bool)))
    assert solution.unknowns == pytest.approx(np.linalg.pinv(design) @ observed)
    assert solution.cofactors == pytest.approx(np.linalg.pinv(design.T @ design))
    assert solution.dof == 2


@both_forms
@pytest.mark.parametrize("free", [False, True])
def test_a_defect_names_its_unknowns(form, free):
    design = levelling([(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (4, 5), (4, 5)], 6)
    if not free:
        design = np.vstack([design, np.eye(6)[0]])
    datum = ls.FreeDatum(np.ones((6, 1)), np.ones(6, bool)) if free else None
    with pytest.raises(ls.RankDefectError, match="E, F") as caught:
        ls.solve(form(design), np.ones(len(design)), names="ABCDEF", datum=datum)
    assert pickle.loads(pickle.dumps(caught.value)).unknowns == (4, 5)


@both_forms
def test_fewer_observations_than_unknowns(form):
    with pytest.raises(ls.RankDefectError) as caught:
        ls.solve(form([[1.0, 0.0, 0.0]]), [1.0])
    assert caught.value.unknowns == (1, 2)


@both_forms
def test_no_unknowns_leaves_the_misclosures(form):
    solution = ls.solve(form(np.zeros((2, 0))), [3.0, 4.0])
    assert (solution.weighted_squares, solution.redundancy.tolist()) == (25, [1, 1])


def test_tall_badly_scaled_design():
    x = np.linspace(-1e5, 1e5, 30_000)
    truth = 1e5 ** -np.arange(12.0)
    design = np.vander(x, 12, increasing=True)
    solution = ls.solve(design, design @ truth)
    assert solution.unknowns / truth == pytest.approx(1, rel=1e-9)
    assert solution.redundancy.sum() == pytest.approx(30_000 - 12)


def test_no_redundancy_gives_no_statistics():
    solution = ls.solve(np.eye(2), [1.0, 2.0])
    assert math.isnan(solution.sigma0)
    assert np.isnan(solution.studentized_residuals).all()
    assert not ls.global_test(solution.sigma0, solution.dof).passed


def test_bad_numbers_are_refused():
    with pytest.raises(InputError):
        ls.solve([[1.0]], [1.0], 0.0)
    with pytest.raises(SolutionError):
        ls.solve([[math.nan]], [1.0])


def test_gauss_newton_trilaterates():
    marks = np.array([[0.0, 0.0], [6.0, 0.0], [0.0, 8.0]])

    def linearize(point):
        distances = np.linalg.norm(point - marks, axis=1)
        return (point - marks) / distances[:, None], 5 - distances

    assert ls.gauss_newton(linearize, [1, 1], tolerance=1e-10).unknowns == pytest.approx([3, 4])
    with pytest.raises(SolutionError, match="does not settle"):
        ls.gauss_newton(linearize, [1, 1], tolerance=1e-10, max_iterations=1)


def test_printed_tables():
    test = ls.global_test(1.0, 10)
    assert (10 * test.lower**2, 10 * test.upper**2) == pytest.approx((3.247, 20.483), abs=1e-3)
    assert ls.normal_critical(0.05) == pytest.approx(1.960, abs=1e-3)
    assert ls.tau_critical(8) == pytest.approx(
        1.8848, abs=1e-4
    )  # Thompson's tau for n = 9 is 1.7770 = this * sqrt(8/9)
    assert ls.confidence_factor(0.95, 10) == pytest.approx(math.sqrt(2 * 4.103), abs=1e-3)


def test_ellipse_along_the_north_east_diagonal():
    ellipse = ls.error_ellipses(2.5, 2.5, 1.5)
    assert (ellipse.semimajor, ellipse.semiminor, ellipse.azimuth) == pytest.approx((2, 1, math.pi / 4))
