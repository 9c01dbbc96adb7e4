"""The app answers only its own pages, and keeps to its folder."""

import io

import pytest

from books import write_book

QUESTION = {"scenario": "housing.xlsx", "start": 2023, "place": "All Groups", "figure 0": 70}


def link(path, target):
    try:
        path.symlink_to(target, target_is_directory=target.is_dir())
    except OSError:
        pytest.skip("This account may not make symbolic links")


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "127.0.0.1.example.org"},
        {"Origin": "http://example.org"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_hosts_and_sites_are_refused(newcomer, headers):
    read = newcomer.client.get("/", headers=headers)
    sent = newcomer.client.post("/start/example", headers=headers, data={"token": newcomer.token})
    assert (read.status_code, sent.status_code) == (403, 403)
    assert newcomer.token not in read.text
    assert not newcomer.state.jobs.kept


@pytest.mark.parametrize("token", ["", "é"])
def test_a_form_needs_this_starts_token(newcomer, token):
    assert newcomer.post("/start/example", token=token).status_code == 403
    assert not newcomer.state.jobs.kept


def test_uploads_are_limited(newcomer):
    newcomer.site.config["MAX_CONTENT_LENGTH"] = 1000
    page = newcomer.post("/import/add", files=(io.BytesIO(b"1" * 2000), "a.csv"))
    assert page.status_code == 413
    assert not list(newcomer.state.folder.root.iterdir())


def test_nothing_outside_is_served(user, folder, books):
    secret = write_book(folder.parent / "private" / "secret.xlsx", books["scenario"])
    link(folder / "linked.xlsx", secret)
    link(folder / "linked", secret.parent)
    names = ["../private/secret.xlsx", r"..\private\secret.xlsx", str(secret), "C:secret.xlsx"]
    names += [
        "linked.xlsx",
        "linked/secret.xlsx",
        "homes.xlsx:a.csv",
        "a\0.csv",
        "a" * 999 + ".csv",
    ]
    for name in names:
        assert user.get("/download", file=name).status_code == 404, name
        assert user.get("/scenario", scenario=name).status_code == 404, name
        assert user.post("/run", scenario=name).status_code == 404, name


def test_nothing_is_written_through_a_link(user, folder):
    outside = folder.parent / "outside"
    outside.mkdir()
    for name in ("results", "downloads"):
        link(folder / name, outside)
    pages = [
        user.post("/run", scenario="scenario.xlsx"),
        user.post("/compare", scenario=["scenario.xlsx", "housing.xlsx"]),
        user.post("/simulate", scenario="scenario.xlsx", runs=2, seed=1),
        user.post("/import/add", files=(io.BytesIO(b"1"), "a.csv")),
    ]
    assert all("outside the folder" in page.text for page in pages)
    link(folder / "Kept.xlsx", outside / "absent.xlsx")
    assert "already a file" in user.post("/what-if/save", **QUESTION, name="Kept").text
    assert not list(outside.iterdir())


def test_a_name_cannot_be_a_path_or_a_device(user, folder, contents):
    before = contents(folder.parent)
    for name in (
        "../up",
        r"..\up",
        "C:up",
        "a/b",
        "CON",
        "nul.txt",
        "end.",
        ".hid",
        "~$a",
        "a" * 81,
    ):
        page = user.post("/what-if/save", **QUESTION, name=name)
        assert "cannot be the name of a file" in page.text, name
    assert contents(folder.parent) == before
