"""The terms that hardening laws are made of, and their layout for the kernels."""

from dataclasses import dataclass

import numpy as np

from calibrate.runtime.arrays import FloatArray, StructArray

MAX_BACKSTRESSES = 8
STEEL_MODULUS = 205_000.0  # MPa
# MPa. Measured moduli of steels lie inside. Left free, E stands in for a rounded knee or a soft gauge.
MODULUS_RANGE = (170_000.0, 225_000.0)

# Plastic strains, close enough together to follow any law.
STRAIN_GRID = np.append(0.0, np.geomspace(1e-5, 5.0, 150))

LAW = np.dtype(
    [
        ("E", "f8"),
        ("shear", "f8"),
        ("bulk", "f8"),
        ("sigma0", "f8"),
        ("Q", "f8"),
        ("b", "f8"),
        ("D", "f8"),
        ("a", "f8"),
        ("backstresses", "f8"),
        ("C", "f8", MAX_BACKSTRESSES),
        ("gamma", "f8", MAX_BACKSTRESSES),
    ],
    align=True,
)


@dataclass(frozen=True)
class Law:
    """Von Mises plasticity with Voce hardening and Armstrong-Frederick backstresses.

    With p the equivalent plastic strain, in a uniaxial test:

        yield radius = sigma0 + Q (1 - e^(-b p)) - D (1 - e^(-a p))
        d alpha_k = C_k d eps_p - gamma_k alpha_k dp

    Each entry of `laws.LAWS` uses some of these terms. E, sigma0, Q, D and C are in MPa.
    """

    E: float
    poisson: float
    sigma0: float
    Q: float
    b: float
    C: tuple[float, ...] = ()
    gamma: tuple[float, ...] = ()
    D: float = 0.0
    a: float = 0.0

    def radius(self, peeq: FloatArray) -> FloatArray:
        """The yield radius in MPa, at a plastic strain."""
        return self.sigma0 - self.Q * np.expm1(-self.b * peeq) + self.D * np.expm1(-self.a * peeq)

    def flow_slope(self, peeq: FloatArray) -> FloatArray:
        """The slope of `flow_stress`, in MPa. The steel softens where it is negative."""
        moduli = np.array([self.Q * self.b, -self.D * self.a, *self.C])
        return np.exp(-np.multiply.outer(peeq, [self.b, self.a, *self.gamma])) @ moduli

    def flow_stress(self, peeq: FloatArray) -> FloatArray:
        """The true stress in MPa of a monotonic test, at a plastic strain."""
        stress = self.radius(peeq)
        for modulus, rate in zip(self.C, self.gamma, strict=True):
            stress = stress + modulus * (-np.expm1(-rate * peeq) / rate if rate else peeq)
        return stress


def pack(*laws: Law) -> StructArray:
    """The laws as rows of `LAW`, for kernels."""
    rows, count = [], max(len(law.C) for law in laws)
    for law in laws:
        padding = (0.0,) * (MAX_BACKSTRESSES - len(law.C))
        elastic = law.E, law.E / (2 + 2 * law.poisson), law.E / (3 - 6 * law.poisson)
        kinematic = count, law.C + padding, law.gamma + padding
        rows.append((*elastic, law.sigma0, law.Q, law.b, law.D, law.a, *kinematic))
    return np.array(rows, dtype=LAW)
