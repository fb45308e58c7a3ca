"""The manual's examples run, and its links and paths exist. Run as a script, it redraws the tutorial."""

import contextlib
import doctest
import re
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.support import ROOT

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
FOLDERS = ("pinchworks", "schemas", "service", "worker", "tests", "benchmarks", "examples", "docs", ".ci")


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def without_code(text):
    return re.sub(r"```.*?```", "", text, flags=re.DOTALL)


def run_examples(page, folder):
    """In a folder that has the examples, as the root of the repository does."""
    (folder / "examples").symlink_to(ROOT / "examples")
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", text_of(page), re.DOTALL))
    with contextlib.chdir(folder):
        return doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, page, None, 0))


def anchors_in(path):
    headings = re.findall(r"^#+ (.*)", without_code(path.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if "```pycon" in text_of(page)])
def test_examples_give_what_the_page_shows(page, tmp_path):
    outcome = run_examples(page, tmp_path)
    assert outcome.attempted and not outcome.failed
    assert [
        file.name for file in tmp_path.glob("*.png") if f"(images/{file.name})" not in text_of(page)
    ] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", without_code(text_of(page))):
        file, _, anchor = link.partition("#")
        target = PAGES[page].parent / (file or page)
        if not target.exists() or (anchor and anchor not in anchors_in(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize("page", PAGES)
def test_paths_in_the_repository_exist(page):
    paths = re.findall(rf"(?<![\w/.-])((?:{'|'.join(map(re.escape, FOLDERS))})/[\w/.-]*[\w/])", text_of(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_map_of_the_code_says_where_each_name_is_defined():
    rows = re.findall(r"^\|[^|]+\| `([\w/]+\.py)` \|(.*)\|$", text_of("code-map.md"), re.MULTILINE)
    missing = [
        (file, name)
        for file, names in rows
        for name in re.findall(r"`(?:\w+\.)?(\w+)`", names)
        if not re.search(
            rf"^\s*((def|class) {name}\b|{name}(:.*)? =)", (ROOT / file).read_text("utf-8"), re.M
        )
    ]
    assert rows and missing == []


def test_the_readme_links_every_page():
    assert [
        page for page in PAGES if page != "README.md" and f"(docs/{page}" not in text_of("README.md")
    ] == []


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run_examples("tutorial.md", Path(folder))
        for picture in Path(folder).glob("*.png"):
            shutil.copy(picture, ROOT / "docs" / "images")
