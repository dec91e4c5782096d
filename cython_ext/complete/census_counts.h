// The counting behind census.h, which includes this file once for each kind of processor.

#define CD_INLINE CD_TARGET __attribute__((always_inline)) static inline
#define CD_EACH(value) (Lanes{} + (Count)(value))

// Clear each field by itself: for a whole struct, GCC uses a string instruction that is slow to start.
CD_INLINE void clear(Parts& parts) { parts.without = parts.with = parts.either = parts.ways = Lanes{}; }
CD_INLINE void clear(MarkedParts& parts) { parts.without = parts.ways = Lanes{}; }

// Lengthen some parts by a step, which may be allowed beyond the new alternative or on this side of it.
CD_INLINE void add_step(Parts& into, const Parts& from, const Lanes& if_without, const Lanes& if_with) {
    into.without += from.without & if_without;
    into.with += from.with & if_with;
    into.either += from.either & if_without & if_with;
    into.ways += from.ways & if_with;
}

// Let the new alternative stand at the end of some parts.
CD_INLINE void add_place(Parts& parts, const Lanes& is_allowed) {
    const Lanes gained = (parts.without - parts.either) & is_allowed;
    parts.with += gained;
    parts.either += gained;
    parts.ways += parts.without & is_allowed;
}

// Find the steps, and the places for the new alternative, that each branch allows. Count the prefixes.
CD_INLINE void count_prefixes(Census& census) {
    // For each a, the b for which these orders are banned: new a b, a new b, and b a new.
    Lanes nab[MOST_ALTERNATIVES], anb[MOST_ALTERNATIVES], ban[MOST_ALTERNATIVES];
    for (int a = 0; a < census.alternatives; a++) nab[a] = anb[a] = ban[a] = Lanes{};
    const Triple* triple = census.triples;
    for (int a = 0; a < census.alternatives; a++)
#pragma GCC unroll 1
        for (int b = a + 1; b < census.alternatives; b++) {
            const Lanes banned = ~triple++->allowed;
            nab[a] |= (banned >> (int)NAB & 1) << b, nab[b] |= (banned >> (int)NBA & 1) << a;
            anb[a] |= (banned >> (int)ANB & 1) << b, anb[b] |= (banned >> (int)BNA & 1) << a;
            ban[a] |= (banned >> (int)BAN & 1) << b, ban[b] |= (banned >> (int)ABN & 1) << a;
        }

    BaseSet *const sets = census.sets.data(), *const end = &census.sets.back();
    BaseStep* const steps = census.steps.data();
    for (BaseSet* set = sets; set < end; set++)
        clear(set->prefixes), clear(set->marked_prefixes), clear(set->marked_suffixes);
    sets->prefixes.without = CD_EACH(1), sets->awaited = Lanes{};
    for (BaseSet* set = sets; set < end; set++) {
        const Lanes members = CD_EACH(set->members), awaited = set->awaited;
        Parts prefixes = set->prefixes;
        add_place(prefixes, set->takes_new = CD_ZERO(awaited & ~members));
        set->prefixes = prefixes;
#pragma GCC unroll 1
        for (BaseStep *step = steps + set->first_step, *last = steps + set[1].first_step; step < last;
             step++) {
            const Lanes before_new = CD_ZERO(ban[step->label] & members);
            const Lanes after_new = CD_ZERO(nab[step->label] & ~members);
            BaseSet& head = sets[step->head];
            head.awaited = awaited | anb[step->label];
            add_step(head.prefixes, prefixes, before_new, after_new);
            step->before_new = before_new, step->after_new = after_new;
        }
    }
    census.size = end[-1].prefixes.ways, census.orders = end[-1].prefixes.with;
}

