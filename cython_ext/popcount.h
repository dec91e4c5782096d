// Counting the common bits of one set with many. The build is portable: the same loop is compiled
// for three kinds of processor, and the one to use is chosen when the module loads.
#include <stdint.h>

// `masks` has `words` lines of `count` words each, and `count` is a multiple of 8.
typedef void (*count_common_t)(const uint64_t* set, const uint64_t* masks, int words, int count, int64_t* out);

#define COUNT_COMMON(name, attributes)                                                                    \
    attributes static void name(const uint64_t* set, const uint64_t* masks, int words, int count,         \
                                int64_t* out) {                                                           \
        for (int first = 0; first < count; first += 8) {                                                  \
            int64_t lanes[8] = {0};                                                                       \
            for (int w = 0; w < words; w++) {                                                             \
                const uint64_t* line = masks + (long)w * count + first;                                   \
                _Pragma("GCC unroll 1") for (int k = 0; k < 8; k++)                                       \
                    lanes[k] += __builtin_popcountll(set[w] & line[k]);                                   \
            }                                                                                             \
            for (int k = 0; k < 8; k++) out[first + k] = lanes[k];                                        \
        }                                                                                                 \
    }

COUNT_COMMON(count_common_plain, )

#if defined(__x86_64__) && defined(__GNUC__)
COUNT_COMMON(count_common_popcnt, __attribute__((target("popcnt"))))
COUNT_COMMON(count_common_avx512, __attribute__((target("avx512f,avx512vpopcntdq"))))
#endif

static count_common_t choose_count_common() {
#if defined(__x86_64__) && defined(__GNUC__)
    if (__builtin_cpu_supports("avx512vpopcntdq")) return count_common_avx512;
    if (__builtin_cpu_supports("popcnt")) return count_common_popcnt;
#endif
    return count_common_plain;
}
