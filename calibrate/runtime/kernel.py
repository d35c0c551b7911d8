"""How numerical kernels are compiled."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import (
    caching,
    compiler,
    compiler_machinery,
    event,
    lowering,
    serialize,
    typed_passes,
)
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., object])

# No "ninf" or "reassoc". "nnan" and "nsz" let the zeros of an axisymmetric tensor fold away, so
# kernels must not test for NaN: their callers do.
FAST_MATH = {"contract", "arcp", "nsz", "nnan"}
# Helpers allocate nothing. Without the runtime they count no references, which threads fight over.
_HELPER = {"error_model": "numpy", "fastmath": FAST_MATH, "_nrt": False}
_HELPER |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].glob("*/*.py")):
        source = path.read_bytes()
        if b"calibrate.runtime.kernel" in source:
            digest.update(source)
    return digest.hexdigest()[:8]


_DIGEST = _source_digest()


class _SealedCode(caching.CompileResultCacheImpl):
    """Machine code with a checksum. Damaged code would crash the process, past any handler."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        seal, content = payload
        if hashlib.sha256(content).digest() != seal:
            raise ValueError("the stored kernel is damaged")
        return super().rebuild(target_context, pickle.loads(content))


class _ForgivingCache(caching.FunctionCache):
    """numba's cache, where a file that is damaged or cannot be written only costs compiling."""

    _impl_class = _SealedCode

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            # numba would load its whole compiler first. Stored code needs only the allocator.
            rtsys.initialize(target_context)
            return self._load_overload(signature, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and run without the GIL."""
    # numba's cache misses a change in a callee from another file. The name is part of its key.
    function.__qualname__ += f"_{_DIGEST}"
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath=FAST_MATH)(function)
    with suppress(RuntimeError, OSError):  # there is no folder that can be written
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a helper that only kernels call, into each of its callers."""
    return cast(Function, numba.njit(**_HELPER, forceinline=True)(function))


class _ApartLowering(lowering.Lower):
    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        self.function.attributes.add("noinline")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _ApartPass(typed_passes.NativeLowering):
    _name, lowering_class = "calibrate_apart_lowering", _ApartLowering


class _ApartCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        swap = {typed_passes.NativeLowering: _ApartPass}
        pipeline.passes = [(swap.get(step, step), name) for step, name in pipeline.passes]
        pipeline.finalize()
        return [pipeline]


def subroutine(function: Function) -> Function:
    """Compile a helper that only kernels call, and keep it out of them. Copies slow compiling."""
    return cast(Function, numba.njit(**_HELPER, pipeline_class=_ApartCompiler)(function))


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything has to be compiled, as opposed to read from disk."""
    pending = [announce]

    class Listener(event.Listener):
        def on_start(self, started: event.Event) -> None:
            if pending and started.data["dispatcher"].py_func.__module__.startswith("calibrate."):
                pending.pop()()

        def on_end(self, ended: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
