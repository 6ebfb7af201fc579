/* The clock and the threads. */
#ifndef FEOSM_BASE_MACHINE_H
#define FEOSM_BASE_MACHINE_H

enum { FEOSM_MAX_THREADS = 256 };

/* Loops shorter than this are not worth waking other threads for. */
enum { FEOSM_PARALLEL_WORK = 20000 };

/* Compiles a kernel for AVX2 too, and picks the version when the program loads. The second is
 * likewise for AVX-512, whose 32 registers hold eight doubles each. GCC picks by level only
 * since 12. */
#if defined(__x86_64__) && __GNUC__ >= 12 && !defined(__clang__)
#define FEOSM_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#define FEOSM_VECTORISED_WIDE                                                                      \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define FEOSM_VECTORISED __attribute__((target_clones("avx2", "default")))
#define FEOSM_VECTORISED_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FEOSM_VECTORISED
#define FEOSM_VECTORISED_WIDE
#endif

/* Inlined, a function takes on the instruction set and the constants of its caller. */
#define FEOSM_KERNEL static inline __attribute__((always_inline))

/* Seconds since some fixed moment. */
double feosm_clock(void);

/* In [0, FEOSM_MAX_THREADS), and different for threads that run together. Unlike
 * omp_get_thread_num it also holds inside a nested region that runs on one thread. */
int feosm_thread_index(void);

#endif