// Count the suffixes, from the top down. Prefixes times suffixes give the flow through each step.
CD_INLINE void count_suffixes(Census& census) {
    BaseSet *const sets = census.sets.data(), *const top = &census.sets.back() - 1;
    BaseStep* const steps = census.steps.data();
    for (BaseSet* set = top; set >= sets; set--) {
        const Parts prefixes = set->prefixes;
        Parts suffixes{};
        if (set == top) suffixes.without = CD_EACH(1);
#pragma GCC unroll 1
        for (BaseStep *step = steps + set->first_step, *last = steps + set[1].first_step; step < last;
             step++) {
            Parts onward{};
            add_step(onward, sets[step->head].suffixes, step->after_new, step->before_new);
            add_step(suffixes, onward, ~Lanes{}, ~Lanes{});
            const Lanes on_both_sides = prefixes.either * onward.either;
            step->flow.candidates = {prefixes.ways * onward.without, prefixes.without * onward.ways};
            step->flow.marked.above = step->flow.marked.below = Lanes{};
            step->flow.orders = {prefixes.with * onward.without - on_both_sides,
                                 prefixes.without * onward.with - on_both_sides};
        }
        add_place(suffixes, set->takes_new);
        set->suffixes = suffixes;
    }
}

CD_INLINE bool any(const Lanes& truths) {
    uint64_t words[sizeof truths / 8], found = 0;
    __builtin_memcpy(words, &truths, sizeof truths);
    for (uint64_t word : words) found |= word;
    return found;
}

CD_INLINE void add_sides(Sides& sum, const Sides& more) { sum.above += more.above, sum.below += more.below; }

#include "census_falls.h"
#include "census_width.h"

// Set sums[a][b] to the total flow through the steps that place a before b.
CD_INLINE void sum_flows(const Census& census, Flow (*sums)[MOST_ALTERNATIVES]) {
    const BaseStep* const steps = census.steps.data();
    const int *placing = census.placing.data(), *end = census.placing_ends;
    for (int a = 0, at = 0; a < census.alternatives; a++)
        for (int b = 0; b < census.alternatives; b++, end++) {
            Flow sum{};
#pragma GCC unroll 1
            for (; at < *end; at++) {
                const Flow& flow = steps[placing[at]].flow;
                add_sides(sum.candidates, flow.candidates);
                add_sides(sum.marked, flow.marked);
                add_sides(sum.orders, flow.orders);
            }
            sums[a][b] = sum;
        }
}

// Count the candidates that show each order of (a, b, new). `ab` is the flow that places a before b, `ba` the
// flow that places b before a, and `a` and `b` are the flows through all steps that place each.
CD_INLINE void count_showing(Lanes* showing, const Sides& ab, const Sides& ba, const Sides& a,
                             const Sides& b) {
    showing[NAB] = ab.above, showing[NBA] = ba.above;
    showing[ANB] = b.above - ab.above - ba.above, showing[BNA] = a.above - ab.above - ba.above;
    showing[ABN] = ab.below - showing[ANB], showing[BAN] = ba.below - showing[BNA];
}

// Count, for each condition on (a, b, new), the base's orders in which every candidate breaks it.
CD_INLINE void count_lost_orders(Lanes* lost, const Sides& ab, const Sides& ba, const Sides& a,
                                 const Sides& b) {
    const Lanes always_ban = a.below - ab.below, always_abn = b.below - ba.below;
    lost[0] = a.above - ab.above;       // a last
    lost[1] = ab.above + ba.above;      // new first
    lost[2] = ba.below;                 // b first
    lost[3] = b.above - ba.above;       // b last
    lost[4] = ab.below;                 // a first
    lost[5] = always_ban + always_abn;  // new last
    lost[6] = ab.above + always_ban;    // a in the middle
    lost[7] = Lanes{};                  // new in the middle, which no one step shows
    lost[8] = ba.above + always_abn;    // b in the middle
}

