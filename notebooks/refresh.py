"""Run the notebooks, or those named, and save them with their outputs: python notebooks/refresh.py"""

import base64
import io
import re
import sys
import tempfile
from pathlib import Path

import nbclient
import nbformat
from PIL import Image


def is_lasting(output: nbformat.NotebookNode) -> bool:
    """Progress bars and the notice of compiling say nothing once a cell has run."""
    data = output.get("data", {})
    if any("widget" in kind for kind in data):
        return False
    if output.output_type == "stream":
        return not output.text.startswith("Compiling")
    # A bar that closes leaves an empty block behind.
    return "image/png" in data or bool(re.sub(r"<.*?>", "", data.get("text/html", "text")).strip())


def smaller(png: str) -> str:
    """A plot has few colours, and is a third of the size with a palette."""
    packed = io.BytesIO()
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(packed, "png", optimize=True)
    return base64.b64encode(packed.getvalue()).decode()


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        place = {"metadata": {"path": folder}}
        nbclient.NotebookClient(
            notebook, timeout=600, record_timing=False, resources=place
        ).execute()
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = list(filter(is_lasting, cell.outputs))
            for data in (each.data for each in cell.outputs if "image/png" in each.get("data", {})):
                data["image/png"] = smaller(data["image/png"])
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for each in map(Path, sys.argv[1:] or sorted(Path(__file__).parent.glob("*.ipynb"))):
        refresh(each)
        print(f"{each.name}: {each.stat().st_size // 1000} kB")
