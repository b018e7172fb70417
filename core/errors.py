"""The one error that bad input raises, and the one warning for input read on an assumption."""


class InputError(ValueError):
    """Bad input. The message names the file, line, column or label, and what would be right."""


class InputWarning(UserWarning):
    """Input was accepted on an assumption that the user should know of."""
