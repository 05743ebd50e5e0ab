"""A register tile of 16-bit inner products, for x86 processors.

Their multiply-add on 16-bit integers does twice the work of the one on float32, and BLAS has no
routine for it. Numba will not emit it unaided, so this one loop is written in LLVM's terms.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, codegen, types
from numba.extending import intrinsic

_config: Any = numba.config
_target = codegen.get_host_cpu_features() if _config.CPU_FEATURES is None else _config.CPU_FEATURES
_features = set(_target.split(","))
_wide = "+avx512bw" in _features

AVAILABLE = (_wide or "+avx2" in _features) and not _config.DISABLE_JIT
_LANES = 16 if _wide else 8
_INSTRUCTION = "llvm.x86.avx512.pmaddw.d.512" if _wide else "llvm.x86.avx2.pmadd.wd"
ROWS = 8 if _wide else 4  # residuals in a tile; the sums take half the vector registers
PANEL = 2 * _LANES  # points in a tile


def _define_tile(
    typing_context: Any, units: Any, row: Any, panels: Any, panel: Any, floors: Any, out: Any
) -> Any:
    """Multiply `units[row : row + ROWS]` by `panels[panel]`, and compare with the floors.

    `units` is int16 (residuals, 2·pairs), `panels` int16 (panels, pairs, PANEL, 2), `floors`
    int32 (residuals,) and `out` int32 (ROWS, PANEL), all C-contiguous. `out` gets the absolute
    products. Bit r of the result is set if any product in row r reaches its floor.
    """

    def generate(context: Any, b: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        i32, i64 = ir.IntType(32), ir.IntType(64)
        sums_type = ir.VectorType(i32, _LANES)
        pairs_type = ir.VectorType(ir.IntType(16), 2 * _LANES)
        zeros = ir.Constant(sums_type, None)
        multiply = cgutils.get_or_insert_function(
            b.module, ir.FunctionType(sums_type, [pairs_type] * 2), _INSTRUCTION
        )
        units, panels, floors, out = (
            context.make_array(signature.args[i])(context, b, args[i]) for i in (0, 2, 4, 5)
        )
        pairs = cgutils.unpack_tuple(b, panels.shape)[1]

        def at(array: Any, kind: ir.Type, index: ir.Value) -> ir.Value:
            return b.gep(b.bitcast(array.data, kind.as_pointer()), [index])

        def splat(array: Any, index: ir.Value) -> ir.Value:
            value = b.load(at(array, i32, index), align=2)
            return b.shuffle_vector(b.insert_element(zeros, value, i32(0)), zeros, zeros)

        rows = [b.add(args[1], i64(r)) for r in range(ROWS)]
        sums = [[cgutils.alloca_once_value(b, zeros) for _ in range(2)] for _ in rows]
        with cgutils.for_range(b, pairs) as loop:
            first = b.mul(b.add(b.mul(args[3], pairs), loop.index), i64(2))
            points = [b.load(at(panels, pairs_type, b.add(first, i64(h))), align=2) for h in (0, 1)]
            for row, halves in zip(rows, sums, strict=True):
                unit = b.bitcast(splat(units, b.add(b.mul(row, pairs), loop.index)), pairs_type)
                for half, total in zip(points, halves, strict=True):
                    b.store(b.add(b.load(total), b.call(multiply, [unit, half])), total)

        mask, lanes = i64(0), ir.IntType(_LANES)
        for r, halves in enumerate(sums):
            floor, hits = splat(floors, rows[r]), lanes(0)
            for h, total in enumerate(map(b.load, halves)):
                size = b.select(b.icmp_signed("<", total, zeros), b.sub(zeros, total), total)
                b.store(size, at(out, sums_type, i64(2 * r + h)), align=4)
                hits = b.or_(hits, b.bitcast(b.icmp_signed(">=", size, floor), lanes))
            reached = b.zext(b.icmp_unsigned("!=", hits, lanes(0)), i64)
            mask = b.or_(mask, b.shl(reached, i64(r)))
        return mask

    return types.int64(units, types.int64, panels, types.int64, floors, out), generate


tile: Any = intrinsic(_define_tile)
