"""What the user said about the input."""

from typing import NamedTuple


class Hints(NamedTuple):
    """Whatever is left out is worked out. Columns are as the user typed them."""

    time: str | None = None
    on: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    totals: tuple[str, ...] = ()  # readings, though they rise as a clock or a count of rows does
    own_codes: tuple[str | None, ...] = ()  # columns not searched for codes; None is all of them
    delimiter: str | None = None  # a key of DELIMITERS
    decimal: str = ""  # "." or ","
    date_order: str | None = None
    encoding: str | None = None
