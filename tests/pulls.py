"""A simulated tensile test whose properties are known in closed form, and ways to save it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Pull:
    """A round coupon in a machine of stiffness `machine`. Its neck lies inside the gauge."""

    E: float = 205_000.0
    fy: float = 355.0
    Rm: float = 510.0
    Ag: float = 0.16
    A: float = 0.26
    diameter: float = 10.0
    gauge: float = 50.0
    parallel: float = 65.0
    machine: float = 60_000.0

    def stress(self, plastic):
        hardening = (self.Rm - self.fy) * (1 - np.minimum(plastic / self.Ag, 1)) ** 2
        necking = 0.2 * self.Rm * (np.maximum(plastic - self.Ag, 0) / (self.A - self.Ag)) ** 2
        return self.Rm - hardening - necking

    @property
    def properties(self):
        return {
            "E": self.E,
            "proof_stress": float(self.stress(0.002)),
            "tensile_strength": self.Rm,
            "uniform_elongation": self.Ag,
            "elongation": self.A,
        }

    def table(self, elastic_rows=20, rows=120):
        """In s, N, mm, MPa and plain strain."""
        uniform = self.Ag * np.linspace(0, 1, rows) ** 2
        flow = np.append(uniform, np.linspace(self.Ag, self.A, rows // 3)[1:])
        plastic = np.append(np.zeros(elastic_rows), flow)
        stress = np.append(np.linspace(0, self.fy, elastic_rows + 1)[:-1], self.stress(flow))
        strain, force = plastic + stress / self.E, stress * np.pi * self.diameter**2 / 4
        outside = (self.parallel - self.gauge) * (np.minimum(plastic, self.Ag) + stress / self.E)
        return pd.DataFrame(
            {
                "time": 0.5 * np.arange(stress.size),
                "force": force,
                "extensometer": self.gauge * strain,
                "crosshead": self.gauge * strain + outside + force / self.machine,
                "stress": stress,
                "strain": strain,
                "plastic": plastic,
            }
        )


def save(path, table, **headers):
    """Some columns of a table, each under its header."""
    table[list(headers)].set_axis(headers.values(), axis=1).to_csv(path, index=False)
    return path


def save_rows(path, rows, separator=",", decimal=".", encoding="utf-8", newline="\n"):
    def cell(value):
        if isinstance(value, str):
            return f'"{value}"' if separator in value else value
        text = "" if np.isnan(value) else f"{value:.8g}".replace(".", decimal)
        return f'"{text}"' if separator in text else text

    text = newline.join(separator.join(map(cell, row)) for row in rows)
    path.write_bytes((text + newline).encode(encoding))
    return path
