/* The primitives of vector.h for NEON, which every 64-bit Arm processor has. */
#include "vector.h"

#ifdef OUTLAST_ARM64
#include <arm_neon.h>
#include <math.h>

#define LANES 2
#define TARGET
#define OPS outlast_vector_neon
#define OPS_NAME "neon"

typedef float64x2_t vec;

#define v_set vdupq_n_f64
#define v_load vld1q_f64
#define v_store vst1q_f64
#define v_add vaddq_f64
#define v_sub vsubq_f64
#define v_mul vmulq_f64
#define v_div vdivq_f64
#define v_fma(a, b, c) vfmaq_f64(c, a, b)
#define scalar_fma fma
#define v_abs vabsq_f64
#define v_round vrndnq_f64
#define v_if_less(a, b, then, otherwise) vbslq_f64(vcltq_f64(a, b), then, otherwise)
#define v_sum vaddvq_f64
#define v_largest vmaxvq_f64

/* Not NEON's own: like the x86 instructions, these give b when either is NaN. */
OUTLAST_INLINE vec v_min(vec a, vec b) { return v_if_less(a, b, a, b); }
OUTLAST_INLINE vec v_max(vec a, vec b) { return v_if_less(b, a, a, b); }

OUTLAST_INLINE vec v_power_of_two(vec k)
{
    return vreinterpretq_f64_u64(vshlq_n_u64(vcvtq_u64_f64(v_add(k, v_set(1023.0))), 52));
}

OUTLAST_INLINE vec v_exponent(vec x)
{
    return v_sub(vcvtq_f64_u64(vshrq_n_u64(vreinterpretq_u64_f64(x), 52)), v_set(1023.0));
}

OUTLAST_INLINE vec v_mantissa(vec x)
{
    return vbslq_f64(vdupq_n_u64(0x000fffffffffffffULL), x, v_set(1.0));
}

#include "elementary.h"
#include "primitives.h"
#endif
