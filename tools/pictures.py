"""Draw the picture on each analysis's page of the manual, from its example.

    python tools/pictures.py [ANALYSIS...]

The picture is the example's first chart, which needs matplotlib. That of ``review``, in the README,
is its workbook's first page, which needs LibreOffice and pdftoppm.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tailbook._framework.registry import analyses
from tailbook._framework.runner import run_example
from tailbook._report.figure import draw_figure
from tailbook._report.plots import plots_of

DOCS = Path(__file__).resolve().parents[1] / "docs"


def draw_first_page() -> None:
    with tempfile.TemporaryDirectory() as folder:
        profile, book = (
            f"-env:UserInstallation={Path(folder).as_uri()}",
            DOCS.parent / "workbooks/review.xlsx",
        )
        subprocess.run(
            ["soffice", profile, "--convert-to", "pdf", "--outdir", folder, book], check=True
        )
        area = ["-r", "125", "-x", "52", "-y", "55", "-W", "920", "-H", "1225"]
        page = ["-png", "-singlefile", Path(folder, "review.pdf"), DOCS / "report"]
        subprocess.run(["pdftoppm", *area, *page], check=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or analyses():
        if name == "review":
            draw_first_page()
        elif (DOCS / f"{name}.md").exists():
            charts = run_example(analyses()[name]).outcome.charts
            figure = draw_figure(plots_of(charts[:1])[:1])
            figure.savefig(DOCS / "images" / f"{name}.png", dpi=90, metadata={"Software": None})
            print(f"Drew {name}: {charts[0].title}")
