"""Every use of Numba beyond its public API, each with a way back to that API.

They only save time. With a release that they were not tested on, helpers are compiled as Numba would, which is
slower; the disk cache is still tried, and any failure of it means compiling afresh. `VALVEKIT_PLAIN_NUMBA=1` turns
them all off.
"""

import os
import pickle
from collections.abc import Callable
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any

import numba

from valvekit.core.compiling import cache

try:
    from llvmlite.binding import parse_assembly, parse_bitcode
    from numba.core.caching import NullCache
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler, CompileResult
    from numba.core.runtime import rtsys
    from numba.core.serialize import dumps
    from numba.core.typing.templates import AttributeTemplate
    from numba.extending import infer_getattr
except ImportError:
    NullCache = JITCodeLibrary = Compiler = object
    USABLE = False
else:
    USABLE = not os.environ.get("VALVEKIT_PLAIN_NUMBA")

TESTED = USABLE and numba.__version__.startswith("0.68.")


class _SourceCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if stored := cache.load(self._name, (_machine(target_context), str(sig))):
                return _rebuilt(target_context, stored)
        except Exception:
            if TESTED:
                raise
        cache.announce()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        try:
            if not cres.library.has_dynamic_globals:
                cache.save(self._name, (_machine(cres.target_context), str(sig)), _stored(cres))
        except Exception:
            if TESTED:
                raise


@lru_cache
def _machine(target_context: Any) -> Any:
    return target_context.codegen().magic_tuple()


def _stored(result: Any) -> bytes:
    """Numba parses all of a function's bitcode on loading, only to learn its names. It gets a stub with just those."""
    if not TESTED:
        return dumps(result._reduce())
    (name, form, (machine_code, bitcode)), *rest = result._reduce()
    wrappers = (result.fndesc.llvm_cpython_wrapper_name, result.fndesc.llvm_cfunc_wrapper_name)
    defined = filter(result.library.get_pointer_to_function, wrappers)
    stub = parse_assembly("".join(f'define void @"{each}"() {{ ret void }}\n' for each in defined)).as_bitcode()
    return dumps((bitcode, (name, form, (machine_code, stub)), *rest))


def _rebuilt(target_context: Any, stored: bytes) -> Any:
    # Starting Numba's runtime compiles it, which takes as long as loading dozens of kernels.
    if not TESTED or b"NRT_" in stored:
        rtsys.initialize(target_context)
    if not TESTED:
        return CompileResult._rebuild(target_context, *pickle.loads(stored))
    bitcode, *parts = pickle.loads(stored)
    result = CompileResult._rebuild(target_context, *parts)
    # The whole bitcode is needed only to compile a function that calls this one.
    result.library._get_module_for_linking = partial(parse_bitcode, bitcode)
    return result


def use_disk_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    if USABLE:
        dispatcher._cache = _SourceCache(function)


def entry_point(dispatcher: Any, signature: tuple[Any, ...]) -> int | None:
    """The address of a dispatcher's function, as C would call it. None if only `numba.cfunc` can give that."""
    if not USABLE:
        return None
    if TESTED:
        dispatcher.targetoptions["no_cpython_wrapper"] = True
    dispatcher.compile(signature)
    try:
        result = dispatcher.overloads[signature]
        return result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name) or None
    except (AttributeError, KeyError):
        return None


def type_attributes(owner: type, type_of: Callable[[Any, str], Any]) -> bool:
    """Type all the attributes of a Numba type by one function. False if each must be declared by itself."""
    if USABLE:
        members = {"key": owner, "generic_resolve": lambda _, instance, name: type_of(instance, name)}
        infer_getattr(type("Attributes", (AttributeTemplate,), members))
    return USABLE


class _LinkOnly(JITCodeLibrary):
    """A helper is only ever linked into a kernel, and is optimised and turned into machine code there.

    It still gets the passes on single functions: without those, some kernels are not vectorised.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)


class _Compact(_LinkOnly):
    def add_ir_module(self, module: Any) -> None:
        for function in (each for each in module.functions if not each.is_declaration and each.name.startswith("_ZN")):
            function.attributes.update(("noinline", "optsize"))
        super().add_ir_module(module)


class _HelperCompiler(Compiler):
    library = _LinkOnly

    def define_pipelines(self) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _CompactCompiler(_HelperCompiler):
    library = _Compact


# Compiled code allocates nothing, so it needs no reference counting.
OPTIONS: dict[str, Any] = {"_nrt": False} if TESTED else {}
HELPER_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "pipeline_class": _HelperCompiler} if TESTED else {}
COMPACT_OPTIONS: dict[str, Any] = {"pipeline_class": _CompactCompiler} if TESTED else {}
