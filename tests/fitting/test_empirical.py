import numpy as np
from scipy import stats

import outlast as ol
from outlast._fitting.empirical import failed_shares


def test_the_points_of_a_probability_plot_are_kaplan_and_meier():
    times, failed = np.array([2.0, 3, 3, 5, 7, 8, 9]), np.array([1, 1, 0, 1, 0, 1, 0], bool)
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf
    points, shares = failed_shares(ol.LifeData(times, failed=failed))
    np.testing.assert_allclose(shares, (curve.evaluate(points) + curve.evaluate(points - 0.1)) / 2)
