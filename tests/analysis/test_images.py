"""Segmented images: their values against a plain solve, and their files as people save them."""

import csv
import logging

import kirchhoff
import numpy as np
import PIL.Image
import pytest
import tifffile
from helpers import percgeom as command
from scipy import ndimage

import percgeom
from percgeom.campaign.api import images
from percgeom.campaign.geometry.conductance import multigrid, voxels

STACK = np.random.default_rng(1).choice(np.uint8([0, 128, 255]), (12, 9, 10), p=[0.6, 0.2, 0.2])
SLICE = np.where(np.random.default_rng(2).random((11, 14)) < 0.8, 0, 255).astype(np.uint8)


def rows_of(image, phase=0, **keys):
    return percgeom.measure_image(image, phase, **keys).rows()


@pytest.mark.parametrize(
    ("shape", "p"),
    [
        ((40, 50), 0.7),
        ((13, 11, 12), 0.4),
        ((9, 8, 7), 0.9),
        ((1, 5, 6), 0.8),
        ((2, 1), 1),
        ((30, 30), 0.4),
    ],
)
def test_the_columns_equal_a_plain_solve(shape, p):
    phase = np.random.default_rng(3).random(shape) < p
    for axis, row in enumerate(rows_of(phase, True)):
        turned = np.moveaxis(phase, axis, 0)
        labels, factor = ndimage.label(turned)[0], kirchhoff.formation_factor(turned)
        spans = np.isin(labels, np.intersect1d(labels[0], labels[-1])) & turned
        assert (row["axis"], row["porosity"]) == (axis, phase.mean())
        assert row["backbone_porosity"] <= row["connected_porosity"] == spans.mean()
        assert row["formation_factor"] == pytest.approx(factor, rel=1e-6)
        assert row["tortuosity"] == pytest.approx(factor * phase.mean(), rel=1e-6)


def test_dead_ends_are_no_backbone():
    comb = np.array([[1, 0, 0, 0], [1, 1, 1, 0], [1, 0, 0, 0], [1, 0, 1, 1]])
    measured = percgeom.measure_image(comb, 1)
    assert list(measured.rows()[0].values()) == [0, 8 / 16, 6 / 16, 4 / 16, 4, 2]
    assert list(measured.rows()[1].values()) == [1, 8 / 16, 0, 0, np.inf, np.inf]
    assert "does not connect the two ends of axis 1" in repr(measured)
    shown = measured.figure().axes[1].images[0].get_array()
    assert shown[:, 0].tolist() == pytest.approx([4] * 4) and shown.mask[:, 1:].all()


def test_slabs_give_the_same_bits_on_any_number_of_cores(monkeypatch):
    phase = np.random.default_rng(4).random((70, 12, 13)) < 0.6
    monkeypatch.setattr(voxels, "_VOXELS_IN_A_SLAB", 1)
    monkeypatch.setattr(multigrid, "_LEAST_NODES_FOR_THREADS", 300)
    found = set()
    for cores in (1, 5):
        monkeypatch.setattr(images, "usable_cores", lambda physical, cores=cores: cores)
        found.add(rows_of(phase, 1, axis=0)[0]["formation_factor"])
    assert list(found) == [pytest.approx(kirchhoff.formation_factor(phase), rel=1e-6)]


def save_slices(folder, name, slices=STACK):
    folder.mkdir(exist_ok=True)
    for number, one in enumerate(slices, 1):
        PIL.Image.fromarray(one).save(folder / name.format(number))
    (folder / "._slice_1.png").write_text("macOS leaves these")
    (folder / "notes.txt").write_text("scanned on Monday")


def save_frames(path, **options):
    first, *others = map(PIL.Image.fromarray, STACK)
    first.save(path, save_all=True, append_images=others, **options)


def save_appending(path):
    for one in STACK:
        tifffile.imwrite(path, one, append=True)


STACKS = {
    "plain.tif": lambda path: tifffile.imwrite(path, STACK),
    "imagej.tif": lambda path: tifffile.imwrite(path, STACK.astype("f4"), imagej=True),
    "big.TIFF": lambda path: tifffile.imwrite(
        path, STACK.astype(">u2"), bigtiff=True, compression="zlib"
    ),
    "grey as colour.tif": lambda path: tifffile.imwrite(path, np.stack([STACK] * 3, -1)),
    "appended.tif": save_appending,
    "lzw.tif": lambda path: save_frames(path, compression="tiff_lzw"),
    "packbits.tif": lambda path: save_frames(path, compression="packbits"),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(STACK.astype(float))),
    "unpadded": lambda path: save_slices(path, "slice_{}.png"),
    "padded": lambda path: save_slices(path, "scan 2024 z{:04}.tif"),
}


@pytest.mark.parametrize("name", STACKS)
def test_stacks_are_read(name, tmp_path):
    STACKS[name](tmp_path / name)
    assert rows_of(tmp_path / name) == rows_of(STACK)


@pytest.mark.parametrize("mode", ["L", "1", "P", "RGB", "RGBA", "LA", "I;16"])
def test_pictures_are_read(mode, tmp_path):
    picture = PIL.Image.fromarray(SLICE.astype(np.uint16) if mode == "I;16" else SLICE)
    picture = picture.quantize(2) if mode == "P" else picture.convert(mode)
    picture.save(tmp_path / "slice.png")
    assert rows_of(tmp_path / "slice.png") == rows_of(SLICE)


