/*
 * The inner loops of the dynamic program. They work in integers, so every version agrees exactly.
 */
#ifndef JSS_LAGRANGE_KERNELS_H
#define JSS_LAGRANGE_KERNELS_H

#include <stdint.h>

/* The cost of what cannot be reached. Three costs of this size can be added. */
#define JSS_UNREACHABLE (1 << 29)

typedef struct JssKernels {
    /* to[i] = min(to[i], a[i] + b[i]) */
    void (*lower_to_sum)(int32_t *to, const int32_t *a, const int32_t *b, int count);

    /* to[i] = the least of `first` and a[k] + b[k] - c[k] for all k <= i */
    void (*running_least)(int32_t first, int32_t *to, const int32_t *a, const int32_t *b,
                          const int32_t *c, int count);
} JssKernels;

extern const JssKernels jss_portable_kernels;

/* The fastest that this processor can run. */
const JssKernels *jss_best_kernels(void);

#endif
