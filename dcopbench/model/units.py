"""Sizes as people write and read them."""

import re
from decimal import Decimal

from dcopbench.model.errors import InputError

_PREFIXES = ("", "k", "M", "G", "T", "P", "E")
_SIZE = re.compile(r"\s*([0-9]+(?:\.[0-9]+)?(?:e[0-9]{1,2})?)\s*(?:([kmgt])(i?)b?|b?)\s*", re.I)


def parse_bytes(key: str, size: object) -> int:
    """Read a number of bytes, or text such as 500MB (powers of 1000) or 4GiB (of 1024)."""
    if isinstance(size, int | float) and not isinstance(size, bool) and 1 <= size < 1e30:
        return int(size)
    if isinstance(size, str) and (match := _SIZE.fullmatch(size)):
        power = "kmgt".index(match[2].lower()) + 1 if match[2] else 0
        if count := int(Decimal(match[1]) * (1024 if match[3] else 1000) ** power):
            return count
    raise InputError(f"{key} must be a positive size such as 500MB or 4GB, not {size!r}")


def show_bytes(count: int) -> str:
    """For example 75 TB."""
    for power, prefix in enumerate(_PREFIXES):
        if count < 999.5 * 1000**power:
            return f"{count / 1000**power:.3g} {prefix}B"
    return f"{show_count(count)} B"


def show_count(count: int) -> str:
    """For example 2,187 or 9.4e12. Table sizes can pass the range of a float."""
    return f"{count:,}" if count < 10**6 else f"{Decimal(count):.1e}".replace("e+", "e")


def show_limit(count: int) -> str:
    """A size as it would be typed, for example 4GB."""
    return show_bytes(count).replace(" ", "")
