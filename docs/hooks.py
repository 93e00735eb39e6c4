"""The pages that MkDocs generates: the reference, and the notebooks with their stored figures."""

import re
from collections.abc import Iterator
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from nbconvert import MarkdownExporter
from typer.main import get_command
from typer.testing import CliRunner

import nspp_geo
from nspp_geo.cli.app import app

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add those pages, and make the guide the home page."""
    pages = {"reference/python.md": _python(), "reference/commands.md": _commands(), **dict(_notebooks())}
    for path, content in pages.items():
        files.append(File.generated(config, path, content=content))
    files.src_uris["guide.md"].dest_uri = "index.html"
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """A link to a notebook leads to its page."""
    return re.sub(r"\(\.\./(notebooks/\w+)\.ipynb\)", r"(\1.md)", markdown)


def _python() -> str:
    functions_first = sorted(nspp_geo.__all__, key=lambda name: name[0].isupper())
    return "\n\n".join(["# Python reference", *(f"::: nspp_geo.{name}" for name in functions_first)])


def _commands() -> str:
    sections = ["# Command reference"]
    for name, command in get_command(app).commands.items():
        for words in [[name, inner] for inner in getattr(command, "commands", ())] or [[name]]:
            text = CliRunner().invoke(app, [*words, "--help"], prog_name="nspp-geo").output
            sections.append(f"## {' '.join(words)}\n\n```text\n{text}```")
    return "\n\n".join(sections)


def _notebooks() -> Iterator[tuple[str, str | bytes]]:
    for file in sorted(NOTEBOOKS.glob("*.ipynb")):
        text, found = MarkdownExporter().from_filename(str(file), {"output_files_dir": file.stem})
        yield f"notebooks/{file.stem}.md", text
        yield from ((f"notebooks/{name}", picture) for name, picture in found["outputs"].items())
