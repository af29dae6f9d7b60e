"""`hiq train`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hiq_torch.cli.outputs import check_writable, write_together
from hiq_torch.cli.terminal import note, printable
from hiq_torch.errors import HiqError

if TYPE_CHECKING:
    from hiq_torch.train import Checkpoint, Recipe


def run(
    recipe: Annotated[str, Argument(help="A TOML file, or the name of a shipped model.")],
    output: Annotated[
        Path,
        Option("-o", "--output", help="The checkpoint. Its .onnx and .md go beside it."),
    ],
    real: Annotated[
        list[Path] | None,
        Option(metavar="DATA", help="Labelled grids to train on. May be repeated."),
    ] = None,
    preset: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Simulate mostly this preset from `hiq calibrate`."),
    ] = None,
    start_from: Annotated[
        str | None, Option("--from", metavar="CHECKPOINT", help="Fine-tune this model.")
    ] = None,
    steps: Annotated[int | None, Option(min=1, help="Steps of gradient descent.")] = None,
    holdout: Annotated[
        float, Option(help="Share of the real grids to keep for scoring, such as 0.2.")
    ] = 0.0,
    seed: Annotated[int | None, Option(min=0, help="Instead of the recipe's.")] = None,
    device: Annotated[str, Option(help="cpu, cuda, cuda:1, mps and so on.")] = "cpu",
) -> None:
    """Train a classifier. After an interrupt, the same command resumes."""
    from hiq_torch.train import load_recipe, processes, train

    chosen = _adjusted(load_recipe(recipe), preset or [], steps, seed)
    checkpoint_path, stem = _output_names(output)
    check_writable(checkpoint_path)
    inputs = [Path(recipe), *(real or []), *(preset or [])]
    if checkpoint_path.resolve() in map(Path.resolve, inputs):
        raise HiqError(f"{output} is an input of this run: give the model another name")
    state_path = Path(f"{stem}.resume")
    with processes.joined_processes(processes.find_device(device)):
        leading = processes.rank_and_count()[0] == 0
        if leading and chosen.descent and state_path.exists():
            note(f"resuming from {state_path}")
        checkpoint = train(
            chosen,
            real or [],
            holdout=holdout,
            start_from=start_from,
            device=device,
            state_path=state_path,
            progress=leading and sys.stderr.isatty(),
        )
    if leading:
        _write(checkpoint, checkpoint_path, stem)
        state_path.unlink(missing_ok=True)


def _output_names(output: Path) -> tuple[Path, Path]:
    """The checkpoint, and the stem of the files beside it, where `--model OUTPUT` will look."""
    if output.name in ("", ".."):
        raise HiqError(f"{output} is a folder: give the model a name, such as {output / 'mine'}")
    if output.suffix in ("", ".safetensors") or output.suffix.lower() == ".onnx":
        return output.with_suffix(".safetensors"), output.with_suffix("")
    return output, output


def _adjusted(
    recipe: "Recipe", presets: list[Path], steps: int | None, seed: int | None
) -> "Recipe":
    from hiq_torch.train.own_presets import favor_presets

    if steps is not None:
        recipe = recipe.changed(descent={"steps": steps})
    if seed is not None:
        recipe = recipe.changed(seed=seed)
    return favor_presets(recipe, presets) if presets else recipe


def _write(checkpoint: "Checkpoint", path: Path, stem: Path) -> None:
    from hiq_torch.export import to_onnx
    from hiq_torch.train.card import model_card

    files = {
        path: checkpoint.to_bytes(),
        Path(f"{stem}.onnx"): to_onnx(checkpoint.model).SerializeToString(),
        Path(f"{stem}.md"): model_card(checkpoint, stem.name).encode(),
    }
    write_together(files)
    for score in checkpoint.record.results:
        print(f"{score.ber:.2%} bit errors on {score.grids} grids ({score.data})")
    print(printable(f"wrote {', '.join(map(str, files))}"))
