// The census of a set of candidates: what each never condition on each triple (a, b, new) would keep.
//
// A bit stands for an order of the base, 64 to a block. A number for each order is kept in binary, with
// one word for each digit. Lanes are first alternatives, and then triples.
#include <vector>

#include "lanes.h"

enum { DIGITS = 4, MOST_TRIPLES = 112 };  // enough for 15 places
enum { ABN, ANB, BAN, BNA, NAB, NBA };
// The two orders that each condition bans, in the order of cdmpi.model.rules.NAMES.
static const int BANNED[9][2] = {{BNA, NBA}, {NAB, NBA}, {BAN, BNA}, {ANB, NAB}, {ABN, ANB},
                                 {ABN, BAN}, {BAN, NAB}, {ANB, BNA}, {ABN, NBA}};

struct Block {
    Row at[15];                // given, for each place: the orders that have the alternative there
    int64_t ab[MOST_TRIPLES];  // given: the orders with a above b
    Row above[DIGITS];         // in how many candidates new is above the alternative
    Row always_above, always_below;
    int64_t total[DIGITS];     // how many candidates there are
};

struct Census {
    // Given. A condition is *possible* if it keeps `least` candidates, which cover `least_orders` orders.
    int places, triples, kinds, least, least_orders;
    int64_t a[MOST_TRIPLES], b[MOST_TRIPLES];  // lanes beyond the last triple repeat it
    std::vector<Block> blocks;

    int size, orders;
    int64_t showing[6][MOST_TRIPLES];  // the candidates with each order of the triple
    int64_t shown[MOST_TRIPLES];       // the mask of those orders that occur
    int64_t possible[MOST_TRIPLES];    // a mask of conditions
    int64_t room[MOST_TRIPLES];        // grows with the work that branching on the triple would take
};

// Returns the number of digits in use. `above` is the number of candidates with new above each alternative.
template <class Word> static inline int count_places(Census& census, const uint64_t* live, Row& above) {
    const int places = census.places;
    int64_t size = 0, orders = 0, top_digit = 0;
    above = Row{};
    for (Block& block : census.blocks) {
        for (int x = 0; x < places - 1; x += sizeof(Word) / 8) {
            Word total[DIGITS] = {}, before[DIGITS] = {}, is_above{}, is_below{};
#pragma GCC unroll 1
            for (int place = 0; place < places; place++) {
                const Word here = load<Word>(&block.at[place].of[x]);
                Word carry = Word{} | (int64_t)live[place];
                for (int digit = 0; digit < DIGITS; digit++) {
                    total[digit] ^= carry, carry &= ~total[digit];
                    before[digit] |= here & total[digit];
                }
            }
            Word sum = load<Word>(&above.of[x]);
            for (int digit = 0; digit < DIGITS; digit++) {
                is_above |= before[digit], is_below |= before[digit] ^ total[digit];
                sum += count(before[digit]) << digit;
                store(&block.above[digit].of[x], before[digit]);
                block.total[digit] = load<int64_t>(&total[digit]);
            }
            store(&above.of[x], sum);
            store(&block.always_above.of[x], is_above & ~is_below);
            store(&block.always_below.of[x], is_below & ~is_above);
        }
        const int64_t* total = block.total;
        size += count(total[0]) + 2 * count(total[1]) + 4 * count(total[2]) + 8 * count(total[3]);
        orders += count(total[0] | total[1] | total[2] | total[3]);
        top_digit |= total[3], live += places;
    }
    census.size = size, census.orders = orders;
    return top_digit ? 4 : 3;
}

