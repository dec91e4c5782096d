// One level of a complete search, on whole orders. docs/recheck.md is the guide to it.
//
//   search extend N CLASS WIDE LEAST LEAST_KEPT    reads bases on N - 1 alternatives, and prints their
//   children search forms N                                 reads domains on N alternatives, and prints their
//   forms
//
// A line is a domain's size and its table. CLASS is maximal or peak-pit, and WIDE is 1 for maximum width
// only.
#include <iostream>
#include <numeric>
#include <unordered_set>

#include "domains.h"

using std::vector;

// ---- Isomorphism

// The table of a domain in which alternative i is the one that was `old[i]`. The dual reverses every order.
Table relabelled(const Triples& triples, const Table& table, const vector<int>& old, bool dual) {
    Table copy;
    for (auto& members : triples.list) {
        int mask = 0;
        for (int r = 0; r < 6; r++) {
            const int x = old[members[RANKINGS[r][0]]], y = old[members[RANKINGS[r][1]]];
            const int z = old[members[RANKINGS[r][2]]];
            mask |= (dual ? triples.allows(table, z, y, x) : triples.allows(table, x, y, z)) << r;
        }
        copy += '0' + mask;
    }
    return copy;
}

// The *form* of a domain, or of its dual: equal for two domains exactly if they are isomorphic. The
// alternatives are sorted by how often they take each place. Of all the ways to break ties, that with the
// least table is taken.
Table form(const Triples& triples, const Table& table, const vector<Order>& orders, bool dual) {
    const int n = triples.n;
    vector<std::array<int, MAX_N>> takes(n);
    for (const Order& order : orders)
        for (int x = 0; x < n; x++) takes[x][dual ? n - 1 - order[x] : order[x]]++;
    vector<int> old(n);
    std::iota(old.begin(), old.end(), 0);
    std::stable_sort(old.begin(), old.end(), [&](int x, int y) { return takes[x] < takes[y]; });
    for (Table least = "~";;) {
        least = std::min(least, relabelled(triples, table, old, dual));
        for (auto start = old.begin();;) {  // count through the permutations of each tie, like an odometer
            if (start == old.end()) return least;
            auto stop = std::find_if(start, old.end(), [&](int x) { return takes[x] != takes[*start]; });
            if (std::next_permutation(start, stop)) break;
            start = stop;
        }
    }
}

// ---- The search above one base

// The *candidates* are the base's orders with the new alternative in each place. A set of them has n words
// for each 64 orders of the base: one for each place.
using Set = vector<uint64_t>;

struct Open {              // a triple (a, b, new) that obeys no condition yet
    int triple, possible;  // the conditions that may still give a large enough domain, as a mask
};

struct Search {
    const int n, least, least_kept;
    const bool wide;
    const Triples below{n - 1}, triples{n};
    vector<int> conditions;  // each is the mask of the four rankings that it allows
    std::unordered_set<Table> printed;

    vector<Order> base;
    vector<Table> base_shows;  // for each of its orders, a mask for each triple without the new one
    vector<std::array<int, 2>> reversals;  // the pairs of its orders that are each other's reverse
    vector<std::array<Set, 6>> showing;  // for each triple with the new one, the candidates with each ranking
    vector<std::array<Set, 9>> obeying;  // and those that obey each condition
    vector<const Set*> done;             // an earlier branch has found every domain within one of these

    Search(int n, bool peak_pit, bool wide, int least, int least_kept)
        : n(n), least(least), least_kept(least_kept), wide(wide) {
        for (int member = 0; member < 3; member++)
            for (int place = 0; place < 3; place += 1 + peak_pit) {
                conditions.push_back(0);
                for (int r = 0; r < 6; r++) conditions.back() |= (RANKINGS[r][place] != member) << r;
            }
    }

    bool has(const Set& set, int order, int place) const {
        return set[order / 64 * n + place] >> order % 64 & 1;
    }

