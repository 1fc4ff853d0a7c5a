"""Vector instructions for rows that are too short for LLVM to use them unasked."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 4
_intrinsic: Any = intrinsic  # its hints keep the first argument, which callers leave out


@_intrinsic
def add_lanes(
    typing: Any, out: Any, at: Any, values: Any, start: Any, least: Any, gain: Any
) -> Any:
    """out[at + i] += least + gain * values[start + i], for each of the lanes.

    `out` is float64 and `values` float32. Both are indexed as if flat, with no check of bounds.
    """

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> None:
        def row(number: int) -> Any:
            data = context.make_array(signature.args[number])(context, code, arguments[number]).data
            lanes = ir.VectorType(context.get_value_type(signature.args[number].dtype), LANES)
            return code.bitcast(code.gep(data, [arguments[number + 1]]), lanes.as_pointer())

        def spread(value: Any) -> Any:
            lanes = doubles(None)
            for lane in range(LANES):
                lanes = code.insert_element(lanes, value, ir.IntType(32)(lane))
            return lanes

        doubles = ir.VectorType(ir.DoubleType(), LANES)
        given = code.fpext(code.load(row(2), align=4), doubles)
        added = code.fadd(spread(arguments[4]), code.fmul(spread(arguments[5]), given))
        code.store(code.fadd(code.load(row(0), align=8), added), row(0), align=8)

    if (out.dtype, out.layout, values.dtype, values.layout) != (types.f8, "C", types.f4, "C"):
        return None
    return types.void(out, types.intp, values, types.intp, types.f8, types.f8), generate