// False as soon as some triple has no possible condition. A sign bit, spread by >> 63, is a comparison.
template <class Word, int KINDS> static inline bool take_census(Census& census, const uint64_t* live) {
    Row above;
    const int digits = count_places<Word>(census, live, above);
    const int64_t size = census.size, spare_size = size - census.least;
    const int64_t spare_orders = census.orders - census.least_orders;
    if (spare_size < 0 || spare_orders < 0) return false;

    for (int t = 0; t < census.triples; t += sizeof(Word) / 8) {
        const Word a = load<Word>(&census.a[t]), b = load<Word>(&census.b[t]);
        Word nab{}, nba{}, with_ab{}, orders_lost[9] = {};
#pragma GCC unroll 1
        for (const Block& block : census.blocks) {
            const Word ab = load<Word>(&block.ab[t]);
            for (int digit = 0; digit < DIGITS && (digit < 3 || digits > 3); digit++) {
                nab += count(ab & pick(block.above[digit], a)) << digit;
                nba += count(~ab & pick(block.above[digit], b)) << digit;
                with_ab += count(ab & block.total[digit]) << digit;
            }
            const Word na = pick(block.always_above, a), an = pick(block.always_below, a);
            const Word nb = pick(block.always_above, b), bn = pick(block.always_below, b);
            const Word lost[9] = {  // the orders in which every candidate has:
                na & ~ab, na & nb, bn & ~ab,  // a last; new first; b first
                nb & ab, an & ab, an & bn,    // b last; a first; new last
                choose(ab, na, an), (an & nb) | (bn & na), choose(ab, bn, nb)};  // a, new, b middle
            for (int kind = 0; kind < KINDS; kind++) orders_lost[kind] += count(lost[kind]);
        }
        const Word anb = pick(above, b) - nab - nba, bna = pick(above, a) - nab - nba;
        const Word showing[6] = {with_ab - nab - anb, anb, size - with_ab - nba - bna, bna, nab, nba};
        Word spare[9], fails[9], all_fail = ~Word{}, shown{}, possible{}, room{};
        for (int kind = 0; kind < KINDS; kind++) {
            spare[kind] = spare_size - showing[BANNED[kind][0]] - showing[BANNED[kind][1]];
            all_fail &= fails[kind] = spare[kind] | (spare_orders - orders_lost[kind]);
        }
        if (any_negative(all_fail)) return false;
        for (int kind = 0; kind < KINDS; kind++) {
            possible |= ~(fails[kind] >> 63) & 1 << kind;
            room += ~(fails[kind] >> 63) & spare[kind] * spare[kind];
        }
        for (int order = 0; order < 6; order++) {
            shown |= -showing[order] >> 63 & 1 << order;
            store(&census.showing[order][t], showing[order]);
        }
        store(&census.shown[t], shown), store(&census.possible[t], possible), store(&census.room[t], room);
    }
    return true;
}

// The candidates with a above b, with new above a, and with new above b.
struct Comparisons {
    const uint64_t *ab, *na, *nb;
};

// Copy those candidates whose order of the triple is allowed. `words` is a multiple of eight.
template <class Word>
static inline void select(const uint64_t* from, uint64_t* into, int words, Comparisons triple, int allowed) {
    Word keeps[6] = {};
    for (int order = 0; order < 6; order++) keeps[order] -= allowed >> order & 1;
#pragma GCC unroll 1
    for (int w = 0; w < words; w += sizeof(Word) / 8) {
        const Word na = load<Word>(triple.na + w), nb = load<Word>(triple.nb + w);
        const Word if_ab = choose(na, keeps[NAB], choose(nb, keeps[ANB], keeps[ABN]));
        const Word if_ba = choose(nb, keeps[NBA], choose(na, keeps[BNA], keeps[BAN]));
        store(into + w, load<Word>(from + w) & choose(load<Word>(triple.ab + w), if_ab, if_ba));
    }
}

struct Counter {
    bool (*take)(Census&, const uint64_t*);
    void (*select)(const uint64_t*, uint64_t*, int, Comparisons, int);
};

#define CD_COUNTER(name, Word, target)                                                                  \
    target __attribute__((flatten)) static bool take_##name(Census& census, const uint64_t* live) {     \
        return census.kinds == 9 ? take_census<Word, 9>(census, live) : take_census<Word, 6>(census, live); \
    }                                                                                                   \
    target __attribute__((flatten)) static void select_##name(const uint64_t* from, uint64_t* into,     \
                                                              int words, Comparisons triple, int allowed) { \
        select<Word>(from, into, words, triple, allowed);                                               \
    }                                                                                                   \
    static const Counter name = {take_##name, select_##name};

CD_COUNTER(PLAIN, int64_t, )
#ifdef CD_X86
CD_COUNTER(ONE, int64_t, CD_POPCNT)
CD_COUNTER(FOUR, Four, CD_AVX2)
CD_COUNTER(EIGHT, Eight, CD_AVX512)
#endif

// The widest that this processor has, up to `most_lanes`.
static Counter choose_counter(int most_lanes) {
#ifdef CD_X86
    if (most_lanes >= 8 && __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("avx512dq"))
        return EIGHT;
    if (most_lanes >= 4 && __builtin_cpu_supports("avx2")) return FOUR;
    if (most_lanes >= 1 && __builtin_cpu_supports("popcnt")) return ONE;
#endif
    return PLAIN;
}
