"""Recordings in, as WAV or FLAC; and WAV files out."""

import io
import os
import re
import struct
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import soundfile
from scipy.io import wavfile

from solvers.core.checks import (
    Array,
    InputError,
    finite_array,
    listed,
    number,
    positive,
    quoted,
    whole_number,
)
from solvers.files.formats.source import (
    Ambiguous,
    PathLike,
    Source,
    about,
    damaged_unless_read,
    load,
)
from solvers.scenarios.array_scenario import MOST_SAMPLES

SOUND_FORMATS = ("wav", "flac")
_BLOCK_VALUES = 2**18
_UNKNOWN_SIZES = (0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, 0x7FFFF000)  # what streaming programs write


class Recording(NamedTuple):
    """`samples` are time × channel, with full scale at ±1."""

    samples: Array
    rate_hz: int


class Track(NamedTuple):
    """One file of a recording, of which only the header has been read."""

    source: Source
    rate_hz: int
    length: int
    channels: int
    caution: str


class Excerpt(NamedTuple):
    recording: Recording
    channels: list[int]
    cautions: list[str]


def _with_true_length(data: bytes) -> tuple[bytes, str]:
    """A WAV file whose header gives its samples' real size; and a sentence, if it did not."""
    if data[:4] == b"RF64" and data[12:16] == b"ds64":  # its sizes have a chunk of their own
        is_short = int.from_bytes(data[20:28], "little") + 8 > len(data)
        return data, "It is cut short." if is_short else ""
    if data[:4] not in (b"RIFF", b"RIFX"):
        return data, ""
    size_format = "<I" if data[:4] == b"RIFF" else ">I"
    at = 12
    for _ in range(1000):
        if at + 8 > len(data):
            return data, ""
        (stated,) = struct.unpack_from(size_format, data, at + 4)
        if data[at : at + 4] == b"data":
            break
        at += 8 + stated + stated % 2
    else:
        return data, ""
    present = len(data) - at - 8
    next_header = data[at + 8 + stated + stated % 2 :][:8]
    has_next_chunk = re.match(rb"[A-Za-z_][\w ]{3}...[\0-\5]|TAG|ID3", next_header, re.S)
    if stated in _UNKNOWN_SIZES or (stated == 0 and present and not has_next_chunk):
        whole = struct.pack(size_format, len(data) - 8)
        mended = data[:4] + whole + data[8 : at + 4] + struct.pack(size_format, present)
        return mended + data[at + 8 :], "Its length was never written, so it is read to its end."
    if stated > present:
        return data, f"It is cut short: {present:,} of its {stated:,} bytes of sound are there."
    if present - stated > 1024 and not has_next_chunk:
        return (
            data,
            f"Its header leaves out its last {present - stated:,} bytes, which are not read.",
        )
    return data, ""


def _track(source: Source) -> Track:
    with about(source):
        if source.format not in SOUND_FORMATS:
            raise InputError("It is not a WAV or FLAC file; convert it to one.")
        data, caution = _with_true_length(source.data)
        with damaged_unless_read(f"{source.format.upper()} file"):
            try:
                header = soundfile.info(io.BytesIO(data))
            except soundfile.LibsndfileError as error:
                raise ValueError(error.error_string) from None  # without the buffer's address
        if not 100 <= header.samplerate <= 1e6:
            raise InputError(
                f"Its sample rate is {header.samplerate} Hz; give one from 100 Hz to 1 MHz."
            )
        if not header.frames:
            raise InputError("It holds no samples.")
        if header.frames > 2**40:
            raise InputError("Its length was never written; encode it again, or convert it to WAV.")
    return Track(
        Source(source.name, data), header.samplerate, header.frames, header.channels, caution
    )


def tracks_in(sources: Sequence[Source]) -> list[Track]:
    if not sources:
        raise InputError("Give at least one WAV or FLAC file.")
    first, *others = (_track(source) for source in sources)
    for track in others:
        if (track.rate_hz, track.length) != (first.rate_hz, first.length):
            raise InputError(
                f"{track.source.name} has {track.length} samples at {track.rate_hz} Hz, but "
                f"{first.source.name} has {first.length} at {first.rate_hz} Hz. "
                "The channels of one recording must match."
            )
    return [first, *others]


