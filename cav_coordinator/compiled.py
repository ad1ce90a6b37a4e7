"""Kernels: the loops of a cycle, written once in Python, and compiled by Numba if it is installed.

A kernel's annotations are its one signature, so nothing is compiled after `load_kernels`. It may
call any function of this package that it names directly. Without Numba it runs as it is written.
In a function that has a comprehension, Numba drops a write to an array that is a field of a tuple.
"""

import gc
import hashlib
from collections.abc import Callable, Iterator
from functools import cache, partial, update_wrapper
from importlib.util import find_spec
from types import CodeType, FunctionType
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILED = find_spec("numba") is not None
_kernels: list[FunctionType] = []


def kernel(function: Function) -> Function:
    """Its arguments are positional: numbers, arrays, and named tuples of those.

    An array has one axis, unless it is `Annotated` with their number. A table is `Annotated` with
    its dtype. In a tuple, an array must be contiguous and a float must be no int.
    """
    if not COMPILED:
        return function
    source = cast(FunctionType, function)
    _kernels.append(source)

    def first_call(*arguments: Any) -> Any:
        # A partial calls on without a Python frame, and its function can be replaced.
        call.__setstate__((_compiled(source), (), None, vars(call)))  # type: ignore[attr-defined]
        return call(*arguments)

    call = update_wrapper(partial(first_call), function)
    return cast(Function, call)


def load_kernels() -> None:
    """Of all modules imported so far. The first time on a machine, they are compiled."""
    loaded = _compiled.cache_info().currsize
    for each in _kernels:
        _compiled(each)
    if _compiled.cache_info().currsize > loaded:
        gc.freeze()  # or each full collection would walk Numba's objects, for as long as a cycle


@cache
def _compiled(function: FunctionType) -> Any:
    try:
        import numba
    except ImportError:  # it is there, but was built for another NumPy
        return function

    callees = {name: _compiled(each) for name, each in _globals(function) if _is_ours(each)}
    twin = FunctionType(function.__code__, function.__globals__ | callees)
    jit = {"boundscheck": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if function not in _kernels:
        return numba.njit(no_cpython_wrapper=True, **jit)(twin)
    # Numba's cache notices a change only in the kernel's own file, so the name tells the rest.
    twin.__qualname__ += "_" + _fingerprint(function)
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_type(hint) for name, hint in hints.items() if name != "return")
    try:
        return numba.njit(signature, cache=True, **jit)(twin)
    except (RuntimeError, OSError):  # there is nowhere to keep it
        return numba.njit(signature, **jit)(twin)


def _type(hint: Any, detail: Any = 1, layout: str = "A") -> Any:
    import numba

    if get_origin(hint) is Annotated:
        array, detail = get_args(hint)
        return _type(array, detail, layout)
    if hint in (float, int, bool, complex):
        return numba.typeof(hint())
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return numba.types.BaseTuple.from_types([_type(each, layout="C") for each in fields], hint)
    if isinstance(detail, np.dtype):
        return numba.types.Array(numba.from_dtype(detail), 1, layout)
    scalar = get_args(hint)[-1]  # of `NDArray[scalar]`, which may stand expanded
    dtype = np.dtype(*get_args(scalar) or [scalar])
    return numba.types.Array(numba.from_dtype(dtype), detail, layout)


@cache
def _fingerprint(function: FunctionType) -> str:
    """Of its code, and of all functions and constants that it names."""
    facts: list[object] = [function.__annotations__]
    for code in _codes(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        facts += [code.co_code, code.co_names, constants]
    for _, value in _globals(function):
        if _is_ours(value):
            facts.append(_fingerprint(value))
        elif isinstance(value, int | float | tuple | np.ndarray):
            facts.append(value)
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


def _globals(function: FunctionType) -> Iterator[tuple[str, Any]]:
    for code in _codes(function.__code__):
        for name in code.co_names:
            if (value := function.__globals__.get(name)) is not None:
                yield name, getattr(value, "__wrapped__", value) if _is_ours(value) else value


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _codes(each)


def _is_ours(value: object) -> bool:
    is_function = isinstance(value, FunctionType | partial)
    return is_function and value.__module__.startswith(__package__ or "")
