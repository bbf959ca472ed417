"""Frames for chips that keep one, indexed [line, lane, x], and the pictures that they are."""

import numpy as np

WHITES = {
    "icn2053": 0xFFFF,
    "fm6363": 0x1FFF,
    "mbi5153": 0xFFFC,
    "fm6373": 0x1FFF,
    "sm16380sh": 0x1FFF,
    "dp3264": 0x1FFF,
}
PULSES = dict.fromkeys(WHITES, 1) | {"icn2053": 138, "fm6363": 74, "mbi5153": 513}


def noise(chip, count=3, *, lines=8, lanes=6, width=32, seed=0):
    words = np.random.default_rng(seed).integers(0, WHITES[chip] + 1, (count, lines, lanes, width))
    return list(words.astype(np.uint16))


def picture(frame):
    """Indexed [y, x, colour], with the second three lanes as the lower half."""
    lines, lanes, width = frame.shape
    halves = np.pad(frame, ((0, 0), (0, -lanes % 3), (0, 0))).reshape(lines, -1, 3, width)
    return halves.transpose(1, 0, 3, 2).reshape(-1, width, 3)


def levels(frame, white):
    return np.rint(255.0 * picture(frame) / white).astype(np.uint8)


def is_drawn(view, frame, white):
    return np.abs(view.pixels().astype(int) - levels(frame, white)).max() <= 1


def rules(result):
    return sorted(finding.rule for finding in result.findings if finding.severity != "undecided")
