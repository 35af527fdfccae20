/* The primitives of vector.h for AVX-512F. */
#include "vector.h"

#ifdef OUTLAST_X86_64
#include <immintrin.h>
#include <math.h>

#define LANES 8
#define TARGET OUTLAST_TARGET("avx512f,fma")
#define OPS outlast_vector_avx512
#define OPS_NAME "avx512"

typedef __m512d vec;

#define v_set _mm512_set1_pd
#define v_load _mm512_loadu_pd
#define v_store _mm512_storeu_pd
#define v_add _mm512_add_pd
#define v_sub _mm512_sub_pd
#define v_mul _mm512_mul_pd
#define v_div _mm512_div_pd
#define v_fma _mm512_fmadd_pd
#define scalar_fma fma
#define v_min _mm512_min_pd
#define v_max _mm512_max_pd
#define v_abs _mm512_abs_pd
#define v_round(x) _mm512_roundscale_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC)
#define v_if_less(a, b, then, otherwise)                                                           \
    _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ), otherwise, then)
#define v_sum _mm512_reduce_add_pd
#define v_largest _mm512_reduce_max_pd
#define v_scale _mm512_scalef_pd
#define v_power_of_two(k) v_scale(v_set(1.0), k)
#define v_exponent _mm512_getexp_pd
#define v_mantissa(x) _mm512_getmant_pd(x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero)

#include "elementary.h"
#include "primitives.h"
#endif
