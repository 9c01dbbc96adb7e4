"""Find what a release offered that today's product does not."""

import json

from release.running import HERE

RELEASES = sorted(path.name for path in (HERE / "records").iterdir() if path.is_dir())


def recorded(release, topic):
    return json.loads((HERE / "records" / release / f"{topic}.json").read_text("utf-8"))


def losses(then, now, where=""):
    """Each thing that was removed, renamed, reordered or changed, or that is newly required."""
    if isinstance(then, dict) and isinstance(now, dict):
        return _lost_entries(then, now, where)
    if isinstance(then, list) and isinstance(now, list):
        return _lost_items(then, now, where)
    return [] if then == now else [f"{where} was {then!r}, and is now {now!r}"]


def _lost_entries(then, now, where):
    found = []
    for key, value in then.items():
        if key == "required":  # What had to be given may become optional.
            continue
        if key in now:
            found += losses(value, now[key], f"{where}/{key}")
        else:
            found.append(f"{where}/{key} is gone")
    for key, value in now.items():
        if _is_required(value):
            spellings = [key, *value.get("also", [])]
            if not any(_is_required(then.get(spelling)) for spelling in spellings):
                found.append(f"{where}/{key} is now required")
    return found


def _is_required(entry):
    return isinstance(entry, dict) and entry.get("required") is True


def _lost_items(then, now, where):
    if then and isinstance(then[0], list):
        # A sheet's rows of headings may stand anywhere on it.
        return [
            f"{where} has no row with the headings {headings}"
            for headings in then
            if not any(_in_order(headings, row) for row in now)
        ]
    return [] if _in_order(then, now) else [f"{where} had {then}, and now has {now}"]


def _in_order(wanted, items):
    remaining = iter(items)
    return all(item in remaining for item in wanted)
