"""Eight numbers that a kernel treats as one, so that each operation is one vector instruction.

The lanes hold eight cells of a mesh, or eight particles of a swarm. Arithmetic is written as for
floats, and a float stands for itself in every lane. A comparison gives a mask, for `where` and
`any_of`. The compiler splits the instructions on a processor with narrower ones.

In memory, lanes are the last axis of an array. All of this exists only inside kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import lower_builtin, models, register_model, type_callable

from calibrate.runtime.arrays import WIDTH
from calibrate.runtime.kernel import FAST_MATH

Lanes = Any
Mask = Any

_INDEX = ir.IntType(32)
_FLAGS = sorted(FAST_MATH)


class _VectorType(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(name=f"lanes{bits}")


_LANES, _MASK = _VectorType(64), _VectorType(1)
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        held = _DOUBLES if kind == _LANES else ir.VectorType(ir.IntType(1), WIDTH)
        super().__init__(manager, kind, held)


def _define(function: Any, result: Any, emit: Callable[..., Any], *signatures: tuple) -> None:
    """Teach numba a function. `emit` gets the builder, and the arguments with floats spread."""

    def typer(first: Any, second: Any = None, third: Any = None) -> Any:
        given = [kind for kind in (first, second, third) if kind is not None]
        fits = (len(s) == len(given) and all(map(isinstance, given, s)) for s in signatures)
        return result if any(fits) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for kind, value in zip(signature.args, arguments, strict=True):
            if isinstance(kind, types.Array):
                start = context.make_array(kind)(context, builder, value).data
                value = builder.bitcast(start, _DOUBLES.as_pointer())
            elif isinstance(kind, types.Float):
                one = builder.insert_element(_DOUBLES(ir.Undefined), value, _INDEX(0))
                value = builder.shuffle_vector(one, one, ir.VectorType(_INDEX, WIDTH)(None))
            values.append(value)
        emitted = emit(builder, *values)
        return context.get_dummy_value() if result == types.none else emitted

    type_callable(function)(lambda context: typer)
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def _new(name: str, result: Any, emit: Callable[..., Any], *signatures: tuple) -> Any:
    def function(*arguments: Any) -> Any:
        raise TypeError(f"lanes.{name} works only inside a kernel")

    function.__name__ = function.__qualname__ = name
    _define(function, result, emit, *signatures)
    return function


def _instruction(name: str, *fixed: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*fixed, *values, flags=_FLAGS)


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(values))
        function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values, fastmath=_FLAGS)

    return emit


def _load(builder: Any, start: Any, row: Any = None) -> Any:
    return builder.load(builder.gep(start, [row or _INDEX(0)]), align=8)


def _store(builder: Any, value: Any, start: Any, row: Any = None) -> Any:
    return builder.store(value, builder.gep(start, [row or _INDEX(0)]), align=8)


def _any_of(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


_V, _ARRAY = _VectorType, types.Array
_ONE, _TWO = [(_V,)], [(_V, _V), (_V, types.Float), (types.Float, _V)]

_define(operator.add, _LANES, _instruction("fadd"), *_TWO)
_define(operator.sub, _LANES, _instruction("fsub"), *_TWO)
_define(operator.mul, _LANES, _instruction("fmul"), *_TWO)
_define(operator.truediv, _LANES, _instruction("fdiv"), *_TWO)
_define(operator.neg, _LANES, _instruction("fneg"), *_ONE)
_define(operator.gt, _MASK, _instruction("fcmp_ordered", ">"), *_TWO)
_define(operator.and_, _MASK, ir.IRBuilder.and_, (_V, _V))

spread: Callable[[float], Lanes] = _new("spread", _LANES, lambda _, value: value, (types.Float,))
sqrt: Callable[[Lanes], Lanes] = _new("sqrt", _LANES, _intrinsic("sqrt"), *_ONE)
size_of: Callable[[Lanes], Lanes] = _new("size_of", _LANES, _intrinsic("fabs"), *_ONE)
larger: Callable[[Lanes, Lanes], Lanes] = _new("larger", _LANES, _intrinsic("maxnum"), *_TWO)
any_of: Callable[[Mask], bool] = _new("any_of", types.boolean, _any_of, *_ONE)
where: Callable[[Mask, Lanes, Lanes], Lanes] = _new(
    "where", _LANES, ir.IRBuilder.select, *((_V, *pair) for pair in _TWO)
)
# get(array, row=0) and put(lanes, array, row=0) count rows through all axes before the last.
get: Callable[..., Lanes] = _new("get", _LANES, _load, (_ARRAY,), (_ARRAY, types.Integer))
put: Callable[..., None] = _new(
    "put", types.none, _store, (_V, _ARRAY), (_V, _ARRAY, types.Integer)
)
