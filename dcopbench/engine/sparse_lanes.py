"""Sixteen costs at a time, as one machine vector, each with a twin for NUMBA_DISABLE_JIT.

A trie's leaves are too short for numba's own vectoriser, whose checks before a loop would cost
more than the loop. LLVM maps these vectors to whatever registers the processor has.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from dcopbench.engine.machine import _replace
from dcopbench.model import Array

LANES = 16


def load_lanes(costs: Array, start: int) -> Array:
    """The lanes from `costs[start]` on, all of which must exist."""
    return costs[start : start + LANES].copy()


def store_lanes(costs: Array, start: int, lanes: Array) -> None:
    """Write the lanes from `costs[start]` on."""
    costs[start : start + LANES] = lanes


def add_lanes(lanes: Array, other: Any) -> Array:
    """Add other lanes, or one cost to every lane."""
    total: Array = lanes + other
    return total


def least_lane(lanes: Array, mask: int) -> Any:
    """The least of the lanes whose bit is set in `mask`."""
    return lanes[(mask >> np.arange(LANES)) & 1 == 1].min(initial=math.inf)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, cell: Any) -> None:
        self.cell = cell
        super().__init__(f"Lanes({cell})")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        cell = manager.lookup(lanes.cell).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(cell, LANES))


register_model(_Lanes)(_LanesModel)
_INT = ir.IntType(32)


def _integers(values: list[int]) -> Any:
    return ir.Constant(ir.VectorType(_INT, len(values)), values)


def _spread(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), None)
    first = builder.insert_element(empty, value, _INT(0))
    return builder.shuffle_vector(first, empty, _integers([0] * LANES))


def _pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    vector = context.get_value_type(_Lanes(signature.args[0].dtype))
    return builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())


@_replace(load_lanes, lambda costs, start: _Lanes(costs.dtype), types.Array, types.int64)
def _emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_pointer(context, builder, signature, args), align=4)


@_replace(store_lanes, lambda costs, start, lanes: types.none, types.Array, types.int64, _Lanes)
def _emit_store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _pointer(context, builder, signature, args), align=4)
    return context.get_dummy_value()


@_replace(add_lanes, lambda lanes, other: lanes, _Lanes, types.Any)
def _emit_add(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    lanes, other = args
    return builder.fadd(lanes, other if other.type == lanes.type else _spread(builder, other))


@_replace(least_lane, lambda lanes, mask: lanes.cell, _Lanes, types.int64)
def _emit_least(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    bits = _integers([1 << lane for lane in range(LANES)])
    masked = builder.and_(_spread(builder, builder.trunc(args[1], _INT)), bits)
    infinite = ir.Constant(args[0].type, [math.inf] * LANES)
    lanes = builder.select(builder.icmp_unsigned("==", masked, bits), args[0], infinite)
    while (half := lanes.type.count // 2) > 0:
        low = builder.shuffle_vector(lanes, lanes, _integers(list(range(half))))
        high = builder.shuffle_vector(lanes, lanes, _integers(list(range(half, 2 * half))))
        lanes = builder.select(builder.fcmp_ordered("<", low, high), low, high)
    return builder.extract_element(lanes, _INT(0))
