from outlast._lib.arrays import least_float


def test_least_float_takes_whole_numbers_as_bounds():
    assert least_float(lambda t: t >= 2.5, 1, 9, 1).tolist() == [2.5]