    // The number of candidates in both sets; 0 if they are too few, or come from too few orders of the base.
    int count(const Set& one, const Set& other) const {
        int size = 0, kept = 0;
        for (size_t at = 0; at < one.size();) {
            uint64_t in_any_place = 0;
            for (int place = 0; place < n; place++, at++) {
                size += __builtin_popcountll(one[at] & other[at]);
                in_any_place |= one[at] & other[at];
            }
            kept += __builtin_popcountll(in_any_place);
        }
        return size >= least && kept >= least_kept ? size : 0;
    }

    static bool is_within(const Set& part, const Set& whole) {
        for (size_t at = 0; at < part.size(); at++)
            if (part[at] & ~whole[at]) return false;
        return true;
    }

    bool has_width(const Set& set) const {
        for (auto [order, reverse] : reversals)
            for (int place = 0; place < n; place++)
                if (has(set, order, place) && has(set, reverse, n - 1 - place)) return true;
        return false;
    }

    void extend(const Table& table) {
        base = below.orders(table);
        if (form(below, table, base, true) < form(below, table, base, false))
            return;  // its dual does for both
        const Set none((base.size() + 63) / 64 * n);
        Set all = none;
        vector<Open> open;
        base_shows.assign(base.size(), Table(triples.list.size(), 0));
        showing.resize(triples.list.size()), obeying.resize(triples.list.size());
        for (int t = 0; t < (int)triples.list.size(); t++) {
            const auto [a, b, c] = triples.list[t];
            if (c < n - 1) {
                for (size_t i = 0; i < base.size(); i++)
                    base_shows[i][t] = 1 << ranking(base[i][a], base[i][b], base[i][c]);
                continue;
            }
            showing[t].fill(none), obeying[t].fill(none);
            for (size_t i = 0; i < base.size(); i++)
                for (int place = 0; place < n;
                     place++) {  // the new one is just above the one with this place
                    const int r = ranking(2 * base[i][a] + 1, 2 * base[i][b] + 1, 2 * place);
                    showing[t][r][i / 64 * n + place] |= 1ULL << i % 64;
                    all[i / 64 * n + place] |= 1ULL << i % 64;
                }
            for (size_t k = 0; k < conditions.size(); k++)
                for (int r = 0; r < 6; r++)
                    for (size_t at = 0; at < none.size() && conditions[k] >> r & 1; at++)
                        obeying[t][k][at] |= showing[t][r][at];
            open.push_back({t, (1 << conditions.size()) - 1});
        }
        reversals.clear();
        for (int i = 0; wide && i < (int)base.size(); i++) {
            Order reverse{};
            for (int x = 0; x < n - 1; x++) reverse[x] = n - 2 - base[i][x];
            const int j = std::find(base.begin(), base.end(), reverse) - base.begin();
            if (j < (int)base.size()) reversals.push_back({i, j});
        }
        branch(all, open);
    }

    // Find each domain of the class that lies within the set, is large enough, and lies within none that is
    // done.
    void branch(Set set, vector<Open> open) {
        Open tightest{-1, 0};
        for (Set before; before != set;) {
            before = set;
            if (!count(set, set) || (wide && !has_width(set))) return;
            for (const Set* earlier : done)
                if (is_within(set, *earlier)) return;
            vector<Open> still_open;
            double least_room = 1e300;
            for (auto [t, possible] : open) {
                const int size = count(set, set);
                double room = 0;  // only for the choice of a triple, which cannot change the result
                bool is_obeyed = false;
                for (size_t k = 0; k < conditions.size(); k++) {
                    const int left = possible >> k & 1 ? count(set, obeying[t][k]) : 0;
                    if (!left) possible &= ~(1 << k);
                    if (left) room += double(left - least + 1) * (left - least + 1);
                    is_obeyed |= left == size;
                }
                if (!possible) return;
                if (is_obeyed) continue;
                keep_rankings(set, t, possible);
                still_open.push_back({t, possible});
                if (room < least_room) least_room = room, tightest = still_open.back();
            }
            open = still_open;
        }
        if (open.empty()) return print_if_maximal(set);

        vector<std::pair<int, const Set*>> choices;
        for (size_t k = 0; k < conditions.size(); k++)
            if (const Set& own = obeying[tightest.triple][k]; tightest.possible >> k & 1)
                choices.push_back({-count(set, own), &own});
        std::sort(choices.begin(), choices.end());
        for (auto [_, own] : choices) {
            Set part = set;
            for (size_t at = 0; at < set.size(); at++) part[at] &= (*own)[at];
            branch(part, open);
            done.push_back(own);
        }
        done.resize(done.size() - choices.size());
    }

