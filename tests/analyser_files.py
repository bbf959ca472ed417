"""Writers of DSView's and Kingst's files. `probes` maps each probe's number to its samples."""

import io
import struct
import zipfile

import numpy as np


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            if content is not None:
                archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def dsl_members(probes, hertz=1_000_000, block_bytes=16):
    members = {}
    for number, samples in probes.items():
        data = np.packbits(samples, bitorder="little").tobytes()
        starts = range(0, len(data), block_bytes)
        for block, start in enumerate(starts):
            members[f"L-{number}/{block}"] = data[start : start + block_bytes]
    header = (
        "[version]\nversion = 3\n[header]\ndevice mode = 0\ncapturefile = data\n"
        f"total samples = 12345\ntotal blocks = {len(starts)}\nsamplerate = {hertz} Hz\n"
    )
    return {"header": header + "".join(f"probe{n} = p{n}\n" for n in probes), **members}


def dsl(probes, hertz=1_000_000, block_bytes=16):
    return zipped(dsl_members(probes, hertz, block_bytes))


def kvdat_of_changes(channels, length, hertz=1_000_000):
    """`channels` holds each one's number, its first level, and the samples where it changes."""
    names = "".join(f"<chnShowName{n}>p{n}</chnShowName{n}>" for n, _, _ in channels)
    settings = f'<?xml version="1.0"?>\r\n<settings>\r\n<global>{names}</global></settings>\r\n'
    parts = [settings.encode(), struct.pack("<8s4Q", b"kvdat", length, hertz, 0, 32)]
    for number, level, changes in channels:
        parts.append(struct.pack("<4sBBHQ", b"##D", number, level, 0, len(changes) + 1))
        numbers = np.append(changes, length).astype("<u8")
        parts.append(numbers.view(np.uint8).reshape(-1, 8)[:, :5].tobytes())
    return b"".join(parts)


def kvdat(probes, hertz=1_000_000):
    channels = [(n, int(s[0]), np.flatnonzero(np.diff(s)) + 1) for n, s in probes.items()]
    return kvdat_of_changes(channels, max(map(len, probes.values())), hertz)
