//! The compatibility flags.

/// What is reset when a song reaches its loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoopReset {
    Channels = 0,
    Effects = 1,
    Nothing = 2,
}

/// The longest that a note may be delayed. A delayed cut has to be under a row, unless this is
/// unlimited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DelayLimit {
    UnderRow = 0,
    Row = 1,
    Unlimited = 2,
}

/// Which effect chooses the order when `0Bxx` and `0Dxx` are in one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum JumpPriority {
    /// `0Bxx` chooses the order, and `0Dxx` the row.
    Combined = 0,
    First = 1,
    /// `0Dxx` does, wherever it stands.
    NextOrder = 2,
}

record! {
    /// Furnace's compatibility flags: the older ways of playing that a song relies on.
    #[derive(Copy, Eq)]
    Compatibility {
        /// Pitch slides stop at C-0 and B-7.
        #[doc(alias = "limitSlides")]
        limit_slides: bool = false,
        /// Pitch is in fractions of a semitone and not in the chip's own units.
        #[doc(alias = "linearPitch")]
        linear_pitch: bool = true,
        /// Multiplies the speed of slides under linear pitch.
        #[doc(alias = "pitchSlideSpeed")]
        pitch_slide_speed: u8 = 4,
        #[doc(alias = "loopModality")]
        loop_reset: LoopReset = LoopReset::Nothing,
        /// Noise notes on the NES and PC Engine rise in order.
        #[doc(alias = "properNoiseLayout")]
        proper_noise_layout: bool = true,
        /// The duty macro sets the volume of the Game Boy's wave channel.
        #[doc(alias = "waveDutyIsVol")]
        wave_duty_is_volume: bool = false,
        /// A portamento restarts the macros.
        #[doc(alias = "resetMacroOnPorta")]
        reset_macro_on_portamento: bool = false,
        /// A volume slide that reaches the bottom jumps to the top.
        #[doc(alias = "legacyVolumeSlides")]
        legacy_volume_slides: bool = false,
        /// The arpeggio effect's place in its cycle follows DefleMask.
        #[doc(alias = "compatibleArpeggio")]
        compatible_arpeggio: bool = false,
        /// A note off ends a pitch slide.
        #[doc(alias = "noteOffResetsSlides")]
        note_off_resets_slides: bool = true,
        /// A slide ends on reaching its target.
        #[doc(alias = "targetResetsSlides")]
        target_resets_slides: bool = true,
        /// The arpeggio macro holds back slides that are not portamento.
        #[doc(alias = "arpNonPorta")]
        arpeggio_inhibits_slides: bool = false,
        /// The algorithm macro leaves the operators' levels as they are.
        #[doc(alias = "algMacroBehavior")]
        old_algorithm_macro: bool = false,
        /// `E1xy` and `E2xy` do not count as portamento.
        #[doc(alias = "brokenShortcutSlides")]
        broken_shortcut_slides: bool = false,
        /// Only the first slide effect of a row is taken.
        #[doc(alias = "ignoreDuplicateSlides")]
        ignore_duplicate_slides: bool = false,
        /// A note off ends a portamento.
        #[doc(alias = "stopPortaOnNoteOff")]
        stop_portamento_on_note_off: bool = false,
        /// A new note does not restart the vibrato.
        #[doc(alias = "continuousVibrato")]
        continuous_vibrato: bool = false,
        /// The YM2612's DAC is off while no sample plays.
        #[doc(alias = "brokenDACMode")]
        broken_dac_mode: bool = false,
        /// Each note is preceded by a tick of silence.
        #[doc(alias = "oneTickCut")]
        one_tick_cut: bool = false,
        /// A change of instrument takes effect during a portamento.
        #[doc(alias = "newInsTriggersInPorta")]
        new_instrument_triggers_in_portamento: bool = true,
        /// Ending the arpeggio effect returns to the base note.
        #[doc(alias = "arp0Reset")]
        arpeggio_stop_resets_note: bool = true,
        /// The two speeds alternate by row number and not in turn.
        #[doc(alias = "brokenSpeedSel")]
        broken_speed_selection: bool = false,
        /// Slides rest on a row's first tick.
        #[doc(alias = "noSlidesOnFirstTick")]
        no_slides_on_first_tick: bool = false,
        /// Each row restarts the arpeggio effect's cycle.
        #[doc(alias = "rowResetsArpPos")]
        row_resets_arpeggio: bool = false,
        /// `0Dxx` does nothing in the last order.
        #[doc(alias = "ignoreJumpAtEnd")]
        ignore_jump_at_end: bool = false,
        /// A portamento that follows a slide starts as in DefleMask.
        #[doc(alias = "buggyPortaAfterSlide")]
        buggy_portamento_after_slide: bool = false,
        /// A change of instrument sets the Game Boy's envelope without a note.
        #[doc(alias = "gbInsAffectsEnvelope")]
        game_boy_instrument_affects_envelope: bool = true,
        /// The operators of extended channel 3 share their panning.
        #[doc(alias = "sharedExtStat")]
        shared_extended_state: bool = true,
        /// `17xx` acts only on the DAC's channel.
        #[doc(alias = "ignoreDACModeOutsideIntendedChannel")]
        ignore_dac_mode_elsewhere: bool = false,
        /// `E1xy` and `E2xy` override a slide of speed 0 in the same row.
        #[doc(alias = "e1e2AlsoTakePriority")]
        shortcut_slides_take_priority: bool = false,
        /// SegaPCM has macros and fine panning.
        #[doc(alias = "newSegaPCM")]
        new_sega_pcm: bool = true,
        /// An FM slide rests for a tick when it changes block.
        #[doc(alias = "fbPortaPause")]
        block_change_pauses_portamento: bool = false,
        /// The SN76489's duty macro restarts the noise even when it does not change.
        #[doc(alias = "snDutyReset")]
        sn_duty_resets_phase: bool = false,
        /// The pitch macro is in fractions of a semitone.
        #[doc(alias = "pitchMacroIsLinear")]
        linear_pitch_macro: bool = true,
        /// FM slides change block at the old frequencies.
        #[doc(alias = "oldOctaveBoundary")]
        old_octave_boundary: bool = false,
        /// The YM2612's DAC ignores the volume.
        #[doc(alias = "noOPN2Vol")]
        no_opn2_dac_volume: bool = false,
        /// The volume macro is scaled by the channel's volume in the chip's own curve.
        #[doc(alias = "newVolumeScaling")]
        new_volume_scaling: bool = true,
        /// The volume macro's last value stays in force after its end.
        #[doc(alias = "volMacroLinger")]
        volume_macro_lingers: bool = true,
        /// A new note does not restore the volume that a macro left.
        #[doc(alias = "brokenOutVol")]
        broken_output_volume: bool = false,
        /// Repeating the note ends `E1xy` and `E2xy`.
        #[doc(alias = "e1e2StopOnSameNote")]
        shortcut_slides_stop_on_same_note: bool = false,
        /// A portamento starts from the base note, without the arpeggio.
        #[doc(alias = "brokenPortaArp")]
        broken_portamento_after_arpeggio: bool = false,
        /// The SN76489 treats periods under 8 as 1.
        #[doc(alias = "snNoLowPeriods")]
        sn_no_low_periods: bool = false,
        #[doc(alias = "delayBehavior")]
        delay_limit: DelayLimit = DelayLimit::Unlimited,
        #[doc(alias = "jumpTreatment")]
        jump_priority: JumpPriority = JumpPriority::Combined,
        /// Macros do not act on samples on the oldest sample channels.
        #[doc(alias = "disableSampleMacro")]
        disable_sample_macro: bool = false,
        /// A second old way of restoring the volume after a macro.
        #[doc(alias = "brokenOutVol2")]
        broken_output_volume_2: bool = false,
        /// The arpeggio macro overwrites the pitch, and so undoes slides.
        #[doc(alias = "oldArpStrategy")]
        old_arpeggio_strategy: bool = false,
        /// Legato overrides a portamento in the same row.
        #[doc(alias = "brokenPortaLegato")]
        broken_portamento_during_legato: bool = false,
        /// A note off stops the macros on FM chips.
        #[doc(alias = "brokenFMOff")]
        broken_fm_note_off: bool = false,
        /// The C64's early gate-off ignores portamento and legato in the next row.
        #[doc(alias = "preNoteNoEffect")]
        pre_note_ignores_effects: bool = false,
        /// The NES's DPCM channel has its old handling of pitch and loops.
        #[doc(alias = "oldDPCM")]
        old_dpcm: bool = false,
        /// A new note restarts the arpeggio effect's cycle.
        #[doc(alias = "resetArpPhaseOnNewNote")]
        note_resets_arpeggio: bool = false,
        /// Linear volume scaling rounds up.
        #[doc(alias = "ceilVolumeScaling")]
        volume_scaling_rounds_up: bool = false,
        /// A volume equal to the present one is skipped on some chips.
        #[doc(alias = "oldAlwaysSetVolume")]
        old_always_set_volume: bool = false,
        /// `9xxx` is one effect for the sample offset, in units of 256 frames.
        #[doc(alias = "oldSampleOffset")]
        old_sample_offset: bool = false,
        /// Samples are tuned against 8363 Hz and not 8372 Hz.
        #[doc(alias = "oldCenterRate")]
        old_center_rate: bool = true,
        /// A volume slide stays on after it reaches a limit.
        #[doc(alias = "noVolSlideReset")]
        no_volume_slide_reset: bool = false,
    }
}