// Count what each condition on each triple would lose, and drop the orders that no possible condition allows.
// Then find the *tightest* triple, whose conditions leave least to spare.
CD_INLINE void judge_conditions(Census& census, const Flow (*sums)[MOST_ALTERNATIVES]) {
    const Lanes spare = census.size - census.least, spare_orders = census.orders - census.least_orders;
    const Lanes spare_marked = census.marked + census.orders - census.least;
    Lanes scale{}, is_dead{}, dropped{}, least_room = ~Lanes{}, tightest = CD_EACH(MOST_TRIPLES);
    for (int lane = 0; lane < LANES; lane++)
        scale[lane] = (int)((float)MOST_CANDIDATES / ((float)spare[lane] + 1));
    const int conditions = census.conditions;
    const bool conditions_vary = census.conditions_vary, needs_width = census.needs_width;
    Triple* triple = census.triples;
    for (int a = 0; a < census.alternatives; a++)
#pragma GCC unroll 1
        for (int b = a + 1; b < census.alternatives; b++, triple++) {
            const Flow &ab = sums[a][b], &ba = sums[b][a], &all_a = sums[a][a], &all_b = sums[b][b];
            Lanes showing[6], marked[6], orders_lost[9];
            count_showing(showing, ab.candidates, ba.candidates, all_a.candidates, all_b.candidates);
            count_showing(marked, ab.marked, ba.marked, all_a.marked, all_b.marked);
            count_lost_orders(orders_lost, ab.orders, ba.orders, all_a.orders, all_b.orders);
            Lanes eligible = conditions_vary ? triple->conditions : ~Lanes{};
            if (needs_width) eligible &= wide_conditions(census, a, b);
            Lanes possible{}, obeyed{}, allowed{}, shown{}, room{};
#pragma GCC unroll 9
            for (int kind = 0; kind < 9; kind++) {
                if (!(conditions >> kind & 1)) continue;
                const Count bit = 1 << kind;  // named, or GCC's sanitiser will not spread it over the lanes
                const Lanes lost = showing[BANNED[kind][0]] + showing[BANNED[kind][1]];
                const Lanes marked_lost = marked[BANNED[kind][0]] + marked[BANNED[kind][1]];
                Lanes is_possible = CD_AT_MOST(lost, spare) & CD_AT_MOST(orders_lost[kind], spare_orders) &
                                    CD_AT_MOST(marked_lost + orders_lost[kind], spare_marked);
                if (conditions_vary || needs_width) is_possible &= ~CD_ZERO(eligible & bit);
                const Lanes share_left =
                    (spare - lost) * scale >> ((int)COUNT_BITS - 8) & is_possible;  // in 256ths
                possible |= is_possible & bit;
                allowed |= is_possible & (Count)(ANY_ORDER ^ banned_by(kind));
                obeyed |= CD_ZERO(lost) & bit;
                room += share_left * share_left >> 4;
            }
#pragma GCC unroll 6
            for (int order = 0; order < 6; order++) {
                const Count bit = 1 << order;
                shown |= ~CD_ZERO(showing[order]) & bit;
                triple->showing[order] = showing[order];
            }
            if (conditions_vary) obeyed &= triple->conditions;
            triple->allowed = shown & allowed, triple->possible = possible;
            dropped |= shown & ~allowed;
            is_dead |= CD_ZERO(possible) | (obeyed & triple->tried);
            const Lanes is_tighter = CD_ZERO(obeyed) & ~CD_AT_MOST(least_room, room);
            least_room = (is_tighter & room) | (~is_tighter & least_room);
            tightest = (is_tighter & (Count)(triple - census.triples)) | (~is_tighter & tightest);
        }
    census.is_dead |= is_dead, census.has_shrunk = dropped, census.tightest = tightest;
}

CD_TARGET static void take_census(Census& census) {
    Flow sums[MOST_ALTERNATIVES][MOST_ALTERNATIVES];
    count_prefixes(census);
    census.is_dead = ~CD_AT_MOST(CD_EACH(census.least), census.size);
    census.is_dead |= ~CD_AT_MOST(CD_EACH(census.least_orders), census.orders);
    if (census.needs_width) {
        require_width(census);
        find_wide_middles(census);
    }
    count_suffixes(census);
    choose_alternative(census);
    mark_falls(census);
    count_marked(census);
    sum_flows(census, sums);
    judge_conditions(census, sums);
}

#undef CD_INLINE
#undef CD_EACH
