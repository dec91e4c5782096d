// Domains as whole orders, for the two programs in this folder. Nothing here is shared with cdmpi's kernels.
//
// A domain is written as its *table*: for each triple a < b < c in lexicographic order, one character, which
// is '0' plus a mask of the six rankings abc, acb, bac, bca, cab, cba that some order shows. Every domain
// here holds all the orders that its table allows.
#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

constexpr int MAX_N = 13;
using Order = std::array<uint8_t, MAX_N>;  // the place of each alternative, from 0
using Table = std::string;
constexpr int RANKINGS[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

// Which of the six rankings a triple shows, if its members have these places.
inline int ranking(int a, int b, int c) {
    const int first = a < b && a < c ? 0 : b < c ? 1 : 2;
    return 2 * first + (first == 0 ? c < b : first == 1 ? c < a : b < a);
}

inline int mask_of(char entry) { return entry - '0'; }

struct Triples {
    int n;
    std::vector<std::array<int, 3>> list;
    int number[MAX_N][MAX_N][MAX_N];  // of a triple in the list, for its members in any order

    explicit Triples(int n) : n(n) {
        for (int a = 0; a < n; a++)
            for (int b = a + 1; b < n; b++)
                for (int c = b + 1; c < n; c++) {
                    const int own[3] = {a, b, c};
                    for (auto& r : RANKINGS) number[own[r[0]]][own[r[1]]][own[r[2]]] = list.size();
                    list.push_back({a, b, c});
                }
    }

    // Whether a table allows x above y above z.
    bool allows(const Table& table, int x, int y, int z) const {
        const int place_of_least = x < y && x < z ? 0 : y < z ? 1 : 2;
        const int place_of_greatest = x > y && x > z ? 0 : y > z ? 1 : 2;
        const int shown = ranking(place_of_least, 3 - place_of_least - place_of_greatest, place_of_greatest);
        return mask_of(table[number[x][y][z]]) >> shown & 1;
    }

    // All the orders that a table allows. They are built by putting the alternatives in, one after the other.
    std::vector<Order> orders(const Table& table) const {
        std::vector<Order> found(1, Order{}), longer;
        for (int x = 1; x < n; x++, found.swap(longer)) {
            longer.clear();
            for (const Order& order : found) {
                unsigned places = (2u << x) - 1;  // x may go just above the alternative that has such a place
                for (int a = 0; a < x; a++)
                    for (int b = a + 1; b < x; b++) {
                        const int mask = mask_of(table[number[a][b][x]]), is_ba = order[b] < order[a];
                        const unsigned above = (2u << std::min(order[a], order[b])) - 1;
                        const unsigned below = ~((2u << std::max(order[a], order[b])) - 1);
                        places &= (mask >> (4 + is_ba) & 1) * above | (mask >> (2 * is_ba) & 1) * below |
                                  (mask >> (1 + 2 * is_ba) & 1) * ~(above | below);
                    }
                for (int place = 0; place <= x; place++)
                    if (places >> place & 1) longer.push_back(with(order, x, place));
            }
        }
        return found;
    }

    // An order of the alternatives below x, with x put in at a place.
    static Order with(Order order, int x, int place) {
        for (int a = 0; a < x; a++) order[a] += order[a] >= place;
        order[x] = place;
        return order;
    }
};
