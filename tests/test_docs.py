"""The docs keep up with the product."""

import re

import pytest

from support import ROOT, script

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def test_the_algorithm_reference_is_fresh(provider):
    generator = script("algorithm_reference")
    written = {path.name: path.read_text(encoding="utf-8") for path in generator.FOLDER.iterdir()}
    assert written == generator.pages(provider), "run scripts/algorithm_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_names_only_what_exists(provider, page):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text)
    files = re.findall(r"(?<![\w/])((?:examples|scripts)/[\w/-]+\.[\w]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert [name for name in files if not (ROOT / name).exists()] == []
    for name, arguments in re.findall(r"run caposaldo:([a-z]+)\b((?:.*\\\n)*.*)", text):
        known = {parameter.name() for parameter in provider.algorithm(name).parameterDefinitions()}
        assert set(re.findall(r"(?<![\w+])([A-Z][A-Z_\d]+)=", arguments)) <= known, name


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
