"""Vector code that LLVM does not find by itself.

Kernels hold eight float32 values, the lanes, in one register. They get them from `load` and `spread`, combine them with
+, − and ×, and write them with `store`. Arrays must be C-ordered. An index counts floats from the array's start,
whatever its shape, so complex value n lies at 2n and 2n + 1. No index is checked.

Each function here is a Numba intrinsic, which only kernels can call, and without its first argument. It is given the
arguments' types, and returns a signature and a function `build` that emits the LLVM instructions.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 8  # The float32 values in a register of 256 bits.
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_SHUFFLE_MASK = ir.VectorType(ir.IntType(32), LANES)  # Picks lanes 0 to 7 from one vector, and 8 to 15 from another.


class _Lanes(types.Type):
    """Numba's type for eight float32 values in one register."""


_lanes = _Lanes("Lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(target: Any, builder: Any, array: Any, values: Any, vector: Any = _VECTOR) -> Any:
    """Emits a pointer to the `vector` at a flat index. `values` begin with the array and that index."""
    data = builder.bitcast(target.make_array(array)(target, builder, values[0]).data, vector.element.as_pointer())
    return builder.bitcast(builder.gep(data, [values[1]]), vector.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    """Emits a vector with `value` in every lane."""
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _SHUFFLE_MASK(None))


@intrinsic
def load(context: Any, array: Any, index: Any) -> Any:
    """The eight float32 values that begin at a flat index."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(target, builder, array, values), align=4)

    return _lanes(array, types.intp), build


@intrinsic
def store(context: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Writes the lanes to the eight float32 values that begin at a flat index."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(target, builder, array, values), align=4)

    return types.void(array, types.intp, _lanes), build


@intrinsic
def spread(context: Any, value: Any) -> Any:
    """A number, as float32, in every lane."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _repeated(builder, values[0])

    return _lanes(types.float32), build


@intrinsic
def load_spread(context: Any, array: Any, index: Any) -> Any:
    """The one float32 value at a flat index, in every lane."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(target, builder, array, values), ir.FloatType().as_pointer())
        return _repeated(builder, builder.load(address))

    return _lanes(array, types.intp), build


@intrinsic
def totals(context: Any, eight: Any) -> Any:
    """Lane i of the result is the sum of the lanes of `eight[i]`."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [builder.extract_value(values[0], i) for i in range(LANES)]
        evens = _SHUFFLE_MASK(list(range(0, 2 * LANES, 2)))
        odds = _SHUFFLE_MASK(list(range(1, 2 * LANES, 2)))
        while len(parts) > 1:  # Each round adds neighbouring lanes, and so packs two vectors into one.
            parts = [
                builder.fadd(builder.shuffle_vector(a, b, evens), builder.shuffle_vector(a, b, odds))
                for a, b in zip(parts[::2], parts[1::2], strict=True)
            ]
        return parts[0]

    return _lanes(eight), build


@intrinsic
def transposed(context: Any, eight: Any) -> Any:
    """Lane j of result i is lane i of `eight[j]`."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [builder.extract_value(values[0], i) for i in range(LANES)]
        # Each round is one instruction for each vector: it swaps single values, then pairs, then halves.
        for pairs, orders in (
            (((0, 1), (2, 3), (4, 5), (6, 7)), ((0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15))),
            (((0, 2), (1, 3), (4, 6), (5, 7)), ((0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15))),
            (((0, 4), (1, 5), (2, 6), (3, 7)), ((0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15))),
        ):
            parts = [
                builder.shuffle_vector(parts[a], parts[b], _SHUFFLE_MASK(list(order)))
                for a, b in pairs
                for order in orders
            ]
        return target.make_tuple(builder, eight, parts[::2] + parts[1::2])

    return eight(eight), build


@intrinsic
def store_wide(context: Any, array: Any, index: Any, lanes: Any, factor: Any) -> Any:
    """Writes the lanes to an array of float64, times a `factor` that float32 need not be able to hold."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> None:
        wide = ir.VectorType(ir.DoubleType(), LANES)
        scaled = builder.fmul(builder.fpext(values[2], wide), _repeated(builder, values[3]))
        builder.store(scaled, _address(target, builder, array, values, wide), align=8)

    return types.void(array, types.intp, _lanes, types.float64), build


def _define_operator(symbol: Any, instruction: str) -> None:
    """Makes a Python operator stand for an LLVM instruction when both of its operands are lanes."""

    @intrinsic
    def apply(context: Any, a: Any, b: Any) -> Any:
        def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=["fast"])

        return _lanes(a, b), build

    # Given the operands' types, this returns an implementation, or None to leave them to Numba's other overloads.
    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _lanes else None)


for _symbol, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define_operator(_symbol, _instruction)


@intrinsic
def cubic_8(context: Any, table: Any, row: Any, column: Any, down: Any, across: Any) -> Any:
    """Bicubic interpolation in a float32 table whose samples are eight floats each.

    It returns Σ down[i]·across[j]·table[row + i, column + 8j : column + 8j + 8] over i and j from 0 to 3, as a tuple of
    eight. `down` and `across` are tuples of four weights, and the sum has their precision.
    """
    result = types.UniTuple(down.dtype, 8)

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = ir.VectorType(ir.FloatType(), 8)
        wide = ir.VectorType(target.get_value_type(down.dtype), 8)
        table_value, first_row, first_column, row_weights, column_weights = values
        array = target.make_array(table)(target, builder, table_value)
        width = builder.extract_value(array.shape, 1)

        def plus(total: Any, weights: Any, index: int, vector: Any) -> Any:
            """Emits total + weights[index]·vector. A total of None is an empty sum."""
            term = builder.fmul(_repeated(builder, builder.extract_value(weights, index)), vector, flags=["fast"])
            return term if total is None else builder.fadd(total, term, flags=["fast"])

        total = None
        for i in range(4):
            start = builder.add(builder.mul(builder.add(first_row, width.type(i)), width), first_column)
            along_row = None
            for j in range(4):
                address = builder.gep(array.data, [builder.add(start, width.type(8 * j))])
                sample = builder.load(builder.bitcast(address, stored.as_pointer()), align=4)
                if wide != stored:
                    sample = builder.fpext(sample, wide)
                along_row = plus(along_row, column_weights, j, sample)
            total = plus(total, row_weights, i, along_row)
        parts = [builder.extract_element(total, ir.IntType(32)(lane)) for lane in range(8)]
        return target.make_tuple(builder, result, parts)

    return result(table, types.intp, types.intp, down, across), build
