/* The primitives of vector.h for AVX2 with FMA. */
#include "vector.h"

#ifdef OUTLAST_X86_64
#include <immintrin.h>
#include <math.h>

#define LANES 4
#define TARGET OUTLAST_TARGET("avx2,fma")
#define OPS outlast_vector_avx2
#define OPS_NAME "avx2"

typedef __m256d vec;

#define v_set _mm256_set1_pd
#define v_load _mm256_loadu_pd
#define v_store _mm256_storeu_pd
#define v_add _mm256_add_pd
#define v_sub _mm256_sub_pd
#define v_mul _mm256_mul_pd
#define v_div _mm256_div_pd
#define v_fma _mm256_fmadd_pd
#define scalar_fma fma
#define v_min _mm256_min_pd
#define v_max _mm256_max_pd
#define v_abs(x) _mm256_andnot_pd(v_set(-0.0), x)
#define v_round(x) _mm256_round_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC)
#define v_if_less(a, b, then, otherwise)                                                           \
    _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(a, b, _CMP_LT_OQ))

/* Adding this puts a small whole number into the low bits of a double. */
#define TWO_TO_52 4503599627370496.0

TARGET OUTLAST_INLINE double v_sum(vec x)
{
    __m128d half = _mm_add_pd(_mm256_castpd256_pd128(x), _mm256_extractf128_pd(x, 1));
    return _mm_cvtsd_f64(_mm_add_sd(half, _mm_unpackhi_pd(half, half)));
}

TARGET OUTLAST_INLINE double v_largest(vec x)
{
    __m128d half = _mm_max_pd(_mm256_castpd256_pd128(x), _mm256_extractf128_pd(x, 1));
    return _mm_cvtsd_f64(_mm_max_sd(half, _mm_unpackhi_pd(half, half)));
}

TARGET OUTLAST_INLINE vec v_power_of_two(vec k)
{
    __m256i biased = _mm256_castpd_si256(v_add(k, v_set(TWO_TO_52 + 1023)));
    return _mm256_castsi256_pd(_mm256_slli_epi64(biased, 52));
}

TARGET OUTLAST_INLINE vec v_exponent(vec x)
{
    vec biased = _mm256_castsi256_pd(_mm256_srli_epi64(_mm256_castpd_si256(x), 52));
    return v_sub(_mm256_or_pd(biased, v_set(TWO_TO_52)), v_set(TWO_TO_52 + 1023));
}

TARGET OUTLAST_INLINE vec v_mantissa(vec x)
{
    return _mm256_or_pd(_mm256_andnot_pd(v_set(-INFINITY), x), v_set(1.0));
}

#include "elementary.h"
#include "primitives.h"
#endif
