"""Finds the worksheets that copy or filter another, whose rows would be counted twice."""

from typing import NamedTuple

import numpy as np
import scipy

from outlast._data.history.labels import combined, exact_codes
from outlast._data.sheets.column import Column
from outlast._data.sheets.dates import is_dated
from outlast._lib.arrays import Integers

_MIN_SHARE = 0.8  # of a worksheet's rows; machines share fewer, as those of a shutdown
_MIN_DATES = 3  # with fewer, it may be a machine that was only commissioned with the others


class Copy(NamedTuple):
    sheet: int
    original: int
    is_whole: bool  # the original has every one of its rows


def find_copies(columns: list[Column], sheets: Integers) -> list[Copy]:
    """`sheets` numbers each row's worksheet. Rows are compared by the columns that all fill."""
    common = [c for c in columns if np.bincount(sheets, ~c.is_blank).all()]
    dates = [exact_codes(column) for column in common if is_dated(column)]
    if not dates:
        return []
    shared, days = _shared(sheets, combined(map(exact_codes, common))), combined(dates)
    sizes, is_varied = shared.diagonal(), _shared(sheets, days).diagonal() >= _MIN_DATES
    order = np.argsort(-sizes, kind="stable")
    copies = []
    for rank, sheet in enumerate(order[1:].tolist(), 1):
        original = int(order[shared[sheet, order[:rank]].argmax()])
        count = shared[sheet, original]
        if is_varied[sheet] and count >= _MIN_SHARE * sizes[sheet]:
            copies.append(Copy(sheet, original, bool(count == sizes[sheet])))
    return copies


def _shared(sheets: Integers, keys: Integers) -> Integers:
    """For each two worksheets, the number of different keys that both have."""
    has = scipy.sparse.csr_array((np.ones(keys.size, np.int64), (sheets, keys))).sign()
    return np.asarray((has @ has.T).toarray())
