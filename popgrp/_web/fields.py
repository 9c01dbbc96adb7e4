"""Numbers as they are typed into a form."""

import re

from flask import request

from popgrp._problems import refusal

# A comma is allowed only between thousands, so that 1,5 is never taken for 15.
_NUMBER = re.compile(r"[-+]?([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]+)?")


def number(field: str, called: str, least: int, most: int) -> float | None:
    """The number in a field of the form, or None if it was left blank."""
    return typed_number(request.values.get(field, ""), called, least, most)


def typed_number(typed: str, called: str, least: int, most: int) -> float | None:
    typed = typed.strip().replace("−", "-")
    if not typed:
        return None
    if not _NUMBER.fullmatch(typed) or not least <= float(typed.replace(",", "")) <= most:
        cause = f"'{typed[:40]}' cannot be used for {called}."
        raise refusal(cause, f"Type a number from {least} to {most}.")
    return float(typed.replace(",", ""))


def whole(field: str, called: str, least: int, most: int) -> int:
    found = number(field, called, least, most)
    if found is None or not found.is_integer():
        raise refusal(f"A whole number is needed for {called}.", f"Type {least} to {most}.")
    return int(found)
