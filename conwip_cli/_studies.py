"""The paper's study, and its two open questions."""

from pathlib import Path
from typing import Annotated

from typer import Option

from baselines import Table
from baselines.studies import Border, Enumeration, Experiment, SimpleRules
from conwip_cli._shared import Seed, progress_bar, say

Folder = Annotated[Path, Option(help="The folder for the figures and tables.")]


def _publish(tables: list[Table], out: Path, figures: str) -> None:
    print("\n\n".join(map(str, tables)))
    (out / "tables.md").write_text("\n".join(f"### {table.title}\n\n{table.markdown()}\n" for table in tables), "utf-8")
    say(f"Wrote {figures} and tables.md to {out}")


def paper(seed: Seed = 0, out: Folder = Path("runs/paper")) -> None:
    """Run the study of Framiñan, Ruiz-Usano and Leisten (1998) again, beside its published values."""
    out.mkdir(parents=True, exist_ok=True)
    with progress_bar("Running the study"):
        enumeration, experiment = Enumeration.run(seed), Experiment.run(seed)
    enumeration.save_figures(out)
    tables = [enumeration.table(), *map(experiment.table, (1, 2, 3, 4)), experiment.summary()]
    _publish(tables, out, "figure1.png, figure2.png")


def border(seed: Seed = 0, out: Folder = Path("runs/border")) -> None:
    """Map where a CONWIP line turns into a plain flow shop, and check a rule of thumb for the cards."""
    out.mkdir(parents=True, exist_ok=True)
    with progress_bar("Mapping") as progress:
        study = Border.run(seed, progress)
    study.plot().savefig(out / "border.png", dpi=100)
    _publish(study.tables(), out, "border.png")


def rules(seed: Seed = 0, out: Folder = Path("runs/rules")) -> None:
    """Set the simple rule lost-time beside Centre, Palmer and CONWIP-NEH."""
    out.mkdir(parents=True, exist_ok=True)
    with progress_bar("Comparing"):
        study = SimpleRules.run(seed)
    study.plot().savefig(out / "rules.png", dpi=100)
    _publish(study.tables(), out, "rules.png")
