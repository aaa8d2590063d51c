"""What a processor can do in one step, but Numba has no words for: prefetching, and working on blocks of memory.

A loop over a few symbols costs far more than its work, because the processor guesses wrongly when it will end. So
`append_copy` and `are_equal` handle a *block* of 32 bytes at a time, which is usually all that is needed.

>>> text = np.array(list(b"to be or not ....."), np.uint8)
>>> append_copy(text, 13, source=0, size=5)
>>> bytes(text), are_equal(text, 3, 16, size=2), are_equal(text, 0, 6, size=2)
(b'to be or not to be', True, False)

All of this is for kernels to call, on contiguous arrays of integers with one dimension. Each instruction is a plain
function, which an interpreted kernel runs, and a few lines of LLVM, which a compiled one uses in its place.

Numba's cache watches only a kernel's own file. After changing this one, delete the cache's `.nbi` files.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from slpviz.support.jit import kernel_helper

F = TypeVar("F", bound=Callable[..., Any])

_BLOCK_BYTES = 32  # one register with AVX2; LLVM splits it on a processor whose registers are smaller


@kernel_helper
def append_copy(array: np.ndarray, filled: int, source: int, size: int) -> None:
    """Copy `size` symbols from the index `source` to the index `filled`. They must all lie before `filled`.

    This is for an array that is being filled from left to right, since it may overwrite what follows the copy.
    """
    block_size = _block_size(array)
    if filled + size + block_size > len(array):  # the last block would pass the array's end
        for k in range(size):
            array[filled + k] = array[source + k]
        return
    _copy_block(array, filled, source)
    copied = block_size
    while copied < size:
        _copy_block(array, filled + copied, source + copied)
        copied += block_size


@kernel_helper
def are_equal(array: np.ndarray, one: int, other: int, size: int) -> bool:
    """Whether the `size` symbols from the index `one` equal those from the index `other`."""
    block_size = _block_size(array)
    agreed = 0
    if max(one, other) + size + block_size > len(array):  # the last block would pass the array's end
        while agreed < size and array[one + agreed] == array[other + agreed]:
            agreed += 1
        return agreed == size
    while True:
        in_block = _common_prefix_of_blocks(array, one + agreed, other + agreed)
        agreed += in_block
        if agreed >= size:
            return True
        if in_block < block_size:
            return False


def _compiled_as(make_intrinsic: Callable[[], Any]) -> Callable[[F], F]:
    """Tell `support.jit` how to make a function's compiled twin. That imports Numba, so it is done on demand."""

    def mark(function: F) -> F:
        vars(function)["make_intrinsic"] = make_intrinsic
        return function

    return mark


@_compiled_as(lambda: np.uint64)
def unsigned(index: Any) -> Any:
    """Promise that an index is not negative. That spares Numba its test, and lets it vectorize a loop.

    Compiled, this is `np.uint64`, so use the result only as an index: adding a signed number to it gives a float.
    Interpreted, it does nothing, since making a NumPy number would take longer than the rest of most loops.
    """
    return index


def _emit_address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, pointee: Any) -> Any:
    """Emit the address of `array[index]`, as a pointer to the LLVM type `pointee`."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


def _emit_block_addresses(context: Any, builder: Any, array_type: Any, array: Any, indexes: Any) -> list[Any]:
    """Emit pointers to the blocks at these indexes, each as a vector of symbols."""
    from llvmlite import ir

    if not array_type.is_c_contig:
        raise TypeError("only a contiguous array has blocks")
    symbol = context.get_data_type(array_type.dtype)
    block = ir.VectorType(symbol, 8 * _BLOCK_BYTES // symbol.width)
    return [_emit_address(context, builder, array_type, array, index, block) for index in indexes]


def _make_block_size() -> Any:
    from numba import extending, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_constant(types.intp, 8 * _BLOCK_BYTES // signature.args[0].dtype.bitwidth)

    return extending.intrinsic(lambda _, array: (types.intp(array), emit))


@_compiled_as(_make_block_size)
def _block_size(array: np.ndarray) -> int:
    """Return the number of symbols in a block. Compiled, it is a constant, where Numba would divide at each call."""
    return _BLOCK_BYTES // array.itemsize


def _make_prefetch() -> Any:
    from llvmlite import ir
    from numba import extending, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, index = arguments
        address = _emit_address(context, builder, signature.args[0], array, index, ir.IntType(8))
        for_reading, into_every_cache, as_data = (ir.IntType(32)(option) for option in (0, 3, 1))
        operands = [address, for_reading, into_every_cache, as_data]
        function_type = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [address.type], function_type), operands
        )

    return extending.intrinsic(lambda _, array, index: (types.void(array, types.intp), emit))


@_compiled_as(_make_prefetch)
def prefetch(array: np.ndarray, index: int) -> None:
    """Begin to bring `array[index]` into the cache, and do not wait for it. An index outside the array is harmless."""


def _make_copy_block() -> Any:
    from numba import extending, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, *indexes = arguments
        target, source = _emit_block_addresses(context, builder, signature.args[0], array, indexes)
        builder.store(builder.load(source, align=1), target, align=1)

    return extending.intrinsic(
        lambda _, array, target, source: (types.void(array, types.intp, types.intp), emit)
    )


@_compiled_as(_make_copy_block)
def _copy_block(array: np.ndarray, target: int, source: int) -> None:
    """Copy the block at the index `source` to the index `target`. They may overlap."""
    size = _block_size(array)
    array[target : target + size] = array[source : source + size]


def _make_common_prefix_of_blocks() -> Any:
    from llvmlite import ir
    from numba import extending, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, *indexes = arguments
        addresses = _emit_block_addresses(context, builder, signature.args[0], array, indexes)
        differs = builder.icmp_unsigned("!=", *(builder.load(address, align=1) for address in addresses))
        bits = builder.bitcast(differs, ir.IntType(differs.type.count))  # one for each symbol
        count_zeros = (
            builder.cttz if sys.byteorder == "little" else builder.ctlz
        )  # from the first symbol's end
        return builder.zext(count_zeros(bits, ir.IntType(1)(0)), indexes[0].type)

    return extending.intrinsic(lambda _, array, one, other: (types.intp(array, types.intp, types.intp), emit))


@_compiled_as(_make_common_prefix_of_blocks)
def _common_prefix_of_blocks(array: np.ndarray, one: int, other: int) -> int:
    """Return for how many symbols the blocks at two indexes agree."""
    size = _block_size(array)
    differs = array[one : one + size] != array[other : other + size]
    return int(differs.argmax()) if differs.any() else size
