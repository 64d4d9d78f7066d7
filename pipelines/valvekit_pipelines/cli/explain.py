"""`valvekit explain`."""

from pathlib import Path
from typing import Annotated

import typer

from valvekit_pipelines.cli import options
from valvekit_pipelines.site import Site

Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="The file or folder that holds the tag, and any that it refers to."),
]
Tag = Annotated[str, typer.Argument(metavar="TAG", help="The tag to explain.")]
Case = Annotated[str | None, typer.Option("--case", metavar="NAME", help="Only this case of the tag.")]
Row = Annotated[int | None, typer.Option("--row", metavar="N", help="Only the case on this row of the file.")]


@options.with_site
def command(
    site: Site,
    files: Files,
    tag: Tag,
    case: Case = None,
    row: Row = None,
) -> None:
    """Print a tag's calculation sheet: inputs, assumptions, and each step with its equation."""
    from valvekit_pipelines.read import read_plant
    from valvekit_pipelines.write.calculation import print_calculation
    from valvekit_pipelines.write.progress import Progress
    from valvekit_pipelines.write.worked import work_out

    with Progress() as progress:
        progress("Reading")
        plant = read_plant(files, site)
        progress("Calculating")
        cases = work_out(plant, plant.settings, tag, case, row)
    print_calculation(cases, plant.settings)
    if any(each.disagreements for each in cases):
        raise typer.Exit(1)
