"""The processor that numba compiles for. It is this machine's, unless numba's settings name another or limit it."""

from numba.core.registry import cpu_target

_BENEATH_AVX2 = ("avx2", "avx", "sse4.2", "sse4.1", "ssse3", "sse3", "sse2", "sse")  # To turn one off is to lose it.


def target() -> tuple[str, str, str]:
    """The system, the processor's name, and its features, such as '+avx2,-avx512f'."""
    system, name, features = cpu_target.target_context.codegen().magic_tuple()
    return system, name, features


def has_avx2() -> bool:
    """Whether it is sure to. LLVM aborts the process if it is given an instruction that the target lacks."""
    system, _, features = target()
    listed = {each.strip() for each in features.lower().split(",")}
    return system.startswith("x86_64") and "+avx2" in listed and not any(f"-{x}" in listed for x in _BENEATH_AVX2)
