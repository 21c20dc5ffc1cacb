//! The parts of an instrument that belong to one chip each.

record! {
    /// A step of the Game Boy's hardware sequence.
    #[derive(Copy, Eq)]
    closed GameBoyStep {
        /// 0 envelope, 1 sweep, 2 wait, 3 wait for release, 4 loop, 5 loop until release.
        command: u8 = 0,
        /// Packed as in Furnace's files: a register's byte and then the sound length, ticks less one,
        /// or a step to go to.
        data: u16 = 0,
    }
}

record! {
    /// The Game Boy's envelope. The hardware sequence is [`Instrument::game_boy_sequence`](crate::Instrument).
    #[derive(Copy, Eq)]
    GameBoy {
        envelope_volume: u8 = 15,
        envelope_rises: bool = false,
        /// In 64ths of a second for each step; 0 holds the volume.
        envelope_length: u8 = 2,
        /// 64 is endless.
        sound_length: u8 = 64,
        /// The volume macro changes the volume without restarting the note.
        software_envelope: bool = false,
        /// Every note sets the envelope, and not only a change of instrument.
        always_initialize: bool = false,
        /// The Game Boy Advance's wave of 64 steps.
        double_wave: bool = false,
    }
}

record! {
    /// The Seta X1-010's part of an instrument.
    #[derive(Copy, Eq)]
    X1010 {
        /// Which of the eight sample banks it uses, if the chip has banks.
        bank_slot: i32 = 0,
    }
}

record! {
    /// Which wave the Namco 163 plays, and where in the chip's memory. Positions and lengths are in steps.
    #[derive(Copy, Eq)]
    Namco163 {
        /// An index into the bank's wavetables, or negative for none.
        wave: i32 = -1,
        wave_position: i32 = 0,
        wave_length: i32 = 32,
        /// Bit 0 loads the wave on a note, bit 1 whenever it changes.
        wave_mode: u8 = 3,
        /// Each channel has a position and a length of its own.
        per_channel: bool = false,
        channel_positions: [i32; 8] = [0, 32, 64, 96, 0, 32, 64, 96],
        channel_lengths: [i32; 8] = [32; 8],
    }
}

record! {
    /// The FDS's modulator. It also holds the Virtual Boy's modulation table.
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
    /// The envelope and LFO of the MultiPCM and the OPL4's samples, as their registers have them.
    #[derive(Copy, Eq)]
    MultiPcm {
        attack_rate: u8 = 15,
        #[doc(alias = "d1r")]
        decay_rate: u8 = 15,
        decay_level: u8 = 0,
        #[doc(alias = "d2r")]
        sustain_rate: u8 = 0,
        release_rate: u8 = 15,
        /// How much higher notes speed the envelope up; 15 is not at all.
        rate_correction: u8 = 15,
        lfo_rate: u8 = 0,
        vibrato_depth: u8 = 0,
        tremolo_depth: u8 = 0,
        /// This and the rest are only on the OPL4.
        damp: bool = false,
        pseudo_reverb: bool = false,
        lfo_reset: bool = false,
        /// A change of level is immediate.
        level_direct: bool = true,
    }
}

record! {
    /// Furnace's wavetable synthesizer, which changes a wave as it plays.
    #[derive(Copy, Eq)]
    WaveSynth {
        enabled: bool = false,
        /// An index into the bank's wavetables, as is the second.
        first_wave: i32 = 0,
        second_wave: i32 = 0,
        /// Ticks between changes.
        rate_divider: u8 = 1,
        /// On one wave: 0 none, 1 invert, 2 add, 3 subtract, 4 average, 5 phase, 6 chorus.
        /// On two: 128 none, 129 wipe, 130 fade, 131 ping-pong, 132 overlay, 133 negative overlay,
        /// 134 slide, 135 mix, 136 phase modulation.
        effect: u8 = 0,
        /// Runs on across notes.
        global: bool = false,
        /// Steps of the wave changed at a time, less one.
        speed: u8 = 0,
        /// Their meaning depends on the effect.
        parameters: [u8; 4] = [0; 4],
    }
}

record! {
    /// A step of the Sound Unit's hardware sequence.
    #[derive(Copy, Eq)]
    closed SoundUnitStep {
        /// 0 volume sweep, 1 pitch sweep, 2 cutoff sweep, 3 wait, 4 wait for release, 5 loop,
        /// 6 loop until release.
        command: u8 = 0,
        /// Where a sweep ends.
        bound: u8 = 0,
        /// A sweep's amount and mode, ticks to wait, or a step to go to.
        value: u8 = 0,
        /// A sweep's period.
        speed: u16 = 0,
    }
}

record! {
    /// The Sound Unit's part of an instrument.
    #[derive(Eq)]
    SoundUnit {
        /// Swaps the roles of the phase-reset timer and the frequency.
        switch_roles: bool = false,
        sequence: Vec<SoundUnitStep> = Vec::new(),
    }
}

record! {
    /// The ES5506's filter and ramps, as its registers have them.
    #[derive(Copy, Eq)]
    Es5506 {
        /// The last two poles, as in the chip's control register.
        filter_mode: u8 = 3,
        /// The first two poles' cutoff; `k2` is the last two's.
        k1: u16 = 0xffff,
        k2: u16 = 0xffff,
        /// How many frames the ramps last.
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
    /// The SNES's envelope, as its registers have it.
    #[derive(Copy, Eq)]
    Snes {
        /// Attack, decay, sustain and release are in force, and not the gain.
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
        /// The rate of the fall while a note is held, unless the sustain mode is 0.
        #[doc(alias = "d2")]
        second_decay: u8 = 0,
    }
}

record! {
    /// The PowerNoise's part of an instrument.
    #[derive(Copy, Eq)]
    PowerNoise {
        /// Added to every note.
        octave: u8 = 0,
    }
}

record! {
    /// The voice of the klattsch speech synthesizer. Each value is coded as in the effect that sets it.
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
