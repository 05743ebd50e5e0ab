import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ssc_gomp.io import InputError, limits, read_points

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the face data is not beside the project")
IMAGES = np.random.default_rng(3).integers(0, 256, (4, 6, 8), dtype=np.uint8)
NAMES = ["ann/2.png", "ann/10.PNG", "bob/1.pgm", "bob/2.tif"]


@pytest.fixture
def folder(tmp_path):
    for name, image in zip(NAMES, IMAGES, strict=True):
        (path := tmp_path / "faces" / name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(image).save(path)
    return tmp_path / "faces"


def test_a_folder_and_its_zip_agree_and_strays_are_skipped(folder, tmp_path):
    (folder / "__MACOSX").mkdir()
    for stray in ["notes.txt", ".DS_Store", "ann/._2.png", "__MACOSX/2.png"]:
        (folder / stray).write_text("stray")
    archive = shutil.make_archive(tmp_path / "all", "zip", tmp_path, "faces")
    (folder / "ann" / "loop").symlink_to(folder)
    for points in map(read_points, (folder, archive)):
        np.testing.assert_array_equal(points.X, IMAGES.reshape(4, -1))
        assert (points.ids, list(points.labels)) == (NAMES, ["ann", "ann", "bob", "bob"])
        assert "notes.txt" in points.notes[0]
    assert read_points(folder / "bob").labels is None


def test_depth_colour_and_orientation_change_nothing(folder):
    deep = IMAGES.astype(np.uint16) * 257
    Image.fromarray(deep[0]).save(folder / NAMES[0])
    (folder / NAMES[2]).write_bytes(b"P5\n8 6\n65535\n" + deep[2].astype(">u2").tobytes())
    exif = Image.Exif()
    exif[0x0112] = 6  # to be turned a quarter clockwise
    Image.fromarray(np.rot90(IMAGES[1])).convert("RGB").save(folder / NAMES[1], exif=exif)
    np.testing.assert_array_equal(read_points(folder).X, IMAGES.reshape(4, -1))


def test_mixed_sizes_name_both_remedies(folder):
    Image.new("L", (16, 12), 7).save(folder / "bob" / "large.png")
    with pytest.raises(InputError, match=r"1 of 16x12 such as 'bob/large.png'.*--exclude.*--image"):
        read_points(folder)
    assert read_points(folder, exclude=["large*"]).ids == NAMES
    means = IMAGES.reshape(4, 3, 2, 4, 2).mean((2, 4)).reshape(4, -1)
    np.testing.assert_allclose(read_points(folder, image_size="4x3").X, [*means, [7] * 12])


def test_a_damaged_or_huge_image_is_named(folder, monkeypatch):
    (folder / NAMES[2]).write_bytes((folder / NAMES[2]).read_bytes()[:30])
    with pytest.raises(InputError, match=r"'bob/1.pgm' is damaged"):
        read_points(folder)
    monkeypatch.setattr(limits, "MAX_IMAGE_PIXELS", 40)
    with pytest.raises(InputError, match=r"'ann/2.png' is over the limit"):
        read_points(folder)


@needs_data
def test_the_yale_archive():
    points = read_points(DATA / "CroppedYale.zip", exclude=["*Ambient*"], image_size="42x48")
    assert points.X.shape == (2414, 2016) and len(set(points.labels)) == 38


@needs_data
def test_the_orl_file():
    points = read_points(DATA / "ORL_32x32.mat")
    assert points.X.shape == (400, 1024) and len(set(points.labels)) == 40
