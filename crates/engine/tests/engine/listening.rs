//! Measurements on rendered audio.

use crate::fixtures::RATE;

pub fn peak(audio: &[f32]) -> f32 {
    audio.iter().fold(0.0, |peak, level| peak.max(level.abs()))
}

/// The power of the changes, in decibels, which a slowly settling offset hardly touches.
pub fn loudness(audio: &[f32]) -> f32 {
    let power = audio.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f32>() / audio.len() as f32;
    10.0 * (power + 1e-20).log10()
}

pub fn largest_step(audio: &[f32]) -> f32 {
    audio.windows(2).fold(0.0, |largest, pair| largest.max((pair[1] - pair[0]).abs()))
}

/// How unlike itself the audio is `lag` frames later.
fn difference(audio: &[f32], lag: usize, window: usize) -> f32 {
    let mut sums = [0.0; 8];
    for (now, later) in audio[..window].as_chunks::<8>().0.iter().zip(audio[lag..].as_chunks::<8>().0) {
        (0..8).for_each(|lane| sums[lane] += (now[lane] - later[lane]) * (now[lane] - later[lane]));
    }
    sums.iter().sum()
}

/// The pitch of a steady tone as a MIDI note, by the YIN method. NaN if it has none.
pub fn pitch(audio: &[f32]) -> f32 {
    let window = (audio.len() / 3).min(720);
    let longest = audio.len() - window - 3;
    let unlike = |lag: usize| difference(audio, lag, window);
    let mut total = 0.0;
    let Some(mut lag) = (1..longest).find(|&lag| {
        let value = unlike(lag);
        total += value;
        value * (lag as f32) < 0.08 * total
    }) else {
        return f32::NAN;
    };
    let mut period = lag as f32;
    // The period is measured again over more and more of them.
    let mut count = 1;
    while lag < longest {
        while lag < longest && unlike(lag + 1) < unlike(lag) {
            lag += 1;
        }
        while lag > 1 && unlike(lag - 1) < unlike(lag) {
            lag -= 1;
        }
        let [before, at, after] = [lag - 1, lag, lag + 1].map(unlike);
        period = (lag as f32 + (before - after) / (2.0 * (before - 2.0 * at + after))) / count as f32;
        count *= 2;
        lag = (period * count as f32).round() as usize;
        if !period.is_finite() {
            break;
        }
    }
    69.0 + 12.0 * (RATE as f32 / period / 440.0).log2()
}

/// The frames at which sound starts after at least 200 frames of near silence.
pub fn onsets(audio: &[f32]) -> Vec<usize> {
    let mut last_loud = None;
    let moves = |frame: usize| {
        (audio[frame] - frame.checked_sub(1).map_or(0.0, |before| audio[before])).abs() > 0.001
    };
    (0..audio.len())
        .filter(|&frame| moves(frame) && last_loud.replace(frame).is_none_or(|last| frame - last > 200))
        .collect()
}

#[track_caller]
pub fn assert_near(value: f32, expected: f32, tolerance: f32) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
