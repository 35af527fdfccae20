/* Which instruction sets this processor and its operating system support. The bits of CPUID and
 * XCR0 are those of Intel's Software Developer's Manual, volume 1. */
#include "vector.h"

#ifdef OUTLAST_X86_64
#include <stdint.h>
#ifdef _MSC_VER
#include <immintrin.h>
#include <intrin.h>
#else
#include <cpuid.h>
#endif

enum { EAX, EBX, ECX, EDX };
enum { AVX_STATE = 0x06, AVX512_STATE = 0xe6 }; /* XMM and YMM; those, the masks and ZMM */

static uint32_t cpuid_register(int leaf, int which)
{
#ifdef _MSC_VER
    int registers[4];
    __cpuidex(registers, leaf, 0);
#else
    unsigned registers[4];
    __cpuid_count(leaf, 0, registers[EAX], registers[EBX], registers[ECX], registers[EDX]);
#endif
    return (uint32_t)registers[which];
}

/* The register files that the operating system saves on a context switch. */
static uint32_t saved_state(void)
{
#ifdef _MSC_VER
    return (uint32_t)_xgetbv(0);
#else
    uint32_t low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#endif
}

static int has_all(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

static int runs_avx2(void)
{
    const uint32_t fma = 1u << 12, osxsave = 1u << 27, avx = 1u << 28, avx2 = 1u << 5;
    return cpuid_register(0, EAX) >= 7 && has_all(cpuid_register(1, ECX), fma | osxsave | avx) &&
           has_all(saved_state(), AVX_STATE) && has_all(cpuid_register(7, EBX), avx2);
}

static int runs_avx512(void)
{
    const uint32_t avx512f = 1u << 16;
    return runs_avx2() && has_all(saved_state(), AVX512_STATE) &&
           has_all(cpuid_register(7, EBX), avx512f);
}
#endif

const outlast_vector_ops *outlast_vector_available(int rank)
{
#ifdef OUTLAST_X86_64
    if (runs_avx512() && rank-- == 0)
        return &outlast_vector_avx512;
    if (runs_avx2() && rank-- == 0)
        return &outlast_vector_avx2;
#elif defined(OUTLAST_ARM64)
    if (rank-- == 0)
        return &outlast_vector_neon;
#endif
    return rank == 0 ? &outlast_vector_portable : NULL;
}
