"""pedalboard's transport never runs, so songs are launched by a note."""

import contextlib
from pathlib import Path

import numpy as np
import pedalboard
import pytest
from measure import RATE, assert_same_sound, during, key, pitch

NOTE = [(b"\x90\x45\x7f", 0.0), (b"\x80\x45\x00", 0.5)]
FIRST_ORDER = [(b"\x90\x24\x7f", 0.0)]
TRIGGERED = "--set song_playback=1"


def load(bundle, name="Ingot"):
    # The plugin needs no time to warm up.
    return pedalboard.load_plugin(bundle, plugin_name=name, initialization_timeout=0)


@pytest.fixture
def plugin(bundle):
    return load(bundle)


def test_both_plugins_are_listed_with_the_stereo_one_first(bundle):
    assert pedalboard.VST3Plugin.get_plugin_names_for_file(bundle) == ["Ingot", "Ingot Multi"]


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
def test_a_new_instance_plays_note_69_at_440_hz(plugin, rate):
    assert plugin.is_instrument
    left, _ = plugin(NOTE, 0.5, rate)
    assert pitch(left, rate) == pytest.approx(440, abs=0.5)


def test_an_instrument_from_a_preset_sounds_as_the_command_renders_it(plugin, ingot):
    flags = "--instrument 4 --set op4_attack_rate=10"
    plugin.load_preset(ingot.preset("song.fur", flags))
    expected = ingot.render("song.fur", f"{flags} --note 69 --hold 0.5 --seconds 1")
    assert_same_sound(plugin(NOTE, 1, RATE), expected)


def test_a_song_from_a_preset_sounds_as_the_command_renders_it_in_any_blocks(plugin, ingot):
    plugin.load_preset(ingot.preset("song.fur", TRIGGERED))
    expected = ingot.render("song.fur", "--seconds 2")
    for block in [1, 61, 512, 4096]:
        assert_same_sound(plugin(FIRST_ORDER, 2, RATE, buffer_size=block), expected)


def test_state_gives_the_same_sound_in_another_instance_without_the_file(bundle, plugin, ingot):
    plugin.load_preset(ingot.preset("song.fur", "--instrument 2 --set transpose=3"))
    other = load(bundle)
    other.raw_state = plugin.raw_state
    played = other(NOTE, 1, RATE)
    assert key(played[0]) == 72
    assert_same_sound(played, plugin(NOTE, 1, RATE))


def test_a_broken_state_is_silent_and_saved_as_it_came(plugin, ingot):
    path = Path(ingot.preset("song.fur"))
    broken = path.read_bytes().replace(b'{"fields"', b'<"fields"')
    path.write_bytes(broken)
    with contextlib.suppress(RuntimeError):
        plugin.load_preset(str(path))
    assert not plugin(NOTE, 0.5, RATE).any()
    assert broken[broken.index(b'<"fields"') : broken.rindex(b"List")] in plugin.preset_data


def test_the_parameters_that_carry_midi_are_passed_over(plugin):
    assert "gain_db" in plugin.parameters
    assert not [name for name in plugin.parameters if "midi" in name]


def test_outputs_that_are_not_connected_join_the_main_one(bundle, ingot):
    multi = load(bundle, "Ingot Multi")
    multi.load_preset(ingot.preset("song.fur", f"--multi {TRIGGERED}"))
    expected = ingot.render("song.fur", "--seconds 1")
    np.testing.assert_allclose(multi(FIRST_ORDER, 1, RATE), expected, atol=1e-4)


def test_controllers_arrive(plugin, ingot):
    plugin.load_preset(ingot.preset("song.fur"))
    pedal_down, bend_up, pedal_up = b"\xb0\x40\x7f", b"\xe0\x7f\x7f", b"\xb0\x40\x00"
    left, _ = plugin([(pedal_down, 0.0), *NOTE, (bend_up, 0.75), (pedal_up, 1.25)], 2, RATE, buffer_size=64)
    assert [key(during(left, 0.55, 0.7)), key(during(left, 0.8, 1.2))] == [69, 71]
    assert np.abs(during(left, 1.9, 2)).max() < 1e-4
