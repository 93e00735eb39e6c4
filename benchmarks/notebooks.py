"""Run the notebooks in full, and store their figures: python -m benchmarks.notebooks [NAME ...]"""

import sys
from pathlib import Path

import nbclient
import nbformat

FOLDER = Path(__file__).parents[1] / "notebooks"


def run(file: Path) -> None:
    """Standard error is left out: it has the progress, and warnings that name this computer's folders."""
    notebook = nbformat.read(file, 4)
    nbclient.NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": FOLDER}}).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    notebook.metadata.pop("widgets", None)
    nbformat.write(notebook, file)


if __name__ == "__main__":
    for path in [FOLDER / f"{name}.ipynb" for name in sys.argv[1:]] or sorted(FOLDER.glob("*.ipynb")):
        run(path)
