"""An import-linter contract: from outside a folder, only its `__init__` may be imported.

The built-in contracts would need an entry for each folder, and a new folder would go unguarded.
"""

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output


def passes_a_door(graph: ImportGraph, importer: str, imported: str) -> bool:
    folder, _, name = imported.rpartition(".")
    from_inside = f"{importer}.".startswith(f"{folder}.")
    is_door = bool(graph.find_children(imported))
    is_public_module = "." not in folder and not name.startswith("_")
    return not (from_inside or is_door or is_public_module)


class Doors(Contract):
    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:
        faults = [
            f"{importer} -> {imported}"
            for importer in sorted(graph.modules)
            for imported in sorted(graph.find_modules_directly_imported_by(importer))
            if passes_a_door(graph, importer, imported)
        ]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for fault in check.metadata["faults"]:
            output.print_error(f"{fault}: import it from the folder, and add it to that folder's __init__")
