import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageFilter, ImageOps

from lsmcore import InputError
from lsmcore.cli import main
from lsmcore.io.formats.labels import read_labels
from lsmcore.io.formats.network import read_phases

MASK = np.array([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]], dtype=np.uint8)


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [(mode, "png") for mode in ("1", "L", "P", "RGB", "RGBA", "LA")]
    + [("L", suffix) for suffix in ("TIF", "bmp", "gif", "pgm")]
    + [("1", "pbm")],
)
def test_one_picture_however_it_is_saved(tmp_path, mode, suffix):
    Image.fromarray(255 * MASK).convert(mode).save(path := tmp_path / f"phases.{suffix}")
    assert_array_equal(read_labels(path), 255 * MASK)


def test_colours_deep_greys_and_stacks(tmp_path):
    pixels = np.array([[[255, 0, 1, 255], [7, 7, 7, 255], [0, 0, 0, 0]]], dtype=np.uint8)
    Image.fromarray(pixels).save(tmp_path / "colours.png")
    assert read_labels(tmp_path / "colours.png").tolist() == [[0xFF0001, 7, -1]]
    pages = [Image.fromarray(MASK.astype(np.uint16) * level) for level in (300, 60_000)]
    pages[0].save(tmp_path / "stack.tif", save_all=True, append_images=pages[1:])
    assert_array_equal(read_labels(tmp_path / "stack.tif"), np.multiply.outer([300, 60_000], MASK))


@pytest.mark.parametrize("kind", [bool, float, ">i2"])
def test_arrays(tmp_path, kind):
    np.save(tmp_path / "volume.npy", np.array([MASK, 1 - MASK]).astype(kind))
    assert_array_equal(read_labels(str(tmp_path / "volume.npy")), [MASK, 1 - MASK])


@pytest.mark.parametrize(
    "style", [{}, {"fmt": "%d", "delimiter": ";", "encoding": "utf-16"}, {"header": "a b c d"}]
)
def test_text(tmp_path, style):
    np.savetxt(tmp_path / "phases.txt", MASK, comments="", **style)
    assert_array_equal(read_labels(tmp_path / "phases.txt"), MASK)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", b"0 1\n0 1 1\n", "line 2: 3 values"),
        ("a.txt", b"0 1\n0 0.5\n", "line 2: labels must be whole"),
        ("a.txt", b"0 x\n0 1\n", "line 1: 'x'"),
        ("a.csv", b"0,1,2\n0,1,1\n", "first row is a numbering"),
        ("a.csv", b"", "no rows"),
        ("a.jpg", b"\xff\xd8\xff\xe0", "JPEG blurs"),
        ("a.png", b"0 1", "not a picture"),
        ("a.pgm", b"P5 4 4 255 \x00", "cannot be used"),
        ("a.npy", b"\x93NUMPY", "not a whole .npy"),
    ],
)
def test_refusals(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_labels(tmp_path / name)


@pytest.mark.parametrize(("mode", "suffix"), [("L", "png"), ("RGB", "jpg"), ("LA", "png")])
def test_a_threshold_splits_a_smoothed_picture(tmp_path, capsys, mode, suffix):
    sharp = np.kron(MASK, np.ones((16, 16), np.uint8))
    grey = Image.fromarray(255 * sharp).filter(ImageFilter.GaussianBlur(1))
    if mode == "LA":  # black ink on nothing
        grey = Image.merge("LA", [Image.new("L", grey.size), ImageOps.invert(grey)])
    grey.convert(mode).save(path := tmp_path / f"scan.{suffix}")
    assert np.mean(read_labels(path, threshold=128) != sharp) < 0.005
    with pytest.raises(InputError, match="from 0 to 255, so a threshold of 300"):
        read_labels(path, threshold=300)

    phases = "--phase-stiffness 0=1 1=5 --resolution 0.25"
    for words, status, message in (
        (
            "",
            1,
            "this is a picture. To run it as a composite of its phases, give --phase-stiffness",
        ),
        (phases, 1, "--threshold LEVEL"),
        (f"{phases} --threshold 128 --strain 1e-5", 0, "% of it reaches the threshold"),
    ):
        assert main(["simulate", str(path), *words.split()]) == status
        assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("resolution", "message"),
    [
        (1, r"springs needs about \d+ GB.*9000 x 8000 pixels. Crop it, or lower the resolution"),
        (0.01, r"9000 x 8000 pixels, needs about 2.2 GB.*scale it down"),
    ],
)
def test_a_large_picture_is_refused_from_its_header(tmp_path, monkeypatch, resolution, message):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")
    (tmp_path / "a.pgm").write_bytes(b"P5\n9000 8000\n255\n")  # so decoding it would fail
    with pytest.raises(InputError, match=message):
        read_phases(tmp_path / "a.pgm", {0: 1}, resolution=resolution)
