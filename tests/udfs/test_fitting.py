import numpy as np
import pytest
from pytest import approx
from scipy.stats import invgauss

from tests.books import column
from xlcva.udfs import (
    XCVA_BLACK_COX,
    XCVA_BLACK_COX_FIT,
    XCVA_BOND_PRICE,
    XCVA_CDS_SPREAD,
    XCVA_MODEL_CURVE,
    XCVA_MODEL_FIT,
    InputError,
)

YEARS = [1, 2, 3, 5, 7, 10, 15]
MODELS = {"Vasicek": (0.3, 0.015, 0.04, 0.01), "CIR": (0.2, 0.12, 0.03, 0.05)}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", ["Discount factor", "Zero rate", "Default probability"])
def test_a_fit_finds_the_parameters_that_made_the_curve(model, kind):
    bonds = np.ravel(XCVA_BOND_PRICE(YEARS, model, *MODELS[model]))
    quotes = {"Zero rate": -np.log(bonds) / YEARS, "Default probability": 1 - bonds}
    fit = XCVA_MODEL_FIT(YEARS, quotes.get(kind, bonds), kind, model)
    assert column(fit, "Value")[:4] == approx(MODELS[model], rel=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_a_fit_finds_the_intensity_that_made_the_spreads(model):
    credit = XCVA_MODEL_CURVE(np.arange(181) / 12, model, *MODELS[model], "Survival")
    spreads = XCVA_CDS_SPREAD(credit, YEARS, 0.02, 0.3)
    held = {"volatility": MODELS[model][1], "curve": 0.02, "recovery": 0.3}
    fit = XCVA_MODEL_FIT(YEARS, spreads, "CDS spread", model, **held)
    assert column(fit, "Value")[:4] == approx(MODELS[model], rel=1e-5)
    assert column(fit, "Basis")[:4] == ["Fitted", "Given", "Fitted", "Fitted"]


def test_a_parameter_that_is_not_settled_says_so():
    fit = XCVA_MODEL_FIT([1, 2, 5], [-0.005, 0.002, 0.01], "Zero rate", "CIR", 0.2, 0.05)
    assert fit[4] == ["Short rate", 0, "At its limit"]
    assert fit[-1][1] > 0.005


def test_too_few_quotes_are_refused():
    with pytest.raises(InputError, match="4 parameters need at least 4"):
        XCVA_MODEL_FIT([1, 2], [0.99, 0.97], "Discount factor", "Vasicek")


@pytest.mark.parametrize("growth", [-0.03, 0.08])
def test_black_cox_is_the_inverse_gaussian_first_passage(growth):
    drift = growth - 0.2**2 / 2
    shape, ever = (0.7 / 0.2) ** 2, min(np.exp(-2 * drift * 0.7 / 0.2**2), 1)
    expected = ever * invgauss(0.7 / abs(drift) / shape, scale=shape).cdf(YEARS)
    found = column(XCVA_BLACK_COX(YEARS, 0.7, 0.2, growth), "Default probability")[1:]
    assert found == approx(expected)
    fitted = column(XCVA_BLACK_COX_FIT(YEARS, found, growth), "Value")[:3]
    assert column(XCVA_BLACK_COX(YEARS, *fitted), "Default probability")[1:] == approx(expected)
