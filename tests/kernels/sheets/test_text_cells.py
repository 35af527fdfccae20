"""The kernels that split and read text, against the standard library."""

import csv
import io
import math
import random
import re
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outlast._data.formats.cells import Cells
from outlast._data.formats.text import read_text
from outlast._data.sheets.column import Column


def rows_of(text, separator, size=None):
    book = read_text(lambda: io.BytesIO(text.encode()), None)
    (grid,) = (grid for grid in book.grids if grid.separator == separator)
    return [
        (number, cells)
        for block in grid.blocks(size)
        for number, cells in zip(block.numbers.tolist(), block.saved(), strict=True)
    ]


@settings(max_examples=400)
@given(st.text('a1é;"\r\n\t ', max_size=40), st.sampled_from([None, 1, 3, 8]))
def test_cells_are_those_of_the_csv_module_at_any_block_size(text, size):
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=";", skipinitialspace=True)
    expected, number = [], 1
    for cells in reader:
        if "".join(cells).strip():
            expected.append((number, cells))
        number = reader.line_num + 1
    is_swallowing = any(
        line.count(";") >= max(len(cells) - 1, 1)
        for _, cells in expected
        for cell in cells
        for line in cell.splitlines()[1:]
    )
    if is_swallowing:
        with pytest.raises(ValueError, match="quotation mark"):
            rows_of(text, ";", size)
    else:
        assert rows_of(text, ";", size) == expected


@pytest.mark.parametrize(
    ("text", "separator", "cells"),
    [
        ("a,Weibull(2, Fixed(1, 3)),b", ",", ["a", "Weibull(2, Fixed(1, 3))", "b"]),
        ("a (b,c", ",", ["a (b", "c"]),
        ("5 (a,b)", ",", ["5 (a", "b)"]),
        ('  Age (h)\t"a b"   c  ', " ", ["Age (h)", "a b", "c"]),
        ("Hours to failure  Site\tx y ", "  ", ["Hours to failure", "Site", "x y"]),
    ],
)
def test_parentheses_and_spaces(text, separator, cells):
    assert rows_of(text, separator) == [(1, cells)]


def test_an_endless_row_is_refused():
    with pytest.raises(ValueError, match="past the limit"):
        rows_of("a(" * 3_000_000, ",", 1 << 16)
    with pytest.raises(ValueError, match="row 2: a quoted cell does not end"):
        rows_of('a\n"' + "b\n" * 3_000_000, ",", 1 << 16)


def test_numbers_are_rounded_as_python_rounds_them():
    rng = random.Random(0)
    bits = (struct.unpack("d", rng.randbytes(8))[0] for _ in range(5000))
    texts = [repr(x) for x in bits if math.isfinite(x)]
    texts += [repr(rng.expovariate(10 ** rng.uniform(-8, 4))) for _ in range(20_000)]
    texts += [f"{rng.uniform(0, 1e4):.{rng.randrange(30)}f}" for _ in range(5000)]
    texts += [
        f"{2**53 + 2 * k + 1}.{last}" for k in range(50) for last in ("0", "00", "01")
    ]  # ties
    texts += ["1e999", "1e-999", "0e99", "0.000", "1" + "0" * 400, "4.9e-324", "1e" + "9" * 30]
    values = Column(0, "", "", Cells.of(texts)).numbers(lambda text: ".")
    assert values.tolist() == list(map(float, texts))


@given(st.lists(st.text("0159a.", max_size=3), min_size=1, max_size=60))
def test_groups(texts):
    def pattern(text):
        return re.sub(r"\d", "9", text), re.sub(r"\D", "", text)[:1] == "0"

    for grouped, key in (Cells.by_value, str), (Cells.by_pattern, pattern):
        groups, firsts = grouped(Cells.of(texts))
        keys = list(map(key, texts))
        assert firsts[groups].tolist() == [keys.index(one) for one in keys]
