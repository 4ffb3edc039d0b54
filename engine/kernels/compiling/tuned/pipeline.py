"""The fewest passes that kernels need, in numba and then in LLVM."""

from collections.abc import Iterator
from typing import Any

from llvmlite import binding as llvm
from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager, register_pass

from engine.kernels.compiling.tuned.lowering import MAY_BE_INLINED, LeanLower


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    """One helper's code as it was written out. It is linked and optimised in each kernel."""

    def _optimize_functions(self, _module: Any) -> None:
        pass

    def finalize(self) -> None:
        self._finalized = True


def _called_from(library: Any, seen: set[Any]) -> Iterator[Any]:
    for callee in library._linking_libraries:
        if callee not in seen:
            seen.add(callee)
            yield callee
            if isinstance(callee, _HelperLibrary):
                yield from _called_from(callee, seen)


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A kernel with all its helpers, optimised in one go."""

    def _optimize_functions(self, _module: Any) -> None:
        pass

    def finalize(self) -> None:
        self._linking_libraries = list(_called_from(self, set()))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        # The kernels spell out their vectors, so a higher level only takes longer.
        tuning = llvm.create_pipeline_tuning_options(speed_level=1)
        tuning.loop_vectorization = True
        tuning.loop_interleaving = False
        tuning.loop_unrolling = False
        tuning.slp_vectorization = False
        passes = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


@register_pass(mutates_CFG=False, analysis_only=False)
class _LeanLowering(typed_passes.BaseNativeLowering):  # type: ignore[misc]
    _name = "poped_tui_lowering"
    lowering_class = LeanLower


# Kernels own no memory, so nothing is ever deleted; they have no closures, and inline nothing.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,  # such as one for an argument that is None
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.AnnotateTypes,
    _LeanLowering,
    typed_passes.NoPythonBackend,
)


class HelperCompiler(CompilerBase):  # type: ignore[misc]
    library_class = _HelperLibrary
    may_be_inlined = True

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_name)
        state.library.enable_object_caching()
        state.metadata[MAY_BE_INLINED] = self.may_be_inlined
        manager = PassManager("kernel")
        for step in _PASSES:
            manager.add_pass(step, step.name())
        manager.finalize()
        return [manager]


class BodyCompiler(HelperCompiler):
    """Inlined, a kernel's body could read a record, taken as constant, before that is written."""

    may_be_inlined = False


class KernelCompiler(HelperCompiler):
    library_class = _KernelLibrary
