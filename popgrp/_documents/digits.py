"""Arrays as JSON, whose numbers read back exactly. One that is not finite is null."""

import json

from popgrp._documents.long_tables import Values

try:
    import orjson
except ImportError:  # There is no build of it for browsers.
    orjson = None  # type: ignore[assignment]


def as_json(numbers: Values) -> bytes:
    if orjson:
        return orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)
    text = json.dumps(numbers.tolist(), separators=(",", ":"))
    return (
        text.replace("-Infinity", "null")
        .replace("Infinity", "null")
        .replace("NaN", "null")
        .encode()
    )
