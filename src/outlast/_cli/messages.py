"""The library's messages, as the command gives them."""

import re

_KEYWORD_AND_OPTION = re.compile(r"\b(\w+) \((--[a-z-]+)\)")


def without_keywords(message: object) -> str:
    """Messages name an option for Python too, as in "failed_value (--failed-value)"."""
    return _KEYWORD_AND_OPTION.sub(
        lambda found: found[2] if found[2][2:] == found[1].replace("_", "-") else found[0],
        str(message),
    )
