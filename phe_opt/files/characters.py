"""The characters that some output cannot hold, wherever in a user's text they stand."""

import re

# Unicode keeps these out of all text that is exchanged. XML forbids the first two, and HTML all of them.
_NONCHARACTERS = "".join(chr(plane + last) for plane in range(0, 0x110000, 0x10000) for last in (0xFFFE, 0xFFFF))
# Control codes and line separators would break a line or steer a terminal. A lone surrogate has no UTF-8; Python makes
# one of each byte in an argument or a file's name that it cannot decode.
UNFIT = re.compile(f"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufdd0-\ufdef{_NONCHARACTERS}]")


def encodable(text: str) -> str:
    """Return the text with a question mark in the place of each lone surrogate."""
    return text.encode(errors="replace").decode()


def escaped_in_toml(toml: str) -> str:
    """Return TOML that reads the same, with an escape for each unfit character that its writer left in a string."""

    def escape(unfit: re.Match[str]) -> str:
        return unfit[0] if unfit[0] in "\t\n" else f"\\U{ord(unfit[0]):08X}"

    return UNFIT.sub(escape, encodable(toml))
