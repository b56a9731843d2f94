"""Training models."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _native, _stacks
from ._arguments import Prior, Structure, choice, real, whole
from ._calls import Error, Flag, check, doubt, interruptible, one_blas_thread
from ._model import Handle, Model, TrainingReport, handle_of
from ._native import lib
from ._own import Own, OwnTransform

Transform = Literal["gft", "dct", "klt"]


def _fill(target: Any, name: str, values: int | Sequence[int] | None, most: int) -> None:
    if values is None:
        return
    numbers = np.ravel(arguments.as_array(name, values)).tolist()
    if not 1 <= len(numbers) <= len(target):
        raise Error(f"{name} must be 1 to {len(target)} numbers")
    target[: len(numbers)] = [whole(name, number, 1, most) for number in numbers]


def _options(
    classes: int | Sequence[int] | None,
    transform: Transform | None,
    prior: Prior,
    rho: float | Literal["auto"],
    solver: str,
    structure: Structure,
    rotation: bool,
    rounds: int | None,
    threads: int,
) -> Any:
    options = lib.gft_train_defaults()
    _fill(options.classes, "classes", classes, 256)
    if transform is not None:
        options.transform = choice("transform", transform, ("gft", "dct", "klt"))
    arguments.set_problem(options, None, prior, solver, structure)
    if (penalty := arguments.rho(rho)) is not None:
        options.rho = penalty
    options.no_rotation = not rotation
    options.rounds = 0 if rounds is None else whole("rounds", rounds, 1)
    options.threads = whole("threads", threads)
    return options


def _doubt(report: _native.gft_train_report, options: Any) -> None:
    if report.older_format:
        doubt(
            "only the graphs of format 1 fit this prior, so the model is of that older format, "
            "which codes worse; format 2's graphs have 16, 32 or 64 nodes"
        )
    if report.ties >= 0.05:
        doubt(f"tied eigenvalues leave {report.ties:.0%} of the graphs' vectors to the DCT")
    if report.too_few_pixels:
        doubt(f"the images are too few for {report.classes} classes")
    elif report.starved and not options.base:
        doubt(f"{report.starved} of the {report.classes} classes got too few blocks")
    if report.held_back == 0 and options.holdout != 0:
        doubt("the images are too few to keep any back, so the model is not scored: say holdout=0")
    if report.seen:
        other = "the base" if options.base else "the built-in model"
        doubt(f"{report.seen} of the images kept back are not scored: this or {other} saw them")


def _run(
    call: Callable[..., int],
    options: Any,
    own: OwnTransform | None,
    progress: Callable[[float], object] | None,
) -> Model:
    """`call` takes the flag, and then the library's last three arguments."""
    report = _native.gft_train_report()

    def work(flag: Flag) -> Model:
        def tell(context: int, state: Any) -> None:
            if state[0].stage == _native.TRAIN_ROUNDS:
                flag.guard(progress, state[0].done / state[0].total)

        options.cancel = flag.address
        options.progress = _native.TrainProgress(tell)
        options.own = ctypes.pointer(own.bind(flag)) if own else None
        handle = Handle()
        with one_blas_thread:
            status = call(flag, options, ctypes.byref(handle), report)
        subject = {
            _native.ABOUT_BASE: "base: ",
            _native.ABOUT_PRIOR: "prior: ",
            _native.ABOUT_HOLDOUT: "holdout: ",
            _native.ABOUT_IMAGE: f"images[{report.image}]: ",
            _native.ABOUT_BLOCKS: "blocks: ",
            _native.ABOUT_STRUCTURE: "structure: ",
        }.get(report.about, "")
        check(status, subject + report.message.decode())
        return Model._adopt(handle)

    model = interruptible(work)
    model.report = TrainingReport(report.trained, report.held_back, report.scored, report.bd_rate)
    for name in "bd_rate_low", "bd_rate_high", "edges", "ties":
        setattr(model.report, name, getattr(report, name))
    _doubt(report, options)
    return model


def _train_on_stacks(
    stacks: Iterable[ArrayLike], options: Any, progress: Callable[[float], object] | None
) -> Model:
    arrays = [_stacks.checked(f"images[{i}]", each) for i, each in enumerate(stacks)]

    def call(flag: Flag, *others: Any) -> int:
        lent = [_stacks.lend(array, flag) for array in arrays]
        return int(lib.gft_train_stacks((_native.gft_stack * len(lent))(*lent), len(lent), *others))

    options.holdout = 0
    return _run(call, options, None, progress)


