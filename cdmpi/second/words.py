"""A claim as a plain sentence, made from the same fields that the check reads."""

from collections.abc import Sequence

from .claim import ABUNDANCES, ALL_RULES, MAXIMUM_WIDTH, PEAK_PIT, TRUTHS, Claim, Clause

_KINDS = {ALL_RULES: "maximal Condorcet", PEAK_PIT: "maximal peak-pit"}
_AMOUNTS = {"=": "exactly", "!=": "other than", "<=": "at most", ">=": "at least"}


def counted(count: int, noun: str) -> str:
    """Return a number with a noun that agrees with it, such as "1 class" or "2 classes"."""
    return f"{count} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def _joined(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def _phrase(clause: Clause) -> str:
    key, relation, value = clause
    if clause == MAXIMUM_WIDTH:
        return "with maximum width"
    if key in TRUTHS:
        return f"{'with' if value else 'without'} the property {key}"
    if key == "size":
        return f"with {_AMOUNTS[relation]} {counted(int(value), 'order')}"
    if key in ABUNDANCES and relation == ">=":
        return f"with at least {counted(int(value), 'order')} on every {ABUNDANCES[key]} alternatives"
    return f"with {clause}"


def _domains(claim: Claim, clauses: Sequence[Clause], noun: str) -> str:
    """Describe the domains of a claim's kind that meet some clauses. `noun` is "domain" or its plural."""
    rules = claim.among or claim.rules
    text = f"{_KINDS.get(rules, 'Condorcet')} {noun} on {claim.n} alternatives"
    if rules not in _KINDS:
        text += f" that {'is' if noun == 'domain' else 'are'} maximal under the never"
        text += f" condition{'s' * (len(rules) > 1)} {_joined(sorted(rules))}"
    return f"{text} {_joined([*map(_phrase, clauses)])}".rstrip()


def in_words(claim: Claim, count: int) -> str:
    """Return the sentence that a claim makes, if its list has `count` classes."""
    least = [Clause("size", ">=", claim.min_size)] if claim.min_size > 1 else []
    clauses = [*least, *claim.clauses]
    if claim.maximum:
        key, value = claim.maximum
        # A floor that the maximum reaches only tells where the search began.
        clauses = [one for one in clauses if one[:2] != (key, ">=") or int(one.value) > value]
        if count:
            measure = "number of orders"
            if key in ABUNDANCES:
                measure = f"s such that one has at least s orders on every {ABUNDANCES[key]} alternatives"
            return (
                f"Among the {_domains(claim, clauses, 'domains')}, the greatest {measure} is {value}, and up"
                f" to isomorphism exactly {count} of them {'attains' if count == 1 else 'attain'} it."
            )
        clauses.append(Clause(key, ">=", value))
    if not count:
        return f"There is no {_domains(claim, clauses, 'domain')}."
    verb, noun = ("is", "domain") if count == 1 else ("are", "domains")
    return f"Up to isomorphism, there {verb} exactly {count} {_domains(claim, clauses, noun)}."
