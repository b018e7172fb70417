"""A list in one cell, as Python, NumPy, pandas or JSON prints it. The text is matched, and never evaluated."""

import re

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_SCALAR = rf"{_QUOTED}|-?\d++(?:\.\d*+)?(?![\w.+-])|(?:True|False|None|null|nan|NaN)\b|<NA>"
_ITEM = re.compile(rf"(?:np\.\w+\()?({_SCALAR})")
_ITEMS = rf"(?:[\s,]|{_SCALAR}|np\.\w+\((?:{_SCALAR})\))*+"  # an array has no commas, and NumPy 2 prints np.int64(1)
_LIST = re.compile(rf"\[{_ITEMS}\]|\{{{_ITEMS}\}}|\((?=.*,|\)){_ITEMS}\)")
_CALL = re.compile(r"(?:set|frozenset|list|tuple|array|dict_keys)\((.*?)(?:,\s+dtype=[^,]+)?\)", re.DOTALL)
_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-fA-F]{4}|U000[0-9a-f]{5}|.)")
_BLANKS = ("None", "null", "nan", "NaN", "<NA>")


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else {"n": "\n", "r": "\r", "t": "\t"}.get(code, code)


def printed_list(text: str) -> list[str] | None:
    """The items of `['A', 'B']`, `(1,)`, `{1, 2}` or `set()`, without blanks; None if the text is no such list.

    Numbers stay as they are written, since 1.10 and 1.1 may name different things.
    """
    text = text.strip()
    if call := _CALL.fullmatch(text):
        text = call[1] or "[]"
    if not _LIST.fullmatch(text):
        return None
    items = [item for item in _ITEM.findall(text) if item not in _BLANKS]
    return [_ESCAPE.sub(_unescaped, item[1:-1]) if item[0] in "'\"" else item.removesuffix(".") for item in items]
