"""How the searches' inner loops are compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.functions import BaseFunction

from pinchworks import heat_transfer

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so reference counting is left out. Comparisons with NaN keep their meaning.
OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"arcp", "contract", "nsz", "reassoc"},
}
# numba compiles a function anew for each integer width or constant that it is passed; this makes them alike.
as_int64: Callable[[Any], Any] = np.int64
# `_LinkOnlyLibrary` relies on numba's internals, so any other release compiles in the usual, slower way.
LINK_ONLY_RELEASES = ("0.68.",)
# The kernel has no closures, array expressions or `with` blocks for these passes to work on.
UNUSED_PASSES = "inline_closure_likes", "nopython_rewrites", "inline_overloads", "with_lifting"


class _LinkOnlyLibrary(JITCodeLibrary):
    """The LLVM code of an inner function, which is optimised and assembled only as part of an entry point.

    By default numba does both for each function, together with all that it calls, and so again at every
    level of calls.
    """

    codegen = SimpleNamespace(set_env=lambda name, environment: None)  # there is no machine code to tell

    def _optimize_functions(self, module: Any) -> None:
        """As numba does, but with no pass manager set up for each mere declaration."""
        module.data_layout = self._codegen._data_layout
        for function in (each for each in module.functions if not each.is_declaration):
            manager, builder = self._codegen._function_pass_manager()
            manager.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


_resolve_call = BaseFunction.get_call_type
_signatures: dict[tuple[Any, ...], Any] = {}


def _resolve_call_once(function: Any, context: Any, args: Any, keywords: Any) -> Any:
    """numba tries every overload of an operator again at each use, even with the same types."""
    key = function, tuple(args), tuple(dict(keywords).items())
    if key not in _signatures:
        _signatures[key] = _resolve_call(function, context, args, keywords)
    return _signatures[key]


class _LinkOnlyCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        """numba's compiler lock is held, so no other program's code is compiled meanwhile."""
        functions: Any = BaseFunction
        previous, functions.get_call_type = functions.get_call_type, _resolve_call_once
        try:
            return super().compile_extra(function)
        finally:
            functions.get_call_type = previous

    def define_pipelines(self) -> list[Any]:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "inner function")
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]


def compiled(function: Function) -> Function:
    """Compiles a function that only other compiled functions call."""
    pipeline = _LinkOnlyCompiler if numba.__version__.startswith(LINK_ONLY_RELEASES) else Compiler
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, pipeline_class=pipeline, **OPTIONS)(
        function
    )


def entry_point(function: Function) -> Function:
    """Compiles a function that Python calls. It is cached on disk, and releases the GIL."""
    folder = cache_folder()
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return numba.njit(cache=folder is not None, nogil=True, **OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous


@cache
def cache_folder() -> Path | None:
    """A writable folder named for the kernel's source: numba alone would miss a change in a called file."""
    kernel = Path(__file__).parent / "synthesis" / "annealing" / "kernel"
    sources = [*sorted(kernel.glob("*.py")), Path(heat_transfer.__file__), Path(__file__)]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    chosen = [Path(base)] if (base := os.environ.get("NUMBA_CACHE_DIR")) else []
    for parent in (*chosen, user_cache / "pinchworks" / "numba"):
        folder = parent / f"kernel-{digest}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
