// One level of a complete search. docs/recheck.md is the guide to it, and levels.py runs it.
//
//   search TASK n N [rules "1N3 3N1"] [last 0] [where "size <= 8"]... [least S] [least_kept S]
//                   [among "1N3 3N1 2N1"] [goal G below "W0 W1 ..." own "W0 W1 ..." next "W0 W1 ..."]
//
// The settings describe the level, as level.h says. Each line of input or output is a domain's size and its
// table, and each table that is printed is a form. A size that is read must be right, or else 0 for "not
// stated". The tasks are:
//
//   extend      reads all the bases, on N - 1 alternatives, and prints the level, perhaps with repeats
//   children    reads any bases, and prints the level's domains whose first base is among them
//   parents     reads domains on N alternatives, and prints the first base of each
//   forms       reads domains on N alternatives, and prints each
//   unwanted    reads domains on N alternatives, and prints those that do not belong in the level
#include <sstream>

#include "by_score.h"
#include "by_size.h"
#include "parents.h"

int number_of_rule(const std::string& rule) {
    for (int k = 0; k < 9; k++)
        if (rule == std::to_string(k / 3 + 1) + "N" + std::to_string(k % 3 + 1)) return k;
    throw std::invalid_argument("no rule is called " + rule);
}

void read_setting(Level& level, const std::string& name, std::istringstream text) {
    auto read_weights = [&](Weights& weights) {
        for (int k = 0; k < LENGTHS && !text.eof(); k++) text >> weights[k];
    };
    auto read_rules = [&] {
        int listed = 0;
        for (std::string rule; !text.eof() && text >> rule;) listed |= 1 << number_of_rule(rule);
        return Rules(listed);
    };
    auto read_clause = [&](Clause& clause) {
        text >> clause.key >> clause.relation >> clause.value;
        if (!std::set<std::string>{"=", "!=", "<=", ">="}.count(clause.relation))
            throw std::invalid_argument("no relation is called " + clause.relation);
    };
    if (name == "n") text >> level.n;
    if (name == "rules") level.rules = read_rules();
    if (name == "among") level.among = read_rules();
    if (name == "last") text >> level.is_last;
    if (name == "where") read_clause(level.clauses.emplace_back());
    if (name == "least") text >> level.least;
    if (name == "least_kept") text >> level.least_kept;
    if (name == "goal") text >> level.goal;
    if (name == "below") read_weights(level.below);
    if (name == "own") read_weights(level.own);
    if (name == "next") read_weights(level.next);
    if (text.fail() || !text.eof()) throw std::invalid_argument("cannot read the setting " + name);
}

template <class Use>
void for_each_line(const Triples& triples, Use use) {
    long number = 1;
    for (std::string line; std::getline(std::cin, line); number++) {
        const Table table = line.substr(line.find(' ') + 1);
        if (!triples.is_table(table))
            throw std::invalid_argument("line " + std::to_string(number) + " is not a domain");
        const Domain domain(triples, table);
        const std::string listed = line.substr(0, line.find(' ')), size = std::to_string(domain.size());
        if (listed != "0" && listed != size)
            throw std::invalid_argument("a domain with " + size + (size == "1" ? " order" : " orders") +
                                        " is listed with " + listed);
        use(domain);
    }
}

template <class Search>
void extend(const Level& level, const Triples& below) {
    Printer printer(level);
    Search search(level, printer);
    for_each_line(below, [&](const Domain& base) {
        const bool is_left_to_dual = level.rules.is_own_dual && form_of_dual(base) < form(base);
        if (!is_left_to_dual) search.extend(base);
    });
}

template <class Search>
void print_children(const Level& level, const Triples& below) {
    auto name_of = [&](const Domain& base) {
        return level.rules.is_own_dual ? std::min(form(base), form_of_dual(base)) : form(base);
    };
    std::set<Table> bases;
    for_each_line(below, [&](const Domain& base) { bases.insert(name_of(base)); });
    Printer printer(level);
    printer.is_kept = [&](const Domain& child) {
        return bases.count(name_of(first_base(level, child, below)));
    };
    Search search(level, printer);
    for (const Table& table : bases) search.extend(Domain(below, table));
}

void run(const vector<std::string>& words) {
    Level level;
    for (size_t at = 1; at + 1 < words.size(); at += 2)
        read_setting(level, words[at], std::istringstream(words[at + 1]));
    if (words.size() % 2 == 0 || level.n < 3 || level.n > MAX_N || level.least < 1)
        throw std::invalid_argument("usage: search TASK n N ..., with N from 3 to 15; see search.cpp");
    const Triples below(level.n - 1), triples(level.n);
    auto show = [](const Domain& domain) { print(domain, form(domain)); };
    const std::string& task = words[0];
    if (task == "extend") return (level.goal ? extend<SearchByScore> : extend<SearchBySize>)(level, below);
    if (task == "children")
        return (level.goal ? print_children<SearchByScore> : print_children<SearchBySize>)(level, below);
    if (task == "parents")
        return for_each_line(triples, [&](const Domain& domain) { show(first_base(level, domain, below)); });
    if (task == "forms") return for_each_line(triples, show);
    if (task != "unwanted") throw std::invalid_argument("no task is called " + task);
    for_each_line(triples, [&](const Domain& domain) {
        if (!level.wants(domain)) show(domain);
    });
}

int main(int count, char** given) {
    std::ios::sync_with_stdio(false), std::cin.tie(nullptr);
    try {
        run({given + 1, given + count});
    } catch (const std::invalid_argument& error) {
        return std::cerr << error.what() << '\n', 2;
    }
    return !std::cout.flush();
}
