"""Pictures of one run."""

from pathlib import Path

from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from PIL import Image, ImageColor

from ..experiments.single_run import SingleRun
from ..files.output import replacing
from .labels import COOPERATOR, DEFECTOR, describe, typeset
from .saving import new_figure

GIF_SIDE = 400


def run_figure(run: SingleRun) -> Figure:
    figure = new_figure(9, 5.8)
    panels = figure.subplot_mosaic("abc;ttt", height_ratios=[3, 2])
    frames = run.frames()
    chosen = {"a": frames[0], "b": frames[len(frames) // 2], "c": frames[-1]}
    titles = ("start", "halfway", f"step {run.steps:,}")
    for (name, frame), title in zip(chosen.items(), titles, strict=True):
        colors = ListedColormap([DEFECTOR, COOPERATOR])
        panels[name].imshow(frame, cmap=colors, vmin=0, vmax=1, interpolation="nearest")
        panels[name].set(title=title, xticks=[], yticks=[])
    panels["t"].plot(run.shares, color=COOPERATOR, marker="o" if run.steps == 0 else "")
    panels["t"].set(xlabel="step", ylabel="share of cooperators", ylim=(-0.02, 1.02))
    key = [Patch(color=COOPERATOR, label="cooperator"), Patch(color=DEFECTOR, label="defector")]
    figure.legend(handles=key, loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(typeset(describe(run.values, run.values)), fontsize=11, wrap=True)
    return figure


def save_gif(run: SingleRun, path: Path) -> None:
    images = []
    for frame in run.frames():
        image = Image.fromarray(frame)
        image.putpalette([*ImageColor.getrgb(DEFECTOR), *ImageColor.getrgb(COOPERATOR)])
        side = len(frame) * max(1, GIF_SIDE // len(frame))
        images.append(image.resize((side, side), Image.Resampling.NEAREST))
    milliseconds = [80] * (len(images) - 1) + [1500]
    with replacing(path) as draft:
        images[0].save(
            draft, save_all=True, append_images=images[1:], duration=milliseconds, loop=0
        )
