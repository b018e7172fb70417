"""Text for streams that lack some characters, as a redirected one on Windows does."""

_IN_ASCII = {"→": "->", "–": "-", "−": "-", "…": "...", "×": "x", "÷": "/", "±": "+/-", "\ufffd": "?"}


def encodable(text: str, stream: object) -> str:
    """The text with ASCII for any of our own signs that the stream lacks, and escapes for other characters."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    for sign, spelling in _IN_ASCII.items():
        if not sign.encode(encoding, "ignore"):
            text = text.replace(sign, spelling)
    return text.encode(encoding, "backslashreplace").decode(encoding)
