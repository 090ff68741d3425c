"""An MkDocs hook that adds the two pages which live outside `docs/`."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for source, name in PAGES.items():
        text = (Path(config.docs_dir).parent / source).read_text("utf-8").replace("](docs/", "](")
        for other, its_name in PAGES.items():
            text = text.replace(f"]({other}", f"]({its_name}")
        files.append(File.generated(config, name, content=text))
    return files
