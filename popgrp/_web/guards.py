"""Answer only this app's own pages, though any site that the user visits can send requests."""

import secrets

from flask import Flask, Response, abort, request

HOST = "127.0.0.1"
MOST_BYTES = 500 * 1024**2
_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_HEADERS = {
    # The report's tables set the widths of their columns in style attributes.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    # The Back button must not bring back figures without saying that they are out of date.
    "Cache-Control": "no-store",
}


def guard(site: Flask) -> None:
    token = site.jinja_env.globals["token"] = secrets.token_urlsafe()
    site.config.update(MAX_CONTENT_LENGTH=MOST_BYTES, MAX_FORM_PARTS=2000)

    @site.before_request
    def refuse_strangers() -> Response | None:
        own = f"http://{request.host}"
        if (
            request.host.partition(":")[0] not in (HOST, "localhost")
            or request.headers.get("Origin", own) != own
            or request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        ):
            # Not a page, since a page would give away the folder's name and the token.
            words = "popgrp answers only its own pages. Type its address into the address bar."
            return Response(words, 403, mimetype="text/plain")
        if request.method == "POST":
            sent = request.form.get("token", "")
            if not secrets.compare_digest(sent.encode(), token.encode()):
                abort(403, "That page was from an earlier start of popgrp. Open it again.")
        return None

    @site.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        # Python takes types from the Windows registry, where .js may be text/plain.
        kind = _TYPES.get(request.path.rpartition(".")[2])
        if kind and request.endpoint == "static" and response.status_code < 400:
            response.mimetype = kind
        return response
