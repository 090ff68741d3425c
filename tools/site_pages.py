"""An MkDocs hook that adds the two pages which live outside `docs/`, and a page with the source of the examples."""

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
    files.append(File.generated(config, "examples.md", content=_examples(Path(config.docs_dir).parent)))
    return files


def _examples(root: Path) -> str:
    """Readers who installed a wheel have no folder `examples`."""
    paths = [*sorted(root.glob("examples/*.py")), root / "examples" / "orders.csv"]
    sections = (
        f"## `examples/{path.name}`\n\n```{'python' if path.suffix == '.py' else 'text'}\n{path.read_text('utf-8')}```"
        for path in paths
    )
    return "\n\n".join(["# Examples", "These files are in the folder `examples` of the repository.", *sections])
