"""Vector code that LLVM does not find by itself."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Lanes(types.Type):
    """Eight float32 values in one register. Kernels get them from `load` and `spread`, and use +, − and ×."""


_lanes = _Lanes("Lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(target: Any, builder: Any, array: Any, values: Any, vector: Any = _VECTOR) -> Any:
    data = builder.bitcast(target.make_array(array)(target, builder, values[0]).data, vector.element.as_pointer())
    return builder.bitcast(builder.gep(data, [values[1]]), vector.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def load(context: Any, array: Any, index: Any) -> Any:
    """From a C-ordered array of float32, whatever its shape; `index` is flat, and is not checked."""
    return _lanes(array, types.intp), lambda t, builder, _, values: builder.load(
        _address(t, builder, array, values), align=4
    )


@intrinsic
def store(context: Any, array: Any, index: Any, lanes: Any) -> Any:
    def build(target: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(target, builder, array, values), align=4)

    return types.void(array, types.intp, _lanes), build


@intrinsic
def spread(context: Any, value: Any) -> Any:
    return _lanes(types.float32), lambda _, builder, __, values: _repeated(builder, values[0])


@intrinsic
def load_spread(context: Any, array: Any, index: Any) -> Any:
    """`spread` of the one value at a flat `index`, which is not checked."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(target, builder, array, values), ir.FloatType().as_pointer())
        return _repeated(builder, builder.load(address))

    return _lanes(array, types.intp), build


@intrinsic
def totals(context: Any, eight: Any) -> Any:
    """Lane i of the result is the sum of the lanes of `eight[i]`."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts, picks = [builder.extract_value(values[0], i) for i in range(LANES)], ir.VectorType(ir.IntType(32), LANES)
        while len(parts) > 1:
            parts = [
                builder.fadd(*(builder.shuffle_vector(a, b, picks(list(range(odd, 2 * LANES, 2)))) for odd in (0, 1)))
                for a, b in zip(parts[::2], parts[1::2], strict=True)
            ]
        return parts[0]

    return _lanes(eight), build


@intrinsic
def transposed(context: Any, eight: Any) -> Any:
    """Lane j of result i is lane i of `eight[j]`."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts, picks = [builder.extract_value(values[0], i) for i in range(LANES)], ir.VectorType(ir.IntType(32), LANES)
        # Each round is one instruction for each vector: it swaps single values, then pairs, then halves.
        for pairs, orders in (
            (((0, 1), (2, 3), (4, 5), (6, 7)), ((0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15))),
            (((0, 2), (1, 3), (4, 6), (5, 7)), ((0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15))),
            (((0, 4), (1, 5), (2, 6), (3, 7)), ((0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15))),
        ):
            parts = [
                builder.shuffle_vector(parts[a], parts[b], picks(list(order))) for a, b in pairs for order in orders
            ]
        return target.make_tuple(builder, eight, parts[::2] + parts[1::2])

    return eight(eight), build


@intrinsic
def store_wide(context: Any, array: Any, index: Any, lanes: Any, factor: Any) -> Any:
    """As `store`, into float64, times a `factor` that float32 need not be able to hold."""

    def build(target: Any, builder: Any, signature: Any, values: Any) -> None:
        wide = ir.VectorType(ir.DoubleType(), LANES)
        scaled = builder.fmul(builder.fpext(values[2], wide), _repeated(builder, values[3]))
        builder.store(scaled, _address(target, builder, array, values, wide), align=8)

    return types.void(array, types.intp, _lanes, types.float64), build


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(context: Any, a: Any, b: Any) -> Any:
        return _lanes(a, b), lambda _, builder, __, values: getattr(builder, instruction)(*values, flags=["fast"])

    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _lanes else None)


for _symbol, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define(_symbol, _instruction)


@intrinsic
def cubic_8(context: Any, table: Any, row: Any, column: Any, down: Any, across: Any) -> Any:
    """Σ down[i]·across[j]·table[row + i, column + 8j : column + 8j + 8] of a C-ordered float32 table, as a tuple."""
    result = types.UniTuple(down.dtype, 8)

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored, wide = ir.VectorType(ir.FloatType(), 8), ir.VectorType(target.get_value_type(down.dtype), 8)
        array, first_row, first_column = target.make_array(table)(target, builder, values[0]), values[1], values[2]
        width, lanes = builder.extract_value(array.shape, 1), ir.Constant(ir.VectorType(ir.IntType(32), 8), None)

        def plus(total: Any, weights: Any, index: int, vector: Any) -> Any:
            weight = builder.insert_element(wide(None), builder.extract_value(weights, index), ir.IntType(32)(0))
            term = builder.fmul(builder.shuffle_vector(weight, weight, lanes), vector, flags=["fast"])
            return term if total is None else builder.fadd(total, term, flags=["fast"])

        total = None
        for i in range(4):
            start, line = builder.add(builder.mul(builder.add(first_row, width.type(i)), width), first_column), None
            for j in range(4):
                address = builder.gep(array.data, [builder.add(start, width.type(8 * j))])
                vector = builder.load(builder.bitcast(address, stored.as_pointer()), align=4)
                line = plus(line, values[4], j, vector if wide == stored else builder.fpext(vector, wide))
            total = plus(total, values[3], i, line)
        return target.make_tuple(
            builder, result, [builder.extract_element(total, ir.IntType(32)(lane)) for lane in range(8)]
        )

    return result(table, types.intp, types.intp, down, across), build
