import dawdreamer
import numpy as np
import pytest
from measure import RATE, assert_same_sound, during, key, onsets, pitch


class Host:
    def __init__(self, bundle, preset=None, rate=RATE, block=512):
        self.engine = dawdreamer.RenderEngine(rate, block)
        self.plugin = self.engine.make_plugin_processor("ingot", bundle)
        if preset:
            assert self.plugin.load_vst3_preset(preset)
        self.engine.load_graph([(self.plugin, [])])

    def render(self, seconds, tempo=None):
        if tempo:
            self.engine.set_bpm(tempo)
        self.engine.render(seconds)
        return self.engine.get_audio()

    def parameter(self, name):
        count = self.plugin.get_plugin_parameter_size()
        return next(index for index in range(count) if self.plugin.get_parameter_name(index) == name)


def assert_on_the_grid(levels, beat_frames):
    """A click rises for a few frames, which the first, whose beat is at frame 0, shows."""
    clicks = onsets(levels)
    expected = beat_frames[beat_frames < len(levels) - 64]
    assert len(clicks) == len(expected)
    assert np.abs(clicks - clicks[0] - expected).max() <= 1


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
def test_a_new_instance_plays_note_69_at_440_hz(bundle, rate):
    host = Host(bundle, rate=rate)
    host.plugin.add_midi_note(69, 127, 0, 1)
    assert pitch(host.render(0.5)[0], rate) == pytest.approx(440, abs=0.5)


@pytest.mark.parametrize("block", [1, 61, 512, 4096])
def test_a_song_from_a_preset_sounds_as_the_command_renders_it_in_every_bounce(bundle, ingot, block):
    host = Host(bundle, ingot.preset("song.fur"), block=block)
    expected = ingot.render("song.fur", "--bpm 93.75 --seconds 3")
    assert_same_sound(host.render(3, 93.75), expected)
    assert_same_sound(host.render(3, 93.75), expected)


def test_a_song_can_keep_its_own_tempo(bundle, ingot):
    played = Host(bundle, ingot.preset("song.fur", "--set sync=1")).render(3, 100)
    assert_same_sound(played, ingot.render("song.fur", "--seconds 3"))


def test_state_gives_the_same_sound_in_another_instance_without_the_file(bundle, ingot, tmp_path):
    first, second = Host(bundle, ingot.preset("song.fur", "--set song_transpose=3")), Host(bundle)
    first.plugin.save_state(str(tmp_path / "state"))
    second.plugin.load_state(str(tmp_path / "state"))
    assert_same_sound(second.render(1, 150), first.render(1, 150))


@pytest.mark.parametrize("tempo", [93.7, 150, 174])
def test_beats_stay_on_the_grid_for_ten_minutes(bundle, ingot, tempo):
    host = Host(bundle, ingot.preset("clicks.fur"))
    left, _ = host.render(600, tempo)
    assert host.plugin.get_latency_samples() == 0
    # The host keeps its tempo in single precision.
    assert_on_the_grid(left, np.arange(2000) * 60 * RATE / float(np.float32(tempo)))


def test_beats_follow_a_tempo_ramp(bundle, ingot):
    block, pulses = 64, 960
    tempos = np.linspace(90, 180, 40 * pulses).astype(np.float32)
    host = Host(bundle, ingot.preset("clicks.fur"), block=block)
    host.engine.set_bpm(tempos, ppqn=pulses)
    left, _ = host.render(15)
    # The host holds the tempo through each block.
    beats = [0.0]
    while len(beats) <= len(left) // block + 1:
        beats.append(beats[-1] + float(tempos[int(beats[-1] * pulses)]) / 60 * block / RATE)
    assert_on_the_grid(left, np.interp(np.arange(int(beats[-1]) + 1), beats, np.arange(len(beats)) * block))


def test_automation_is_heard_on_a_held_note(bundle, ingot):
    host = Host(bundle, ingot.preset("song.fur", "--set song_playback=Off"))
    host.plugin.add_midi_note(69, 127, 0, 1)
    # The multiplier's offset runs from -15 to 15.
    host.plugin.set_automation(host.parameter("Op 4 Multiplier"), np.repeat([15 / 30, 16 / 30], RATE // 2))
    left, _ = host.render(1)
    assert [key(during(left, 0.1, 0.45)), key(during(left, 0.55, 0.9))] == [69, 81]
