"""Slips that word processors and habit put into a campaign, mended before YAML sees them. No line moves."""

import re

# In double quotes, YAML would read the \n of "data\new.csv" as a line break.
_WINDOWS_PATH = re.compile(
    r'([:\[,-]\s*)"([^"\n]*\\[^"\n]*\.(?:csv|tsv|txt|dat|xls\w?|ods|png|jpe?g|svg|ipynb|j2))"', re.I
)
_CURLY = re.compile(r"(^\s*- |: +|[\[{,] *)(?:[“„”]([^“”„]*)[”“]|[‘‚’]([^‘’‚]*)[’‘])(?=\s*(?:$|#|[,:}\]]))")
_FREE_TEXT = (
    "title|reason|number|revision|author|approver|organisation|confidentiality|notes|name|address|customer|item"
    "|description|part_number|lots|sampling|purpose|specification|method|failure_criterion|id|caption|change"
    "|laboratory|equipment|deviations|role|source"
)
_BEFORE_TEXT = rf"\s*(?:- )?(?:{_FREE_TEXT}): +|\s*- (?![^#]*: )"
_NUMBER_SIGN = re.compile(rf"^({_BEFORE_TEXT})([^\s'\"#\[{{|>&*][^#]*(?: #\d[^#]*?)+)(\s+#(?!\d).*)?$")


def _in_quotes(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _mended_line(line: str) -> str:
    line = re.sub(r"^(\s*(?:- )?[a-z_]{3,}:)(?=[^\s/\\])", r"\1 ", line)
    line = _WINDOWS_PATH.sub(lambda match: match[1] + '"' + re.sub(r"\\\\?", "/", match[2]) + '"', line)
    flow = re.match(r"\s*(- )?([\w ]+: +)?[\[{]", line)
    if flow and not re.search("['\"]", line):
        line = re.sub(r"([{,] *(?:[a-z_]{3,}:(?=[^\s/\\])|\w+:(?=[a-z])))", r"\1 ", line)
    start = re.match(r"\s*(- )?([\w ]+: +)?[“„”‘‚’]", line)
    if (flow and not re.search("['\"].*[“„‘].*['\"]", line)) or start:
        line = _CURLY.sub(lambda match: match[1] + _in_quotes(match[2] or match[3] or ""), line, count=0 if flow else 1)
    return _NUMBER_SIGN.sub(lambda match: match[1] + _in_quotes(match[2].strip()), line)  # lot #3


def mended(text: str) -> str:
    text = re.sub(r"(?m)^[ \xa0]+|(?<=:)\xa0", lambda match: " " * len(match[0]), re.sub(r"\r\n?", "\n", text))
    lines, paragraph = [], None
    for line in text.split("\n"):
        indent = len(line) - len(line.lstrip())
        if paragraph is None or (line.strip() and indent <= paragraph):
            line = _mended_line(line)
            paragraph = indent if re.search(r"[:-] +[|>][-+\d]*\s*(#.*)?$", line) else None
        lines.append(line)
    return "\n".join(lines)