def test_colours_several_phases_and_raw_files(tmp_path):
    PIL.Image.fromarray(np.stack([0 * SLICE + 255, SLICE, SLICE], -1)).save(tmp_path / "red.png")
    assert rows_of(tmp_path / "red.png", "#FF0000") == rows_of(SLICE)
    assert rows_of(STACK, [0, 128.0]) == rows_of(STACK != 255, True)
    for dtype in (None, ">u2", np.float32):
        STACK.astype(dtype or "u1").tofile(tmp_path / "raw")
        assert rows_of(tmp_path / "raw", 128, shape=STACK.shape, dtype=dtype) == rows_of(STACK, 128)


def test_a_stack_of_three_slices_may_be_a_colour_picture(tmp_path):
    tifffile.imwrite(
        path := tmp_path / "three.tif", STACK[:3], photometric="rgb", planarconfig="separate"
    )
    with pytest.raises(percgeom.InputError, match=r"--shape 3 9 10; .* --shape 9 10"):
        rows_of(path)
    assert rows_of(path, shape=(3, 9, 10)) == rows_of(STACK[:3])
    assert rows_of(path, "000000", shape=(9, 10)) == rows_of(STACK[:3].any(axis=0), False)


@pytest.mark.parametrize("name", [name for name in STACKS if "." in name] + ["slice.png"])
def test_a_file_that_is_cut_short_is_refused(name, tmp_path):
    STACKS.get(name, PIL.Image.fromarray(SLICE).save)(path := tmp_path / name)
    whole = path.read_bytes()
    for share in (0.02, 0.3, 0.55, 0.8):
        path.write_bytes(whole[: int(share * len(whole))])
        try:
            rows = rows_of(path)
        except percgeom.InputError as error:
            assert "cut short" in str(error) or "damaged" in str(error)
        else:
            assert rows == rows_of(STACK)  # only tags were lost


def test_a_cut_stack_is_refused_when_the_user_has_silenced_logging(tmp_path, caplog, monkeypatch):
    STACKS["imagej.tif"](path := tmp_path / "imagej.tif")
    path.write_bytes(path.read_bytes()[: int(0.3 * path.stat().st_size)])
    loggers = [logging.getLogger(name) for name in ("tifffile", "tifffile.tifffile")]
    filters = [logging.Filter("another library")]
    for logger in loggers:
        caplog.set_level(logging.CRITICAL, logger.name)
        monkeypatch.setattr(logger, "disabled", True)  # as logging.config.dictConfig leaves it
        monkeypatch.setattr(logger, "filters", filters)
    logging.disable()
    try:
        with pytest.raises(percgeom.InputError, match="damaged, or cut short"):
            rows_of(path)
        assert logging.root.manager.disable == logging.CRITICAL
    finally:
        logging.disable(logging.NOTSET)
    for logger in loggers:
        assert (logger.level, logger.disabled, logger.filters) == (logging.CRITICAL, True, filters)


@pytest.mark.parametrize(
    ("image", "keys", "message"),
    [
        (SLICE, {"phase": None}, r"--phase.*\n +0 +79.\d+% of the voxels\n +255 +20."),
        (SLICE, {"phase": 1}, "no voxel has the value 1"),
        (np.arange(100).reshape(10, 10), {}, "greyscale"),
        (np.full((3, 3), np.nan), {}, "NaN"),
        (np.zeros((2, 2, 2, 2)), {}, "two or three dimensions"),
        (SLICE, {"axis": 2}, "no axis 2"),
        (SLICE, {"axis": "z"}, "a number in place of z: in a stack, 0 leads"),
        (np.broadcast_to(0, (10**4,) * 3), {}, "of memory"),
        ("missing.tif", {}, "cannot read missing.tif"),
    ],
)
def test_refusals(image, keys, message):
    with pytest.raises(percgeom.InputError, match=message):
        rows_of(image, **keys)


def test_refusals_of_raw_files_and_folders(tmp_path):
    def refusal(path, **keys):
        with pytest.raises(percgeom.InputError) as caught:
            rows_of(path, **keys)
        return str(caught.value)

    np.zeros((8, 8, 8), "u1").tofile(raw := tmp_path / "rock.raw")
    assert "--shape 8 8 8" in refusal(raw)
    assert "has 512 bytes" in refusal(raw, shape=(8, 8, 9))
    assert "--dtype uint16" in refusal(raw, shape=(8, 8, 4))
    save_slices(folder := tmp_path / "slices", "z{}.png")
    PIL.Image.fromarray(SLICE).save(folder / "z13.png")
    assert "the slices differ" in refusal(folder)
    (folder / "z5.png").unlink()
    assert "between z4.png and z6.png" in refusal(folder)
    (folder / "z13.png").rename(folder / "preview.png")
    assert "not of one numbered series" in refusal(folder)


@pytest.mark.commands
def test_the_command(tmp_path):
    STACK.tofile(raw := tmp_path / "rock.raw")
    options = "--shape", *STACK.shape, "--out", tmp_path / "out"
    assert "128" in command("measure", raw, *options, expect=2).stderr
    assert not (tmp_path / "out").exists()
    printed = command("measure", raw, "--phase", 0, *options).stdout
    with (tmp_path / "out" / "axes.csv").open() as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    assert rows == rows_of(STACK) and f"{rows[2]['tortuosity']:.6g}" in printed
    assert len(printed.splitlines()) == 5 and (tmp_path / "out" / "backbone.png").exists()