def chosen_channels(channels: str | Iterable[int] | None, count: int) -> list[int]:
    """From numbers, or from text such as "1-4, 6"."""
    if channels is None:
        return list(range(count))
    if isinstance(channels, str):
        chosen: list[int] = []
        text = re.sub(r" ?(?:-|–|to) ?", "-", " ".join(channels[:2000].split()))
        for item in text.replace(",", " ").split():
            if not (match := re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", item)):
                raise InputError(
                    f"channels holds {quoted(item)}; give numbers such as 0, 2 or 1-4."
                )
            first = int(match[1])
            last = int(match[2] or first)
            chosen += range(first, last + 1) if first <= last else range(first, last - 1, -1)
    elif isinstance(channels, Iterable):
        chosen = [whole_number("An entry of channels", entry) for entry in channels]
    else:
        raise InputError(f"channels is {quoted(channels)}; give a list, such as [1, 2, 3, 4].")
    if not chosen or max(chosen) >= count or len(set(chosen)) < len(chosen):
        raise InputError(
            f"channels is {listed(chosen) or 'empty'}; the recording has channels 0 to "
            f"{count - 1}. Name some of them, each once."
        )
    return chosen


def longest_s(channel_count: int, rate_hz: int) -> float:
    """The most of a recording that can be loaded, rounded down to three digits."""
    seconds = MOST_SAMPLES // channel_count / rate_hz
    scale = 10.0 ** (2 - np.floor(np.log10(seconds)))
    return float(np.floor(seconds * scale) / scale)


def _samples(track: Track, channels: list[int], start: int, length: int) -> Array:
    """Fewer than `length` if the file breaks off. Blocks keep unwanted channels out of memory."""
    blocks = []
    with about(track.source), damaged_unless_read("recording"):
        with soundfile.SoundFile(io.BytesIO(track.source.data)) as file:
            if start:
                file.seek(start)
            step = 1024 if track.source.format == "flac" else _BLOCK_VALUES // track.channels
            for done in range(0, length, step):
                try:
                    block = file.read(min(step, length - done), always_2d=True)
                except soundfile.LibsndfileError:
                    break
                if not len(block):
                    break
                blocks.append(block[:, channels])
        if not blocks:
            raise InputError("It is cut short or damaged, with no samples to read.")
        return finite_array("The recording", np.vstack(blocks), real=True)


def excerpt_of(
    tracks: list[Track],
    channels: str | Iterable[int] | None = None,
    start_s: float = 0,
    length_s: float | None = None,
) -> Excerpt:
    rate_hz = tracks[0].rate_hz
    whole_s = tracks[0].length / rate_hz
    chosen = chosen_channels(channels, sum(track.channels for track in tracks))
    start = round(number("start_s", start_s, 0, 1e12) * rate_hz)
    length = tracks[0].length - start
    if length < 1:
        raise InputError(f"start_s is {start_s:g}, but the recording ends at {whole_s:.6g} s.")
    cautions = [f"{track.source.name[:80]}: {track.caution}" for track in tracks if track.caution]
    if length_s is not None:
        asked = max(1, round(min(positive("length_s", length_s), 1e12) * rate_hz))
        if asked > length + 1:
            cautions.append(f"The recording ends at {whole_s:.6g} s, before the length asked for.")
        length = min(length, asked)
    if length * len(chosen) > MOST_SAMPLES:
        question = (
            f"{tracks[0].source.name[:80]}: {length / rate_hz:.4g} s of {len(chosen)} channels is "
            f"over the limit of {MOST_SAMPLES:,} samples. How many seconds should be read?"
        )
        raise Ambiguous(question, "length_s", {}, f"{longest_s(len(chosen), rate_hz):g} or less")

    columns: dict[int, Array] = {}
    offset = 0
    for track in tracks:
        own = [channel for channel in chosen if 0 <= channel - offset < track.channels]
        if own:
            samples = _samples(track, [channel - offset for channel in own], start, length)
            columns.update(zip(own, samples.T, strict=True))
            if len(samples) < length:
                end_s = (start + len(samples)) / rate_hz
                cautions.append(
                    f"{track.source.name[:80]}: It is cut short, at {end_s:.4g} s of {whole_s:.4g}."
                )
        offset += track.channels
    length = min(map(len, columns.values()))
    samples = np.column_stack([columns[channel][:length] for channel in chosen])
    return Excerpt(Recording(samples, rate_hz), chosen, cautions)


def read_recording(
    path: PathLike | Sequence[PathLike],
    *,
    channels: str | Iterable[int] | None = None,
    start_s: float = 0,
    length_s: float | None = None,
) -> Recording:
    """One multichannel WAV or FLAC file, or a list of files whose channels follow in that order.

    `channels` picks some, counted from 0, in the order given. `start_s` and `length_s` pick a
    stretch. A file that is cut short is read as far as it goes, with a warning.

    The `samples` are time × channel, with full scale at ±1.

    >>> import numpy as np, soundfile
    >>> soundfile.write("room.wav", np.zeros((16_000, 6)), 16_000)
    >>> samples, rate_hz = read_recording("room.wav", channels=[1, 2, 3, 4], length_s=0.5)
    >>> samples.shape, rate_hz
    ((8000, 4), 16000)
    """
    paths = [path] if isinstance(path, str | os.PathLike) else path
    excerpt = excerpt_of(tracks_in([load(one) for one in paths]), channels, start_s, length_s)
    for caution in excerpt.cautions:
        warnings.warn(caution, stacklevel=2)
    return excerpt.recording


def wav_bytes(samples: Array, rate_hz: float, *, as_float: bool = True) -> bytes:
    """32-bit float keeps values beyond ±1; 16-bit plays everywhere."""
    if as_float:
        stored = samples.astype(np.float32)
    else:
        stored = np.rint(np.clip(samples, -1, 1) * 32767).astype(np.int16)
    file = io.BytesIO()
    wavfile.write(file, round(rate_hz), stored)
    return file.getvalue()
