"""The course's lessons as one page, which opens with a double-click and fetches nothing."""

import re
from base64 import b64encode
from pathlib import Path

_PACKAGED = Path(__file__).with_name("text")
_IN_A_CHECKOUT = Path(__file__).parents[2] / "docs" / "course"
_PICTURE_TYPES = {".png": "image/png", ".svg": "image/svg+xml"}
_PAGE = """<!doctype html>
<html lang="en-GB"><meta charset="utf-8"><title>Population projections in a day</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 17px/1.5 system-ui, sans-serif; max-width: 50em; margin: auto; padding: 0 1em 4em }
h1, h2, a { color: #12436d }
section + section { border-top: 3px solid #12436d; margin-top: 3em; break-before: page }
table { border-collapse: collapse; margin: 1em 0 }
th, td { border-bottom: 1px solid #ccc; padding: .3em .7em; text-align: left }
pre, code { background: #f3f5f7 }
:not(pre) > code { display: inline-block } /* A path must not break at its hyphen. */
pre { padding: .7em; overflow: auto }
img { max-width: 100%% }
</style>
<main>%s</main></html>
"""


def write(path: Path) -> None:
    from markdown_it import MarkdownIt

    folder = _PACKAGED if _PACKAGED.is_dir() else _IN_A_CHECKOUT
    render = MarkdownIt().enable("table").render

    def embedded(found: re.Match[str]) -> str:
        picture = folder / found[1]
        digits = b64encode(picture.read_bytes()).decode()
        return f'src="data:{_PICTURE_TYPES[picture.suffix]};base64,{digits}"'

    lessons = "".join(
        f'<section id="{lesson.stem}">{render(lesson.read_text("utf-8"))}</section>'
        for lesson in (folder / "README.md", *sorted(folder.glob("[0-9]*.md")))
    )
    lessons = re.sub(r'src="(pictures/[^"]+)"', embedded, lessons)
    # The other guides are not in the package, so they are named and not linked.
    lessons = re.sub(r'<a href="\.\./([^"#]+)[^"]*">(.*?)</a>', r"\2 (see docs/\1)", lessons)
    lessons = re.sub(r'href="([^"]+)\.md"', r'href="#\1"', lessons)
    path.write_text(_PAGE % lessons, "utf-8")
