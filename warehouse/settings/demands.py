"""What a setting's value must be, in the words of someone who writes TOML."""

import json
from datetime import date, time

from pydantic_core import ErrorDetails

# By the start of the kind of error. Braces are filled from the error's context.
_DEMANDS = {
    ("int_",): "a whole number",
    ("float_", "decimal_"): "a plain number",
    ("finite_number",): "a finite number",
    ("bool_",): "true or false",
    ("string_type", "path_type"): "text in quotes",
    ("string_too_short",): "filled in",
    ("string_pattern",): "text of the form {pattern}",
    ("date_",): "a date, as year-month-day",
    ("time_",): "a time of day, such as 02:30:00",
    ("tuple_", "list_", "set_", "frozen_set_"): "a list in square brackets",
    ("dict_", "model_", "mapping_"): "a table: a [heading] with keys under it, or {{ key = value }}",
    ("literal_error", "enum"): "{expected}",
    ("greater_than_equal",): "at least {ge}",
    ("greater_than",): "above {gt}",
    ("less_than_equal",): "at most {le}",
    ("less_than",): "below {lt}",
    ("too_short",): "a list of at least {min_length}",
    ("too_long",): "a list of at most {max_length}",
}


def demand(error: ErrorDetails) -> str | None:
    """What follows "must be"; None where the error has words of its own."""
    words = next((words for kinds, words in _DEMANDS.items() if error["type"].startswith(kinds)), None)
    context = {k: f"{v:g}" if isinstance(v, float) else v for k, v in error.get("ctx", {}).items()}
    return words and words.format(**context)


def mended(error: ErrorDetails) -> str | None:
    """The value as it was probably meant."""
    kind, value = error["type"], error["input"]
    if kind.startswith("date_"):
        return f"{value}-01-01" if len(str(value)) == 4 and str(value).isdigit() else None
    if kind.startswith(("tuple_", "list_", "set_", "frozen_set_")) and not isinstance(value, dict):
        items = [item.strip() for item in value.split(",")] if isinstance(value, str) else [value]
        return written([int(item) if str(item).isdecimal() else item for item in items])
    return None


def written(value: object) -> str:
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value).lower() if isinstance(value, bool | date | time) else repr(value)
