"""Record what the installed popgrp offers. From tests/, run: python -m release.record NAME"""

import json
import re
import sys
import tempfile
from pathlib import Path

from release import files
from release.api import describe_api
from release.commands import describe_commands
from release.running import HERE, copy_inputs


def describe_routes(folder):
    # Routes cannot be listed over HTTP. No test imports these.
    from popgrp._web.site import create_site
    from popgrp._web.state import AppState

    site, routes = create_site(AppState(folder)), {}
    for rule in site.url_map.iter_rules():
        address = re.sub(r"<int\b[^>]*>", "<number>", rule.rule)
        routes.setdefault(address, set()).update(rule.methods - {"HEAD", "OPTIONS"})
    return {address: sorted(routes[address]) for address in sorted(routes)}


def as_json(value, depth=0):
    """JSON with a line for each parameter, list or row of headings."""
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    flat = json.dumps(value, ensure_ascii=False)
    nested = any(isinstance(each, dict | list) for each in inner)
    if not nested or (isinstance(value, list) and len(value) == 1):
        return flat
    indent = "  " * depth
    if isinstance(value, list):
        lines, ends = [as_json(each) for each in value], "[]"
    else:
        lines, ends = [f"{as_json(k)}: {as_json(v, depth + 1)}" for k, v in value.items()], "{}"
    body = ",\n".join(f"{indent}  {line}" for line in lines)
    return f"{ends[0]}\n{body}\n{indent}{ends[1]}"


def record(release):
    home = HERE / "records" / release
    if home.exists():
        sys.exit(f"{release} has a record already, and a record is never made again.")
    with tempfile.TemporaryDirectory() as temporary:

        def inputs():
            return copy_inputs(Path(tempfile.mkdtemp(dir=temporary)))

        topics = {
            "api": describe_api(inputs()),
            "commands": describe_commands(),
            "routes": describe_routes(inputs()),
            "files": {
                command: files.describe_files(command, inputs(), files.heading_rows)
                for command in files.COMMANDS
            },
        }
    home.mkdir(parents=True)
    for topic, description in topics.items():
        (home / f"{topic}.json").write_text(as_json(description) + "\n", "utf-8", newline="\n")


if __name__ == "__main__":
    (name,) = sys.argv[1:]
    record(name)
