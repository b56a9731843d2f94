"""What the programs note or warn of is a Doubt, and what NumPy would misread is refused."""

import re
import warnings

import numpy as np
import pytest
from conftest import scene, walks
from PIL import Image

import gft

NARROW = 952 + scene(channels=1, white=1030)
GREY = scene(channels=1)
COV = np.cov(walks().T)


def doubts_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    assert all((each.category, each.filename) == (gft.Doubt, __file__) for each in caught)
    return "\n".join(str(each.message) for each in caught)


def train(images=(GREY,), holdout=0, **options):
    return gft.train(images, **{"blocks": 4, "classes": 1, **options}, rounds=1, holdout=holdout)


def dependent():
    X = walks(size=5)
    X[:, 1], X[:, 4] = 7, X[:, 0] + X[:, 2]
    return X


def encode_two_frames():
    Image.fromarray(GREY).save("two.tif", save_all=True, append_images=[Image.fromarray(GREY)])
    with Image.open("two.tif") as image:
        gft.encode(image)


def design_with_an_empty_set():
    target = {"name": "t", "family": "dense", "kernels": 1, "sets": 2}
    target["tables"] = [{"name": "k", "size": [4, 4]}]
    return gft.design((walks(800, 4).reshape(-1, 4, 4), [0] * 200), target, effort=1)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: gft.encode(NARROW, psnr=50), r"levels 1\d+ to 1\d+ of 65535; with peak=\d+ its"),
        (lambda: gft.encode(NARROW, step=12), "step 12 is 3084 levels"),
        (lambda: gft.measure(NARROW, NARROW + 1), "with peak"),
        (lambda: gft.measure(NARROW, NARROW + 1, "ssim"), "flatters"),
        (lambda: gft.encode(scene(channels=2)), "taken as alpha"),
        (lambda: gft.encode(scene(channels=4)), "taken as alpha"),
        (encode_two_frames, "several frames"),
        (lambda: gft.learn_graph(COV, "dct:2", solver="glasso"), "glasso has no prior"),
        (lambda: gft.learn_graph(COV, block_width=4), "block_width is ignored"),
        (lambda: gft.GraphLearner().fit(dependent()), r"1 is constant; column 4 .* \[0, 2\]"),
        (lambda: train(blocks=16, prior=np.full(256, 1 / 16)), "older format"),
        (lambda: train(classes=200), "too few for 200 classes"),
        (lambda: train(holdout=None), "not scored"),
        (lambda: train([GREY, GREY], holdout=1), "1 of the images kept back are not scored"),
        (lambda: train(rho=100), "tied eigenvalues leave"),
        (design_with_an_empty_set, "set 1 of k is empty"),
    ],
)
def test_doubts(call, text):
    assert re.search(text, doubts_of(call))


def test_no_doubt_where_the_caller_has_settled_it():
    matte = np.dstack([GREY, (255 * (np.indices(GREY.shape).sum(0) > 40)).astype(np.uint8)])
    assert not doubts_of(lambda: gft.encode(matte))
    assert not doubts_of(lambda: gft.encode(scene(channels=4), alpha_step=0))
    assert not doubts_of(lambda: gft.encode(Image.fromarray(scene(channels=4))))
    assert not doubts_of(lambda: gft.encode(NARROW))
    assert not doubts_of(lambda: gft.encode(NARROW, step=0.1))
    decoded = gft.decode(gft.encode(NARROW, psnr=40, peak=1030))
    assert gft.measure(NARROW, decoded, peak=1030) == pytest.approx(40, abs=0.1)


@pytest.mark.parametrize("mode", ["P", "CMYK", "YCbCr", "HSV", "PA", "RGBa", "1"])
def test_pillows_indices_and_inks_are_refused(mode):
    image = Image.new(mode, (8, 8))
    for call in gft.encode, lambda each: gft.train([each]), lambda each: gft.measure(each, each):
        with pytest.raises(gft.Error, match=f"in mode {mode}: use its convert"):
            call(image)


def test_masks_are_never_dropped():
    X = np.ma.masked_greater(walks(), 3)
    fitted = gft.GraphLearner(rho=0.1).fit(np.ma.masked_array(walks()))
    blocks = np.ones((len(X), 4, 4))
    for call in (
        lambda: gft.GraphLearner().fit(X),
        lambda: gft.GraphLearner().fit(list(X)),
        lambda: fitted.transform(X),
        lambda: fitted.score(X),
        lambda: fitted.inverse_transform(X),
        lambda: gft.design((blocks, [0] * len(X), abs(X[:, -1]))),
        lambda: gft.Kernels({"k": X}).save("folder"),
    ):
        with pytest.raises(gft.Error, match="masked"):
            call()
