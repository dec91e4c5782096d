// Counting the paths of an overlap in all six phases at once. phases.pxd says what those are.
#include <stdint.h>
#include <string.h>

#include <vector>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { KIJ, IKJ, IJK, KJI, JKI, JIK, PHASES };

typedef double Ways __attribute__((vector_size(64)));  // a number for each phase, and two spare
struct alignas(64) Counts {
    Ways of;

    int support() const {  // the phases with any ways
        int phases = 0;
#ifdef __SSE2__
        for (int phase = 0; phase < PHASES; phase += 2)
            phases |= _mm_movemask_pd(_mm_cmpgt_pd(_mm_load_pd((const double*)&of + phase), _mm_setzero_pd()))
                      << phase;
#else
        for (int phase = 0; phase < PHASES; phase++) phases |= (of[phase] > 0) << phase;
#endif
        return phases;
    }
};

static const struct Weights {  // 1 for the phases of a mask, so that no jump depends on it
    Counts by_mask[64] = {};
    Weights() {
        for (int mask = 0; mask < 64; mask++)
            for (int phase = 0; phase < PHASES; phase++) by_mask[mask].of[phase] = mask >> phase & 1;
    }
    const Ways& operator[](int mask) const { return by_mask[mask].of; }
} WEIGHT;

// By the `places` of a set: the phases that can begin there with the first new alternative, and with the
// second.
static const int MIDDLE[4] = {0, 1 << IKJ, 1 << JKI, 1 << IKJ | 1 << JKI};
static const int LAST[4] = {0, 1 << JIK, 1 << IJK, 1 << JIK | 1 << IJK};

#define CD_LATER(w) (Ways{0, w[0], w[1], w[2], w[3], w[4], w[5], w[6]})
#define CD_EARLIER(w) (Ways{w[1], w[2], w[3], w[4], w[5], w[6], w[7], 0})

// Compiled for each kind of processor, and chosen when the module loads.
#if defined(__x86_64__) && defined(__GLIBC__)
#define CD_CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define CD_CLONED
#endif

struct Paths {
    std::vector<int32_t> first_step;      // of each set, and one more
    std::vector<int32_t> head, label;     // of each step
    std::vector<uint8_t> phases, places;  // of each step; of each set, 1 for i and 2 for j
    std::vector<Counts> below, above;     // of each set
    std::vector<Counts> by_label;         // the orders that place each alternative in each phase
    std::vector<uint8_t> used;            // scratch: the phases in which some order passes each set
    std::vector<int32_t> number;          // scratch: the nodes of a child

    const double* showing(int k) const { return (const double*)&by_label[k]; }
};

// The orders that place each k in one of its allowed phases.
CD_CLONED static inline double count_upwards(Paths& paths, const uint8_t* allowed) {
    const int32_t *first_step = paths.first_step.data(), *head = paths.head.data(),
                  *label = paths.label.data();
    const uint8_t *phases = paths.phases.data(), *places = paths.places.data();
    const int nodes = paths.below.size();
    Counts* below = paths.below.data();
    memset((void*)below, 0, nodes * sizeof(Counts));
    below[0].of = WEIGHT[1 << KIJ | 1 << KJI];
    for (int node = 0, e = 0; node < nodes; node++) {
        Ways here = below[node].of;
        if (places[node]) {
            here += CD_LATER(here) * WEIGHT[MIDDLE[places[node]]];
            here += CD_LATER(here) * WEIGHT[LAST[places[node]]];
            below[node].of = here;
        }
#pragma GCC unroll 1
        for (; e < first_step[node + 1]; e++)
            below[head[e]].of += here * WEIGHT[phases[e] & allowed[label[e]]];
    }
    return below[nodes - 1].of[IJK] + below[nodes - 1].of[JIK];
}

// After that, the same backwards, which gives `by_label`.
CD_CLONED static inline void count_downwards(Paths& paths, const uint8_t* allowed) {
    const int32_t *first_step = paths.first_step.data(), *head = paths.head.data(),
                  *label = paths.label.data();
    const uint8_t *phases = paths.phases.data(), *places = paths.places.data();
    Counts *below = paths.below.data(), *above = paths.above.data(), *by_label = paths.by_label.data();
    memset((void*)by_label, 0, paths.by_label.size() * sizeof(Counts));
    Ways here = WEIGHT[1 << IJK | 1 << JIK];
    for (int node = paths.below.size() - 1, e = paths.head.size() - 1; node >= 0; node--) {
#pragma GCC unroll 1
        for (; e >= first_step[node]; e--) {
            const Ways onward = above[head[e]].of * WEIGHT[phases[e] & allowed[label[e]]];
            by_label[label[e]].of += below[node].of * onward;
            here += onward;
        }
        if (places[node]) {
            const Ways last = here * WEIGHT[LAST[places[node]]];
            here += CD_EARLIER(last);
            const Ways middle = here * WEIGHT[MIDDLE[places[node]]];
            here += CD_EARLIER(middle);
        }
        above[node].of = here;
        here = Ways{};
    }
}
