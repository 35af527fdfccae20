"""Turns the text of an option into a value."""


def number(text: str) -> int | float:
    """Whether it is whole, finite or in range is for the library to say."""
    try:
        return int(text)
    except ValueError:
        return float(text)
