import numpy as np
import pytest

import outlast as ol


@pytest.mark.parametrize("kind", ["sf", "cdf", "pdf", "hazard", "logsf", "logcdf"])
def test_a_distribution_plots_itself(kind):
    axes = pytest.importorskip("matplotlib.figure").Figure().add_subplot()
    system = ol.ColdStandby(ol.Weibull(2, 5), spares=2)
    assert system.plot(kind, axes) is axes
    t, shown = axes.lines[0].get_data()
    np.testing.assert_allclose(shown, getattr(system, kind.removeprefix("log"))(t))
    assert axes.get_yscale() == ("log" if "log" in kind else "linear")
