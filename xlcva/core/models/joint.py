"""One correlated model: a short rate for each currency, and lognormal FX rates and commodities."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from xlcva.core.arrays import Floats
from xlcva.core.models.gaussian import GaussianModel, HullWhite
from xlcva.core.models.kernels import decayed_integral, product_integral
from xlcva.core.models.short_rate import ShortRateModel

_ROUNDING = 1e-10


@dataclass(frozen=True)
class JointModel:
    """Risk-neutral in the reporting currency. Each factor has one Brownian motion."""

    currency: str
    short_rates: Mapping[str, ShortRateModel]
    """By currency, each under its own currency's measure; see `rate_model`."""
    volatilities: Mapping[str, float] = field(default_factory=dict)
    """Of the lognormal factors: currency pairs as they are quoted, and commodities."""
    exchange: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """Each currency's price in the reporting one, as a product of pairs to the power 1 or -1."""
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    cross_volatilities: Mapping[str, float] = field(default_factory=dict)
    """Quotes for pairs that are not factors; they value the options on those pairs."""

    @property
    def factors(self) -> tuple[str, ...]:
        foreign = sorted(set(self.short_rates) - {self.currency})
        return (self.currency, *foreign, *sorted(self.volatilities))

    def correlation(self, one: str, other: str) -> float:
        if one == other:
            return 1.0
        return self.correlations.get((one, other), self.correlations.get((other, one), 0.0))

    def correlation_matrix(self, names: tuple[str, ...]) -> Floats:
        return np.array([[self.correlation(a, b) for a in names] for b in names])

    def conflicting_factors(self) -> tuple[str, ...]:
        """A smallest set of factors whose correlations cannot all hold; empty if there is none."""

        def conflict(names: tuple[str, ...]) -> bool:
            return bool(np.linalg.eigvalsh(self.correlation_matrix(names))[0] < -_ROUNDING)

        names = self.factors
        if not conflict(names):
            return ()
        for name in self.factors:
            fewer = tuple(other for other in names if other != name)
            names = fewer if conflict(fewer) else names
        return names

    def cholesky(self) -> Floats:
        matrix = self.correlation_matrix(self.factors)
        return np.linalg.cholesky(matrix + 10 * _ROUNDING * np.eye(len(matrix))).astype(float)

    def exchange_loadings(self, base: str, quote: str | None = None) -> dict[str, float]:
        """How the log price of `base`, in `quote` or the reporting currency, moves with pairs."""
        ups, downs = self.exchange.get(base, {}), self.exchange.get(quote or self.currency, {})
        powers = {pair: ups.get(pair, 0) - downs.get(pair, 0) for pair in sorted({*ups, *downs})}
        return {pair: power * self.volatilities[pair] for pair, power in powers.items() if power}

    def covariance(self, one: Mapping[str, float], other: Mapping[str, float]) -> float:
        """The covariance, in a year, of two sums of Brownian motions."""
        return sum(x * y * self.correlation(a, b) for a, x in one.items() for b, y in other.items())

    def rate_model(self, currency: str) -> ShortRateModel:
        """A currency's short rate, with the drift that it has seen from the reporting currency."""
        model = self.short_rates[currency]
        if currency == self.currency or currency not in self.exchange:
            return model
        assert isinstance(model, HullWhite)
        drift = -self.covariance({currency: model.volatility}, self.exchange_loadings(currency))
        return replace(model, drift=drift)

    def gaussian(self, currency: str) -> GaussianModel:
        """The rate model, for the trade types that the book does not allow under CIR."""
        model = self.rate_model(currency)
        assert isinstance(model, GaussianModel)
        return model

    def exchange_variance(self, base: str, quote: str, times: ArrayLike) -> Floats:
        """The variance of a log FX rate, with what the two interest rates add to it."""
        pairs = self.exchange_loadings(base, quote)
        rates = [(name, sign, self.short_rates[name]) for name, sign in ((quote, 1), (base, -1))]
        variance = self.covariance(pairs, pairs) * np.asarray(times, dtype=float)
        for name, sign, model in rates:
            speed, loading = model.mean_reversion, {name: sign * model.volatility}
            variance = variance + 2 * self.covariance(loading, pairs) * decayed_integral(
                speed, times
            )
            for other, other_sign, second in rates:
                both = self.covariance(loading, {other: other_sign * second.volatility})
                variance = variance + both * product_integral(speed, second.mean_reversion, times)
        return np.maximum(variance, 0)

    def option_volatility(self, base: str, quote: str) -> float:
        """The Black volatility of an FX option: the pair's quote, or what its legs imply."""
        for pair in (base + quote, quote + base):
            if pair in self.cross_volatilities:
                return self.cross_volatilities[pair]
        pairs = self.exchange_loadings(base, quote)
        return max(self.covariance(pairs, pairs), 0) ** 0.5

    def commodity_drift(
        self, commodity: str, currency: str, times: Floats, maturities: Floats
    ) -> Floats:
        """The mean of the log of a forward price over today's forward price for the same date."""
        own, model = {commodity: self.volatilities[commodity]}, self.short_rates[currency]
        speed = model.mean_reversion
        bond = decayed_integral(speed, maturities) - decayed_integral(speed, maturities - times)
        quanto = self.covariance(own, self.exchange_loadings(currency))
        with_rate = self.covariance(own, {currency: model.volatility})
        return with_rate * bond - (quanto + self.covariance(own, own) / 2) * times
