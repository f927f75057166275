"""This module reads TIFF with tifffile, and PNG and its like with Pillow."""

import contextlib
import logging
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...terminal.errors import InputError

Shape = tuple[int, ...]
CheckSize = Callable[[Shape], None]  # it refuses a shape that will not fit in memory

# Of a damaged stack, tifffile returns the pages that it can read, and only logs such words.
_DAMAGE = re.compile(
    r"invalid (page )?offset|corrupt|truncat|failed to re|missing|not match|circular"
)


class Image(NamedTuple):
    """The value of each voxel. A colour is the number 0xRRGGBB."""

    values: NDArray[Any]
    is_in_colour: bool = False

    def in_words(self) -> str:
        kind = "colours" if self.is_in_colour else self.values.dtype.name
        return f"{' x '.join(map(str, self.values.shape))} of {kind}"


def read_tiff(path: Path, shape: Shape | None, check: CheckSize) -> Image:
    """Return a TIFF image or stack. `shape` may say whether its samples are colours or slices."""
    import tifffile

    with _refusing_damage(path), tifffile.TiffFile(path) as file:
        every = file.series
        if len({(one.shape, one.dtype) for one in every}) != 1:
            raise InputError(f"{path} holds images of several sizes or types; save only one stack")
        series, first = every[0], every[0].keyframe
        whole = series.shape if len(every) == 1 else (len(every), *series.shape)
        axes = series.axes if len(every) == 1 else f"Q{series.axes}"
        check(tuple(side for side, axis in zip(whole, axes, strict=True) if axis != "S"))
        if first.compression not in tifffile.TIFF.DECOMPRESSORS or _needs_a_codec(first):
            image = read_picture(path, check)
            if first.photometric == tifffile.PHOTOMETRIC.MINISWHITE and first.bitspersample <= 8:
                return Image(~image.values)  # Pillow has inverted the stored values
            return image
        values = series.asarray() if len(every) == 1 else np.array([one.asarray() for one in every])
        is_from_an_array = file.is_shaped
    if "C" in axes and whole[axes.index("C")] > 1 and len(whole) > 3:
        raise InputError(
            f"{path} has {whole[axes.index('C')]} channels; save only the segmented one"
        )
    if "S" not in axes or shape == whole:
        return Image(values)
    # tifffile and scikit-image save an array that has a side of 3 or 4 as if it were in colour.
    samples = np.moveaxis(values, axes.index("S"), -1)
    if is_from_an_array and len(whole) == 3 and shape is None:
        raise InputError(
            f"{path} may be a stack, or one picture in colour. For the stack, add --shape "
            f"{' '.join(map(str, whole))}; for the picture, add --shape "
            f"{' '.join(map(str, samples.shape[:-1]))}"
        )
    return _without_channels(samples, path)


def _needs_a_codec(page: Any) -> bool:
    """Return whether tifffile cannot decode a page without the large package imagecodecs."""
    try:
        page.asarray()
    except (ImportError, ValueError, NotImplementedError) as error:
        return "imagecodecs" in str(error) or isinstance(error, ImportError)
    return False


def read_picture(path: Path, check: CheckSize) -> Image:
    """Return a picture, or its frames if it has several."""
    import PIL.Image
    import PIL.ImageSequence

    limit, PIL.Image.MAX_IMAGE_PIXELS = PIL.Image.MAX_IMAGE_PIXELS, None  # `check` does that job
    try:
        with _refusing_damage(path):
            with PIL.Image.open(path) as picture:
                check((getattr(picture, "n_frames", 1), picture.height, picture.width))
            with PIL.Image.open(path) as picture:
                picture.verify()
            with PIL.Image.open(path) as picture:
                frames = np.array([_pixels(one) for one in PIL.ImageSequence.Iterator(picture)])
    finally:
        PIL.Image.MAX_IMAGE_PIXELS = limit
    values = frames[0] if len(frames) == 1 else frames
    return _without_channels(values, path) if frames.ndim == 4 else Image(values)


def _pixels(picture: Any) -> NDArray[Any]:
    """Return a frame's values. The indices of a palette are labels, unless it is grey."""
    if picture.mode == "P":
        palette = np.reshape(picture.getpalette(), (-1, 3))
        used = palette[[index for _, index in picture.getcolors(256)]]
        picture = picture.convert("L") if (used == used[:, :1]).all() else picture
    if picture.mode == "1":
        return np.asarray(np.asarray(picture).view(np.uint8) != 0)  # its true is the byte 255
    return np.asarray(picture)


def _without_channels(samples: NDArray[Any], path: Path) -> Image:
    """Return an image whose last axis has grey or red, green and blue, and perhaps an opacity."""
    if samples.shape[-1] in (2, 4):
        if samples[..., -1].min() != samples[..., -1].max():
            raise InputError(f"{path} is partly transparent; save it with a value for each phase")
        samples = samples[..., :-1]
    if (samples == samples[..., :1]).all():
        return Image(samples[..., 0].copy())
    if samples.dtype != np.uint8 or samples.shape[-1] != 3:
        raise InputError(f"{path} has {samples.shape[-1]} channels; save only the segmented one")
    red, green, blue = (samples[..., channel].astype(np.uint32) for channel in range(3))
    return Image(red << 16 | green << 8 | blue, is_in_colour=True)


class _Complaints(logging.Handler):
    """Keeps a library's messages, in place of printing them."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(re.sub(r"<tifffile\.[^>]*> ", "", record.getMessage()))


@contextlib.contextmanager
def _diverted(name: str, handler: logging.Handler) -> Iterator[None]:
    """Send every warning of a logger to this handler alone, and then restore its settings."""
    logger = logging.getLogger(name)
    level, handlers, filters = logger.level, logger.handlers, logger.filters
    disabled, propagate = logger.disabled, logger.propagate
    logger.setLevel(logging.WARNING)
    logger.handlers, logger.filters = [handler], []
    logger.disabled = logger.propagate = False
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.handlers, logger.filters = handlers, filters
        logger.disabled, logger.propagate = disabled, propagate


@contextlib.contextmanager
def _listening_to_tifffile() -> Iterator[_Complaints]:
    """Collect its warnings, however the user's program has silenced them.

    Older versions log under the name of their module, and newer ones under that of the package.
    """
    complaints, disabled_up_to = _Complaints(), logging.root.manager.disable
    logging.disable(logging.NOTSET)
    try:
        with _diverted("tifffile", complaints), _diverted("tifffile.tifffile", complaints):
            yield complaints
    finally:
        logging.disable(disabled_up_to)


@contextlib.contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    """Refuse the file if a library fails on it, or says that a part of it is lost."""
    try:
        with _listening_to_tifffile() as complaints, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except MemoryError:
        raise
    except Exception as error:  # on a damaged file, the libraries raise errors of many kinds
        if isinstance(error, InputError) and not any(map(_DAMAGE.search, complaints.messages)):
            raise
        cause = " ".join(str(next(iter(complaints.messages), error)).split())[:200]
        raise InputError(f"{path} is damaged, or cut short: {cause}") from error
    for message in (*complaints.messages, *(str(one.message) for one in caught)):
        if _DAMAGE.search(message.lower()):
            raise InputError(f"{path} is damaged, or cut short: {message[:200]}")
