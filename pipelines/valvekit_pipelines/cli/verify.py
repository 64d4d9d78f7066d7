"""`valvekit verify`."""

from typing import Annotated

import typer

from valvekit_pipelines.cli import options
from valvekit_pipelines.site import Site

SAMPLE_ROWS = 20_000
Sample = Annotated[
    int,
    typer.Option(
        "--sample", min=0, metavar="N", help="Of a longer table, check N rows and the rest of their tags. 0 checks all."
    ),
]
Seed = Annotated[int, typer.Option("--seed", min=0, metavar="N", help="The seed that draws the sample.")]


@options.with_site
def command(
    site: Site,
    files: options.Files,
    sample: Sample = SAMPLE_ROWS,
    seed: Seed = 0,
) -> None:
    """Work your rows out with both the kernels and the scalar reference, and compare."""
    from valvekit_pipelines.read import read_plant
    from valvekit_pipelines.write.comparison import compare_table, print_comparisons
    from valvekit_pipelines.write.progress import Progress

    with Progress() as progress:
        progress("Reading")
        plant = read_plant(files, site)
        comparisons = []
        for name in plant.tables:
            progress(f"Checking {name}")
            comparisons.append(compare_table(name, plant, plant.settings, sample, seed))
    if not print_comparisons(comparisons, seed):
        raise typer.Exit(1)
