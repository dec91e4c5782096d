// Words of one, four or eight 64-bit lanes, with the few operations that the compiler does not supply.
// The build is portable: code on wide words is compiled for its own kind of processor, and only run there.
#include <stdint.h>
#include <string.h>

#pragma GCC diagnostic ignored "-Wpsabi"  // wide words pass only between inlined functions

struct alignas(64) Row {  // something for each alternative
    int64_t of[16];
};

template <class Word> static inline Word load(const void* from) {
    Word word;
    memcpy(&word, from, sizeof word);
    return word;
}
template <class Word> static inline void store(void* into, const Word& word) { memcpy(into, &word, sizeof word); }
template <class Word> static inline Word choose(const Word& by, const Word& if_set, const Word& if_clear) {
    return (by & if_set) | (~by & if_clear);
}

// `count` counts the bits of each lane, and `pick` looks each lane up in a row.
static inline int64_t count(int64_t word) { return __builtin_popcountll(word); }
static inline int64_t pick(const Row& row, int64_t index) { return row.of[index]; }
static inline bool any_negative(int64_t word) { return word < 0; }

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define CD_X86
#define CD_POPCNT __attribute__((target("popcnt")))
#define CD_AVX2 __attribute__((target("popcnt,avx2")))
#define CD_AVX512 __attribute__((target("popcnt,avx512f,avx512dq,avx512vpopcntdq")))
typedef int64_t Four __attribute__((vector_size(32)));
typedef int64_t Eight __attribute__((vector_size(64)));

CD_AVX2 static inline Four count(Four word) {
    const __m128i bits_of_half_byte = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    const __m256i bits = _mm256_broadcastsi128_si256(bits_of_half_byte), half = _mm256_set1_epi8(15);
    const __m256i low = _mm256_shuffle_epi8(bits, (__m256i)word & half);
    const __m256i high = _mm256_shuffle_epi8(bits, _mm256_srli_epi16((__m256i)word, 4) & half);
    return (Four)_mm256_sad_epu8(low + high, __m256i{});
}
CD_AVX2 static inline Four pick(const Row& row, Four index) {
    return Four{row.of[index[0]], row.of[index[1]], row.of[index[2]], row.of[index[3]]};
}
CD_AVX2 static inline bool any_negative(Four word) { return _mm256_movemask_pd((__m256d)word); }

CD_AVX512 static inline Eight count(Eight word) { return (Eight)_mm512_popcnt_epi64((__m512i)word); }
CD_AVX512 static inline Eight pick(const Row& row, Eight index) {
    return (Eight)_mm512_permutex2var_epi64(load<__m512i>(row.of), (__m512i)index, load<__m512i>(row.of + 8));
}
CD_AVX512 static inline bool any_negative(Eight word) { return _mm512_movepi64_mask((__m512i)word); }
#endif
