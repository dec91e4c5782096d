"""LaTeX's tables and formulas as plain text. A command that is not known here stays, as a word."""

import re

ROW_END = "\x1e"
_SIGN = re.compile(r"\\(\\|[{}]|[a-z]{3})|&.*&|\$.*\$")
_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_REPLACEMENTS = [
    (r"(?<!\\)%", "#"),
    (r"\\\\(\[[^\]]*\])?|\\(cr|tabularnewline)\b", ROW_END),
    (rf"\\begin\{{(array|tabular|longtable|supertabular)\}}(\[\w*\])?{_GROUP}", ROW_END),
    (r"\\(begin|end)\{[\w*]+\}(\[[\w!]*\])?", ROW_END),
    (rf"\\(label|cline|cmidrule){_GROUP}|\\[\[\]()]|\$|\\(left|right|[bB]ig+[lr]?)(?![a-z])\.?", ""),
    (r"\\(hline|toprule|midrule|bottomrule|centering|small|footnotesize|displaystyle)\b", ""),
    (
        r"\\(?:math(?:rm|bf|it|cal|tt|sf)|text(?:rm|bf|it|tt)?|operatorname|mbox|emph|bm)\s*\{([^{}]*)\}",
        r"\1",
    ),
    (r"\\caption\b", "caption "),
    (r"\\succ(?![a-z])(_\w)?", ">"),
    (r"\\[,;:! ]|~|\\q?quad\b", " "),
    (r"N\s*_\s*\{\s*\\\{([^{}]*)\\\}\s*\}", r"N{\1}"),
    (r"_\{(\w+)\}(?=\s*=)", r"_\1"),
    (r"\\([{}])", r"\1"),
    (r"&", "\t"),
]


def is_latex(text: str) -> bool:
    """Whether a text has the marks of LaTeX."""
    return ("\\" in text or "&" in text or "$" in text) and bool(_SIGN.search(text))


def plain(text: str) -> str:
    """A LaTeX text without its commands.

    Lines keep their numbers; ROW_END separates the rows on one line, and tabs their cells.
    """
    for pattern, replacement in _REPLACEMENTS:
        text = "\n".join(re.sub(pattern, replacement, line) for line in text.split("\n"))
    return text
