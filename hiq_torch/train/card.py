"""The model card: a checkpoint's record as a page for people."""

import re

import tomli_w

from hiq_torch.train.checkpoint import Checkpoint, Record


def model_card(checkpoint: Checkpoint, name: str) -> str:
    """Markdown."""
    record, model = checkpoint.record, checkpoint.model
    parameters = sum(p.numel() for p in model.parameters() if p.requires_grad)
    kind = record.recipe.model.kind.upper() + ("-CMI" if record.recipe.model.cmi else "")
    recipe = tomli_w.dumps(record.recipe.changed(seed=record.recipe.seed).to_table())
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", recipe))])
    sections = [
        f"# {_plain(name)}",
        f"{kind} for {model.layers}-layer HiQ codes, with {parameters:,} parameters.",
        _plain(record.recipe.description),
        "## Data",
        _data(record),
        "## Bit errors",
        "In data modules, before any correction. Synthetic grids come from the recipe's simulated "
        "and digital sources,\nand say how hard those are rather than how well real codes read.",
        _results(record),
        "## Recipe",
        f"{fence}toml\n{recipe}{fence}",
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


def _data(record: Record) -> str:
    use = "" if record.recipe.real_share else ", for scoring only"
    lines = [
        f"- Real: {_plain(data.name)}, {data.grids} grids (CRC-32 {data.crc32:08x}){use}."
        for data in record.real
    ] or ["- No real grids."]
    if record.holdout:
        lines.append(f"- About {record.holdout:.0%} of them held out, by photo or burst.")
    if record.started_from:
        lines.append(f"- Fine-tuned from {_plain(record.started_from)}.")
    return "\n".join(lines)


def _results(record: Record) -> str:
    rows = [
        f"| {_plain(score.data)} | {score.grids} | {score.ber:.2%} | "
        f"{', '.join(f'{ber:.2%}' for ber in score.ber_per_layer)} |"
        for score in record.results
    ]
    return "\n".join(["| Grids | Number | All layers | By layer |", "|---|---|---|---|", *rows])


def _plain(text: str) -> str:
    """`text` with no character left that Markdown would take as markup."""
    return re.sub(r"([\\`*_\[\]<>#|&])", r"\\\1", " ".join(text.split()))
