"""The terms that hardening laws are made of, and their layout for the kernels."""

from dataclasses import dataclass

import numpy as np

from calibrate.runtime.arrays import FloatArray, StructArray

MAX_BACKSTRESSES = 8
MAX_ROWS = 100  # of a tabulated law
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
        ("rows", "f8"),
        ("strains", "f8", MAX_ROWS),
        ("bends", "f8", MAX_ROWS),  # the change of the table's slope at each strain, MPa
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
    # In place of Q and b: rows of p and the radius' growth, straight between them and then level.
    table: tuple[tuple[float, float], ...] = ()

    @classmethod
    def tabulated(cls, E: float, poisson: float, peeq: FloatArray, stress: FloatArray) -> "Law":
        """Isotropic hardening along a flow curve, which holds for monotonic loading alone."""
        rows = zip(peeq.tolist(), (stress - stress[0]).tolist(), strict=True)
        return cls(E, poisson, float(stress[0]), 0.0, 0.0, table=tuple(rows))

    def radius(self, peeq: FloatArray) -> FloatArray:
        """The yield radius in MPa, at a plastic strain."""
        radius = self.sigma0 - self.Q * np.expm1(-self.b * peeq) + self.D * np.expm1(-self.a * peeq)
        return radius + np.interp(peeq, *np.transpose(self.table)) if self.table else radius

    def flow_slope(self, peeq: FloatArray) -> FloatArray:
        """The slope of `flow_stress` without its table, in MPa. The steel softens where it is negative."""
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
        kinematic = count, *law.C, *padding, *law.gamma, *padding
        rows.append((*elastic, law.sigma0, law.Q, law.b, law.D, law.a, *kinematic))
    packed = np.zeros(len(laws), LAW)
    packed.view(np.float64).reshape(len(laws), -1)[:, : len(rows[0])] = rows
    for row, law in zip(packed, laws, strict=True):
        if law.table:
            strains, growth = np.transpose(law.table)
            slopes = np.diff(growth) / np.diff(strains)
            row["strains"][: strains.size] = strains
            row["bends"][: strains.size] = np.diff(slopes, prepend=0, append=0)
    packed["rows"] = max(len(law.table) for law in laws)
    return packed
