import numpy as np

RATE = 44100


def during(levels, start, end, rate=RATE):
    return levels[..., round(start * rate) : round(end * rate)]


def pitch(levels, rate=RATE):
    """The strongest frequency, in hertz."""
    length = 1 << 20
    spectrum = np.abs(np.fft.rfft((levels - levels.mean()) * np.hanning(len(levels)), length))
    assert spectrum.max() > 0, "it is silent"
    return spectrum.argmax() * rate / length


def key(levels):
    """As a MIDI note, to a tenth of a semitone."""
    return round(69 + 12 * np.log2(pitch(levels) / 440), 1)


def onsets(levels):
    """The frames at which clicks pass half their height, to within a fraction of one."""
    half = levels.max() / 2
    levels = np.concatenate([np.zeros(1, levels.dtype), levels])
    before = np.flatnonzero((levels[:-1] <= half) & (levels[1:] > half))
    return before - 1 + (half - levels[before]) / (levels[before + 1] - levels[before]).astype(float)


def assert_same_sound(one, other):
    assert np.abs(one).max() > 0.01, "it is silent"
    np.testing.assert_array_equal(one, other)
