"""The bytes of a table file, as a tree of nodes. docs/table-format.md specifies them."""

import struct
import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from outlast._core.contract import Contract
from outlast._core.segments import segments_of
from outlast._lib.arrays import Floats
from outlast._lib.errors import LimitError
from outlast._numerics.precision import Precision
from outlast._numerics.segments import Segments

MAGIC = b"\x89OUTLAST"
VERSION = 1
MAX_DEPTH = 32  # of the tree; it bounds the stack of the C evaluator
_MAX_DESCRIPTION = 4000  # characters
_SLOPE = 5  # the column of a piece's linear term
_HEADER = struct.Struct("<8sIIQQ")
_NODE = struct.Struct("<QQ")
_WORD = struct.Struct("<Q")


class Kind(IntEnum):
    CURVES = 1
    PANELS = 2
    NEVER = 3
    MIXTURE = 4
    LEAST = 5
    ORDER = 6


# The numbers in a row of each block.
_WIDTHS = {
    Kind.CURVES: (3, 1, 1, 7, 22),
    Kind.PANELS: (17, 1, 1, 42, 3, 18, 4, 10),
    Kind.NEVER: (),
    Kind.MIXTURE: (1,),
    Kind.LEAST: (1,),
    Kind.ORDER: (2,),
}


class Node(NamedTuple):
    kind: Kind
    blocks: Sequence[Floats] = ()
    parts: Sequence["Node"] = ()


def curves_node(distribution: Contract, precision: Precision) -> Node:
    segments = segments_of(distribution, precision)
    return node_of_segments(distribution, segments, distribution.support())


def node_of_segments(
    distribution: Contract, segments: Segments, support: tuple[float, float]
) -> Node:
    """The segments cover `support`, which may end before that of the distribution."""
    rows, pieces, first = [], [np.empty((0, _WIDTHS[Kind.CURVES][-1]))], 0
    for segment, is_flat in zip(segments, np.isfinite(segments.levels).tolist(), strict=True):
        curve, count = segment.curve, segment.edges.size - 1
        rows.append([*segment.axis, *segment.precision, first, count])
        pieces.append(np.column_stack([curve.edges[:-1], curve.log_odds[:-1], curve.pieces]))
        if is_flat and count == 2:
            pieces[-1][:, _SLOPE] = 0  # that of a ray, however small, would give a density
        first += count
    head, atoms = np.array([distribution._rtol, *support]), distribution._atoms()
    blocks = np.array(rows, float), np.concatenate(pieces)
    return Node(Kind.CURVES, (head, atoms[atoms <= support[1]], distribution._kinks(), *blocks))


def pack(root: Node, description: str = "") -> bytes:
    text = description[:_MAX_DESCRIPTION].encode(errors="replace")
    text += bytes(-len(text) % 8)
    body = text + _packed(root, 1)
    checked = _WORD.pack(_HEADER.size + len(body)) + _WORD.pack(len(text)) + body
    return MAGIC + struct.pack("<II", VERSION, zlib.crc32(checked)) + checked


def unpack(content: bytes) -> tuple[Node, str]:
    """For bytes that the C evaluator has accepted. The blocks are views of them."""
    start = _HEADER.size + _HEADER.unpack_from(content)[-1]
    description = content[_HEADER.size : start].rstrip(b"\0").decode(errors="replace")
    return _unpacked(content, start)[0], description


def _packed(node: Node, depth: int) -> bytes:
    if depth > MAX_DEPTH:
        raise LimitError(
            f"systems with a fixed period or mass at infinity are nested deeper than a table's "
            f"limit of {MAX_DEPTH}; put the parts of nested Series or Mixtures into one"
        )
    pieces = []
    for block, width in zip(node.blocks, _WIDTHS[node.kind], strict=True):
        pieces += [_WORD.pack(block.size // width), block.astype("<f8", copy=False).tobytes()]
    body = b"".join(pieces + [_packed(part, depth + 1) for part in node.parts])
    return _NODE.pack(node.kind, _NODE.size + len(body)) + body


def _unpacked(content: bytes, start: int) -> tuple[Node, int]:
    kind, size = _NODE.unpack_from(content, start)
    place, blocks, parts = start + _NODE.size, [], []
    for width in _WIDTHS[kind]:
        (rows,) = _WORD.unpack_from(content, place)
        block = np.frombuffer(content, np.float64, rows * width, place + 8).reshape(rows, width)
        blocks.append(block if block.flags.aligned else block.copy())
        place += 8 + block.nbytes
    while place < start + size:
        part, place = _unpacked(content, place)
        parts.append(part)
    return Node(Kind(kind), blocks, parts), place
