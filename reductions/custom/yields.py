"""Compiles a generator of moves as a plain function, in which each `yield` is a call that writes the move out.

That is faster than a compiled generator. It also lets each `yield` have types of its own, and lets the move's name be
anything, since the name is dropped here and found again in Python.
"""

import inspect
import warnings
from typing import Any

import numba
from numba.core import compiler, ir
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.untyped_passes import TranslateByteCode

from .cloning import USER_OPTIONS

_EMIT = "the emitter"  # a global that no Python code can name


def _drop_if_unused(blocks: list[Any], variable: Any) -> None:
    """Remove the statement that makes a temporary which nothing reads, and then those that fed it."""
    mentions = [
        (block, line)
        for block in blocks
        for line in block.body
        if variable.name in [each.name for each in line.list_vars()]
    ]
    if len(mentions) == 1 and variable.is_temp and isinstance(mentions[0][1], ir.Assign):
        block, line = mentions[0]
        if not isinstance(line.value, ir.Expr) or line.value.op not in ("exhaust_iter", "iternext", "pair_first"):
            block.body.remove(line)
            for source in line.list_vars():
                _drop_if_unused(blocks, source)


def _assigned(block: Any, lines: list[Any], value: Any) -> Any:
    variable = block.scope.make_temp(value.loc)
    lines.append(ir.Assign(value, variable, value.loc))
    return variable


@register_pass(mutates_CFG=False, analysis_only=False)
class _YieldsToCalls(FunctionPass):
    """The first argument becomes a pair: the state, and the sink that moves are written to."""

    _name = "nicholson_yields_to_calls"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        blocks, emit = list(function.blocks.values()), function.func_id.func.__globals__[_EMIT]
        made = {line.target.name: line.value for block in blocks for line in block.find_insts(ir.Assign)}
        sink, yielded = blocks[0].scope.make_temp(function.loc), []
        for block in blocks:
            lines: list[Any] = []
            for line in block.body:
                value, loc = getattr(line, "value", None), line.loc
                if isinstance(value, ir.Arg) and value.index == 0:
                    pair = _assigned(block, lines, value)
                    lines.append(ir.Assign(ir.Expr.static_getitem(pair, 1, None, loc), sink, loc))
                    line.value = ir.Expr.static_getitem(pair, 0, None, loc)
                elif isinstance(value, ir.Yield):
                    move = made.get(value.value.name)
                    if (
                        value.value.is_temp
                        and isinstance(move, ir.Expr)
                        and move.op == "build_tuple"
                        and len(move.items) == 3
                    ):
                        parts = move.items[1:]
                        yielded.append(value.value)
                    else:
                        parts = [
                            _assigned(block, lines, ir.Expr.static_getitem(value.value, at, None, loc)) for at in (1, 2)
                        ]
                    line.value = ir.Expr.call(
                        _assigned(block, lines, ir.Global("emit", emit, loc)), [sink, *parts], (), loc
                    )
                lines.append(line)
            block.body = lines
        for variable in yielded:
            _drop_if_unused(blocks, variable)
        function._definitions = build_definitions(function.blocks)  # noqa: SLF001 - as Numba's own passes do
        return True


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_YieldsToCalls, TranslateByteCode)
        passes.finalize()
        return [passes]


def emitting(copy: Any, emit: Any) -> Any:
    """From a private copy of `moves(state, *data)`, a compiled `moves((state, sink), *data)`."""
    if not inspect.isgeneratorfunction(copy):
        listing = numba.njit(**USER_OPTIONS)(copy)

        def each_move(pair: Any, *extra: Any) -> None:
            for move in listing(pair[0], *extra):
                emit(pair[1], move[1], move[2])

        return numba.njit(**USER_OPTIONS)(each_move)
    copy.__globals__[_EMIT] = emit
    with warnings.catch_warnings(action="ignore"):
        copy.__code__ = copy.__code__.replace(co_flags=copy.__code__.co_flags & ~inspect.CO_GENERATOR)
    return numba.njit(pipeline_class=_Compiler, **USER_OPTIONS)(copy)
