// Counting what one set of candidates has in common with each of several. The build is portable: the
// same loop is compiled for two kinds of processor, and the one to use is chosen when the module loads.
#include <stdint.h>

struct Common {
    int candidates;
    int orders;  // of the base, that keep at least one place
};

// A set is `blocks` blocks of `places` words. Set i of `sets` begins at word i * blocks * places.
typedef void (*count_common_t)(const uint64_t* set, const uint64_t* sets, const int* chosen, int count,
                               int blocks, int places, Common* out);

#define COUNT_COMMON(name, attributes)                                                                  \
    attributes static void name(const uint64_t* set, const uint64_t* sets, const int* chosen, int count, \
                                int blocks, int places, Common* out) {                                  \
        for (int i = 0; i < count; i++) {                                                               \
            const uint64_t *mine = set, *other = sets + (long)chosen[i] * blocks * places;              \
            Common common = {0, 0};                                                                     \
            for (int block = 0; block < blocks; block++, mine += places, other += places) {             \
                uint64_t anywhere = 0;                                                                  \
                for (int place = 0; place < places; place++) {                                          \
                    common.candidates += __builtin_popcountll(mine[place] & other[place]);              \
                    anywhere |= mine[place] & other[place];                                             \
                }                                                                                       \
                common.orders += __builtin_popcountll(anywhere);                                        \
            }                                                                                           \
            out[i] = common;                                                                            \
        }                                                                                               \
    }

COUNT_COMMON(count_common_plain, )

#if defined(__x86_64__) && defined(__GNUC__)
COUNT_COMMON(count_common_popcnt, __attribute__((target("popcnt"))))
#endif

static count_common_t choose_count_common() {
#if defined(__x86_64__) && defined(__GNUC__)
    if (__builtin_cpu_supports("popcnt")) return count_common_popcnt;
#endif
    return count_common_plain;
}
