//! The parts of an instrument for the SID and the chips modelled on it.

record! {
    /// The SID's waves, envelope and filter. It is also the base of a SID2 instrument.
    #[derive(Copy, Eq)]
    C64 {
        triangle: bool = false,
        saw: bool = true,
        pulse: bool = false,
        noise: bool = false,
        attack: u8 = 0,
        decay: u8 = 8,
        sustain: u8 = 0,
        release: u8 = 0,
        /// The pulse width, in 12 bits.
        duty: u16 = 2048,
        ring_modulation: bool = false,
        oscillator_sync: bool = false,
        /// The voice goes through the filter.
        to_filter: bool = false,
        /// A note sets the chip's filter from the fields below.
        initialize_filter: bool = false,
        /// The duty macro gives the width, and not a change to it.
        duty_is_absolute: bool = false,
        /// The cutoff macro gives the cutoff, and not a change to it.
        filter_is_absolute: bool = false,
        /// No test bit and gate-off before a new note.
        no_test: bool = false,
        /// Each note starts from `duty` again.
        reset_duty: bool = true,
        resonance: u8 = 0,
        cutoff: u16 = 0,
        high_pass: bool = false,
        low_pass: bool = false,
        band_pass: bool = false,
        channel_3_off: bool = false,
    }
}

record! {
    /// What a SID2 instrument has beyond [`C64`].
    #[derive(Copy, Eq)]
    Sid2 {
        volume: u8 = 15,
        /// How several waves are combined.
        mix_mode: u8 = 0,
        noise_mode: u8 = 0,
    }
}

record! {
    /// Makes a SID3 filter's cutoff or resonance follow the note.
    #[derive(Copy, Eq)]
    KeyTracking {
        enabled: bool = false,
        strength: u8 = 0,
        /// The note at which nothing changes.
        center: u8 = 0,
        /// Higher notes lower the value.
        falling: bool = false,
        /// Applied once at the note's start and not as it slides.
        only_on_note: bool = false,
    }
}

record! {
    /// One of a SID3 voice's four filters.
    #[derive(Copy, Eq)]
    Sid3Filter {
        enabled: bool = false,
        /// A note sets the filter from these fields.
        initialize: bool = false,
        cutoff: u16 = 0,
        resonance: u8 = 0,
        output_volume: u8 = 0,
        distortion: u8 = 0,
        /// The filter's mode register: its passes, its input and its output.
        mode: u8 = 0,
        /// A bit for each filter that feeds this one.
        matrix: u8 = 0,
        cutoff_is_absolute: bool = false,
        cutoff_tracking: KeyTracking = KeyTracking::default(),
        resonance_tracking: KeyTracking = KeyTracking::default(),
    }
}

record! {
    /// A SID3 voice. Fields that [`C64`] also has mean the same, in more bits.
    #[derive(Copy, Eq)]
    Sid3 {
        triangle: bool = false,
        saw: bool = true,
        pulse: bool = false,
        noise: bool = false,
        attack: u8 = 0,
        decay: u8 = 64,
        sustain: u8 = 0,
        sustain_rate: u8 = 0,
        release: u8 = 0,
        duty: u16 = 32768,
        ring_modulation: bool = false,
        oscillator_sync: bool = false,
        phase_modulation: bool = false,
        /// A channel, as are the other sources.
        phase_modulation_source: u8 = 0,
        ring_modulation_source: u8 = 0,
        sync_source: u8 = 0,
        special_wave_on: bool = false,
        special_wave: u8 = 0,
        one_bit_noise: bool = false,
        separate_noise_pitch: bool = false,
        use_wavetable: bool = false,
        duty_is_absolute: bool = true,
        reset_duty: bool = false,
        /// A bit for each side.
        phase_inversion: u8 = 0,
        feedback: u8 = 0,
        mix_mode: u8 = 0,
        /// By default the first is wired from the envelope to the output.
        filters: [Sid3Filter; 4] = {
            let unused = Sid3Filter::default();
            [Sid3Filter { mode: 0x30, output_volume: 0xff, ..unused }, unused, unused, unused]
        },
    }
}