def train(
    images: Iterable[ArrayLike],
    blocks: int | Sequence[int] | None = None,
    classes: int | Sequence[int] | None = None,
    *,
    stack: bool = False,
    base: Model | None = None,
    predict: Literal["dc", "graph"] | None = None,
    transform: Transform | None = None,
    prior: Prior = "constant",
    rho: float | Literal["auto"] = "auto",
    solver: str = "exact",
    structure: Structure = None,
    graph: Own | None = None,
    basis: Own | None = None,
    rotation: bool = True,
    rounds: int | None = None,
    steps: tuple[float, float] | None = None,
    augment: Literal["none", "shift", "all"] | None = None,
    holdout: int | None = None,
    seed: int = 0,
    max_value: int | None = None,
    threads: int = 0,
    progress: Callable[[float], object] | None = None,
) -> Model:
    """Learn a model from a list or an array of pictures, each as `encode` takes it.

    With `stack` they are stacks, all with one number of planes, and the model holds graphs across
    the planes. Then only `classes`, `transform`, `rho`, `threads` and `progress` apply.

    The options and their defaults are gft-train's, and `base` is its --from. `progress` is told
    the share of the work done after each round, on another thread; an exception from it ends the
    training.

    `graph` or `basis` puts your own method in place of the solver. It is a function of a class's
    N x N covariance and the (height, width) of its nodes, which returns a Laplacian, or an
    orthonormal basis with one vector a row. It is called on any thread, but on one at a time, and
    an exception from it comes out as itself. Or, with `base`, it maps the names of families to
    classes x N x N arrays, which are held fixed. `rotation=False` leaves out the codec's final
    rotation, so that the transform is exactly the one given or learned.
    """
    arguments.refuse_one_image("images", images, stack)
    options = _options(classes, transform, prior, rho, solver, structure, rotation, rounds, threads)
    if stack:
        others = blocks, predict, graph, basis, rounds, steps, augment, holdout, max_value
        if not rotation or any(value is not None for value in others):
            raise Error("stacks take only classes, transform, rho, threads and progress")
        options.base = options.base_owner = handle_of(base)  # which the library refuses
        return _train_on_stacks(images, options, progress)
    pictures = [arguments.image(f"images[{i}]", each, max_value) for i, each in enumerate(images)]
    source = _native.gft_train_images(len(pictures), (_native.gft_image * len(pictures))(*pictures))
    source.owner = pictures
    _fill(options.blocks, "blocks", blocks, arguments.INT_MAX)
    options.base = options.base_owner = handle_of(base)
    if predict is not None:
        options.predictor = choice("predict", predict, ("dc", "graph"))
    if steps is not None:
        options.steps[:] = [real("steps", step, 1 / 256, 1024) for step in steps]
    if augment is not None:
        options.augment = choice("augment", augment, ("none", "shift", "all"))
    if holdout is not None:
        options.holdout = whole("holdout", holdout)
    options.seed = whole("seed", seed, 0, 2**64 - 1)
    own = OwnTransform.of(graph, basis, transform, base)
    return _run(lambda _, *others: lib.gft_train(source, *others), options, own, progress)


def train_on_blocks(
    blocks: ArrayLike,
    labels: ArrayLike | None = None,
    classes: int | None = None,
    *,
    transform: Transform | None = None,
    prior: Prior = "constant",
    rho: float | Literal["auto"] = "auto",
    solver: str = "exact",
    structure: Structure = None,
    graph: Own | None = None,
    basis: Own | None = None,
    rotation: bool = True,
    rounds: int | None = None,
    threads: int = 0,
) -> Model:
    """Learn a graph for each class of count x height x width blocks, as gft-train --samples does.

    Without `labels`, which count from 0, it finds the classes: 8 unless `classes` says.
    """
    values = arguments.reals("blocks", blocks, 3)
    numbers = None if labels is None else arguments.labels_for(len(values), labels)
    source = _native.gft_train_blocks(*values.shape, values.ctypes.data)
    source.labels = None if numbers is None else numbers.ctypes.data
    source.owner = values, numbers
    options = _options(classes, transform, prior, rho, solver, structure, rotation, rounds, threads)
    own = OwnTransform.of(graph, basis, transform, None)
    options.holdout = 0
    return _run(lambda _, *others: lib.gft_train_on_blocks(source, *others), options, own, None)
