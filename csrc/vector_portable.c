/* The primitives of vector.h in plain C: one lane, and the C library's exp and log. */
#include <math.h>

#include "vector.h"

#define LANES 1
#define TARGET
#define OPS outlast_vector_portable
#define OPS_NAME "portable"

typedef double vec;

#define v_set(x) (x)
#define v_load(p) (*(p))
#define v_store(p, x) (*(p) = (x))
#define v_add(a, b) ((a) + (b))
#define v_sub(a, b) ((a) - (b))
#define v_mul(a, b) ((a) * (b))
#define v_div(a, b) ((a) / (b))
#define v_fma(a, b, c) ((a) * (b) + (c))
#define scalar_fma v_fma
#define v_abs fabs
#define v_exp exp
#define v_exp_normal exp
#define v_log log
#define v_if_less(a, b, then, otherwise) ((a) < (b) ? (then) : (otherwise))
#define v_sum(x) (x)
#define v_largest(x) (x)

/* Like the x86 instructions, these give b when either is NaN. */
static inline vec v_min(vec a, vec b) { return a < b ? a : b; }
static inline vec v_max(vec a, vec b) { return a > b ? a : b; }

#include "primitives.h"
