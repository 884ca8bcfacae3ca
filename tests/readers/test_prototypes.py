"""Elliptic ladders against SciPy's elliptic function, realised by Darlington's zero shifting."""

import numpy as np
import pytest
from conftest import stripforge
from scipy import signal


def cauer(order, ripple_db, rejection_db):
    """The stopband's edge, the nulls, and the ladder's input impedance when it ends in one ohm."""
    zeros, poles, gain = signal.ellipap(order, ripple_db, rejection_db)
    nulls = np.sort(zeros.imag[zeros.imag > 0])
    omega = np.linspace(1, nulls[0], 400_001)[:-1]
    level = -20 * np.log10(np.abs(signal.freqs_zpk(zeros, poles, gain, omega)[1]))
    edge = np.interp(rejection_db, level, omega)
    matched = np.poly(np.r_[0, 1j * edge / nulls, -1j * edge / nulls]).real
    return edge, nulls, (np.poly1d(np.poly(poles).real + matched), np.poly1d((np.poly(poles).real - matched)[1:]))


def ladder(impedance, nulls):
    """The series inductors and shunt capacitors in turn, and the inductor in series with each capacitor."""
    (top, bottom), s, values, shunts = impedance, np.poly1d([1, 0]), [], []
    for null in nulls:
        factor, at = np.poly1d([1, 0, null**2]), 1j * null
        series = (top(at) / bottom(at) / at).real
        top = ((top - s * bottom * series) / factor)[0]
        residue = (bottom(at) / top(at) / at).real
        bottom = ((bottom - s * top * residue) / factor)[0]
        values, shunts = [*values, series, residue / null**2], [*shunts, 1 / residue]
    return [*values, (top(1j) / bottom(1j)).imag], shunts


@pytest.mark.parametrize(
    ("order", "ripple_db", "rejection_db"), [(3, 0.1, 24), (5, 0.1, 43.4), (5, 0.5, 60), (7, 0.1, 60), (9, 0.044, 70)]
)
def test_the_elements_are_those_of_cauers_filter(tmp_path, order, ripple_db, rejection_db):
    edge, nulls, impedance = cauer(order, ripple_db, rejection_db)
    (tmp_path / "f.yaml").write_text(
        f"filter: {{topology: elliptic, passband: [DC, 1 GHz], poles: {order}, "
        f"return_loss: {-10 * np.log10(1 - 10 ** (-ripple_db / 10))} dB, "
        f"stopbands: [{{from: {edge} GHz, to: 12 GHz, rejection: 10 dB}}]}}"
    )
    found = stripforge("synth", tmp_path / "f.yaml")["synthesis"]
    assert sorted(found["nulls_ghz"]) == pytest.approx(nulls, rel=1e-3)
    values, shunts = ladder(impedance, nulls[np.argsort(np.argsort(found["nulls_ghz"]))])
    print(np.abs(np.r_[found["g"], found["shunt_inductors"]] / np.r_[values, shunts] - 1).max())
    assert found["g"] == pytest.approx(values, rel=1e-3)
    assert found["shunt_inductors"] == pytest.approx(shunts, rel=1e-3)
