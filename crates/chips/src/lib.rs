//! Sound chip cores: register writes in, band-limited audio out.
//!
//! A core knows no file and no note. It takes register writes, and renders each channel on its own
//! into [`output::Steps`] or [`output::Samples`]. Every core keeps these rules:
//!
//! - It is `Clone` and owns no heap memory (sample memory is a shared `Arc`), so that a seek can
//!   copy it on the audio thread.
//! - Its output does not depend on how time is cut into calls.
//! - A channel at rest has level 0 and costs next to nothing.
//! - No register value makes it panic.

pub mod output;
pub mod vector;

// One module per chip family, in alphabetical order.
pub mod adpcm_b;
pub mod amiga;
pub mod ay;
pub mod beeper;
pub mod bifurcator;
pub mod dave;
pub mod dummy;
pub mod fm;
pub mod game_boy;
pub mod lynx;
pub mod msm5232;
pub mod namco_wsg;
pub mod nes;
mod one_bit;
pub mod opl;
pub mod pc_engine;
pub mod pcm;
pub mod pcm_dac;
pub mod pokey;
pub mod powernoise;
pub mod pv1000;
pub mod saa1099;
pub mod scc;
pub mod sid;
pub mod sid2;
pub mod sid3;
pub mod sm8521;
pub mod sn76489;
pub mod snes;
pub mod sound_unit;
pub mod supervision;
pub mod t6w28;
pub mod ted;
pub mod tia;
mod timed_writes;
mod timer;
mod two_pole;
pub mod upd1771;
pub mod vera;
pub mod vic20;
pub mod virtual_boy;
mod wavetable;
pub mod wonderswan;
