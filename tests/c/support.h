/* What the C tests share. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition);                \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

static inline int is_close(double got, double expected, double tolerance)
{
    return got == expected || fabs(got - expected) <= tolerance * fabs(expected);
}

/* Marsaglia's xorshift, from a fixed seed. */
static inline uint64_t random_bits(void)
{
    static uint64_t state = 88172645463325252ULL;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

static inline double uniform(double low, double high)
{
    return low + (high - low) * ldexp((double)(random_bits() >> 11), -53);
}

/* The bytes start at an odd address, and end where the allocation does. */
static inline unsigned char *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    *size = (size_t)ftell(file);
    rewind(file);
    unsigned char *memory = (unsigned char *)malloc(*size + 1);
    CHECK(memory && fread(memory + 1, 1, *size, file) == *size && fclose(file) == 0);
    return memory + 1;
}

static inline void free_file(unsigned char *bytes) { free(bytes - 1); }