    // Drop the candidates that obey none of the possible conditions of a triple.
    void keep_rankings(Set& set, int t, int possible) const {
        int allowed = 0;
        for (size_t k = 0; k < conditions.size(); k++) allowed |= (possible >> k & 1) * conditions[k];
        for (int r = 0; r < 6; r++)
            for (size_t at = 0; at < set.size() && !(allowed >> r & 1); at++) set[at] &= ~showing[t][r][at];
    }

    // An order can be added if, on each triple, it obeys some condition that the domain obeys.
    void print_if_maximal(const Set& set) {
        vector<Order> orders;
        Table table(triples.list.size(), 0), addable = table;
        for (size_t i = 0; i < base.size(); i++) {
            const size_t before = orders.size();
            for (int place = 0; place < n; place++)
                if (has(set, i, place)) orders.push_back(Triples::with(base[i], n - 1, place));
            if (orders.size() > before)
                std::transform(table.begin(), table.end(), base_shows[i].begin(), table.begin(),
                               std::bit_or<>());
        }
        for (size_t t = 0; t < table.size(); t++) {
            for (int r = 0; r < 6 && triples.list[t][2] == n - 1; r++)
                for (size_t at = 0; at < set.size(); at++)
                    table[t] |= ((set[at] & showing[t][r][at]) != 0) << r;
            for (int condition : conditions) addable[t] |= table[t] & ~condition ? 0 : condition;
            table[t] += '0', addable[t] += '0';
        }
        // The base holds all that its table allows, and so the domain does too.
        if (addable != table && triples.orders(addable).size() > orders.size()) return;
        const Table own = form(triples, table, orders, false);
        if (!printed.insert(own).second) return;
        const Table dual = form(triples, table, orders, true);
        std::cout << orders.size() << ' ' << own << '\n';
        if (printed.insert(dual).second) std::cout << orders.size() << ' ' << dual << '\n';
    }
};

// The table that some orders show.
Table table_of(const Triples& triples, const vector<Order>& orders) {
    Table table;
    for (auto [a, b, c] : triples.list) {
        int mask = 0;
        for (const Order& order : orders) mask |= 1 << ranking(order[a], order[b], order[c]);
        table += '0' + mask;
    }
    return table;
}

int main(int count, char** given) {
    std::ios::sync_with_stdio(false), std::cin.tie(nullptr);
    const vector<std::string> words(given + 1, given + count);
    const int n = count > 2 ? std::atoi(given[2]) : 0;
    const bool extends =
        count == 7 && words[0] == "extend" && (words[2] == "maximal" || words[2] == "peak-pit");
    if (n < 3 || n > MAX_N || !(extends || (count == 3 && words[0] == "forms"))) {
        std::cerr
            << "usage: search extend N CLASS WIDE LEAST LEAST_KEPT, or search forms N; N from 3 to 13\n";
        return 2;
    }
    auto number = [&](int at) { return extends ? std::atoi(words[at].c_str()) : 0; };
    Search search(n, extends && words[2] == "peak-pit", number(3), std::max(1, number(4)), number(5));
    const Triples& triples = extends ? search.below : search.triples;
    long line_number = 1;
    for (std::string line; std::getline(std::cin, line); line_number++) {
        const Table table = line.substr(line.find(' ') + 1);
        if (table.size() != triples.list.size()) {
            std::cerr << "line " << line_number << ": not a domain on " << triples.n << " alternatives\n";
            return 2;
        }
        if (extends) {
            search.extend(table);
        } else {
            const vector<Order> orders = triples.orders(table);
            std::cout << orders.size() << ' ' << form(triples, table_of(triples, orders), orders, false)
                      << '\n';
        }
    }
    return !std::cout.flush();
}
