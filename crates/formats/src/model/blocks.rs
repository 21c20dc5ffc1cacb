//! The parts of an instrument that belong to one chip each.

record! {
    /// A step of the Game Boy's hardware sequence.
    #[derive(Copy, Eq)]
    GameBoyStep {
        /// 0 envelope, 1 sweep, 2 wait, 3 wait for release, 4 loop, 5 loop until release.
        command: u8 = 0,
        data: u16 = 0,
    }
}

record! {
    /// The hardware sequence is [`Instrument::game_boy_sequence`](crate::Instrument).
    #[derive(Copy, Eq)]
    GameBoy {
        envelope_volume: u8 = 15,
        envelope_rises: bool = false,
        envelope_length: u8 = 2,
        /// 64 is endless.
        sound_length: u8 = 64,
        software_envelope: bool = false,
        always_initialize: bool = false,
        double_wave: bool = false,
    }
}

record! {
    #[derive(Copy, Eq)]
    SampleMapEntry {
        /// The note to play, numbered as [`Note::Pitch`](crate::Note).
        #[doc(alias = "freq")]
        note: i32 = 0,
        /// Negative for none.
        #[doc(alias = "map")]
        sample: i16 = -1,
        /// Negative to leave it unchanged.
        dpcm_pitch: i8 = 15,
        /// Negative to leave it unchanged.
        dpcm_delta: i8 = -1,
    }
}

record! {
    /// Which sample an instrument plays.
    #[doc(alias = "amiga")]
    #[derive(Eq)]
    SampleMap {
        /// Negative for none.
        initial_sample: i16 = 0,
        use_note_map: bool = false,
        use_sample: bool = false,
        use_wavetable: bool = false,
        /// The wavetable's length less one.
        wavetable_length: u8 = 31,
        /// Indexed as [`Note::Pitch`](crate::Note): 180 entries, or none if there is no map.
        note_map: Vec<SampleMapEntry> = Vec::new(),
    }
}

impl SampleMap {
    /// What a note plays: its entry in the map or, with no map, the initial sample at that note.
    pub fn entry(&self, note: i32) -> SampleMapEntry {
        if !self.use_note_map {
            return SampleMapEntry { note, sample: self.initial_sample, dpcm_pitch: -1, dpcm_delta: -1 };
        }
        let note = note.clamp(0, super::PITCH_COUNT as i32 - 1);
        self.note_map.get(note as usize).copied().unwrap_or(SampleMapEntry { note, ..Default::default() })
    }
}

record! {
    #[derive(Copy, Eq)]
    X1010 {
        bank_slot: i32 = 0,
    }
}

record! {
    #[derive(Copy, Eq)]
    Namco163 {
        wave: i32 = -1,
        wave_position: i32 = 0,
        wave_length: i32 = 32,
        /// Bit 0 loads the wave on a note, bit 1 whenever it changes.
        wave_mode: u8 = 3,
        per_channel: bool = false,
        channel_positions: [i32; 8] = [0, 32, 64, 96, 0, 32, 64, 96],
        channel_lengths: [i32; 8] = [32; 8],
    }
}

record! {
    /// Also holds the Virtual Boy's modulation table.
    #[derive(Copy, Eq)]
    Fds {
        modulation_table: [i8; 32] = [0; 32],
        modulation_speed: i32 = 0,
        modulation_depth: i32 = 0,
        /// On the Virtual Boy, whether the table is loaded at all.
        #[doc(alias = "initModTableWithFirstWave")]
        table_from_first_wave: bool = false,
    }
}

record! {
    #[derive(Copy, Eq)]
    MultiPcm {
        attack_rate: u8 = 15,
        #[doc(alias = "d1r")]
        decay_rate: u8 = 15,
        decay_level: u8 = 0,
        #[doc(alias = "d2r")]
        sustain_rate: u8 = 0,
        release_rate: u8 = 15,
        rate_correction: u8 = 15,
        lfo_rate: u8 = 0,
        vibrato_depth: u8 = 0,
        tremolo_depth: u8 = 0,
        damp: bool = false,
        pseudo_reverb: bool = false,
        lfo_reset: bool = false,
        level_direct: bool = true,
    }
}

record! {
    #[derive(Copy, Eq)]
    WaveSynth {
        enabled: bool = false,
        first_wave: i32 = 0,
        second_wave: i32 = 0,
        rate_divider: u8 = 1,
        /// On one wave: 0 none, 1 invert, 2 add, 3 subtract, 4 average, 5 phase, 6 chorus.
        /// On two: 128 none, 129 wipe, 130 fade, 131 ping-pong, 132 overlay, 133 negative overlay,
        /// 134 slide, 135 mix, 136 phase modulation.
        effect: u8 = 0,
        /// Runs on across notes.
        global: bool = false,
        speed: u8 = 0,
        parameters: [u8; 4] = [0; 4],
    }
}

record! {
    /// A step of the Sound Unit's hardware sequence.
    #[derive(Copy, Eq)]
    SoundUnitStep {
        /// 0 volume sweep, 1 pitch sweep, 2 cutoff sweep, 3 wait, 4 wait for release, 5 loop,
        /// 6 loop until release.
        command: u8 = 0,
        bound: u8 = 0,
        value: u8 = 0,
        speed: u16 = 0,
    }
}

record! {
    #[derive(Eq)]
    SoundUnit {
        /// Swaps the roles of the phase-reset timer and the frequency.
        switch_roles: bool = false,
        sequence: Vec<SoundUnitStep> = Vec::new(),
    }
}

record! {
    #[derive(Copy, Eq)]
    Es5506 {
        /// The last two poles, as in the chip's control register.
        filter_mode: u8 = 3,
        k1: u16 = 0xffff,
        k2: u16 = 0xffff,
        envelope_count: u16 = 0,
        left_volume_ramp: i8 = 0,
        right_volume_ramp: i8 = 0,
        k1_ramp: i8 = 0,
        k2_ramp: i8 = 0,
        k1_slow: bool = false,
        k2_slow: bool = false,
    }
}

record! {
    #[derive(Copy, Eq)]
    Snes {
        use_envelope: bool = true,
        /// At note off: 0 cuts, 1 falls linearly, 2 falls exponentially, 3 sets the release rate.
        #[doc(alias = "sus")]
        sustain_mode: u8 = 0,
        /// 0 direct, 4 linear fall, 5 exponential fall, 6 linear rise, 7 bent rise.
        gain_mode: u8 = 0,
        gain: u8 = 127,
        attack: u8 = 15,
        decay: u8 = 7,
        sustain: u8 = 7,
        release: u8 = 0,
        #[doc(alias = "d2")]
        second_decay: u8 = 0,
    }
}

record! {
    #[derive(Copy, Eq)]
    PowerNoise {
        octave: u8 = 0,
    }
}

record! {
    /// Each value is coded as in the effect that sets it.
    #[derive(Copy, Eq)]
    Klattsch {
        transition: u8 = 2,
        voicing: u8 = 0xff,
        aspiration: u8 = 0,
        tilt: u8 = 0,
        effort: u8 = 0x80,
        vibrato: u8 = 0x50,
        tremolo: u8 = 0x50,
        gain: u8 = 0x38,
        bandwidth: u8 = 0,
        formant_shift: u8 = 0,
    }
}
