use std::f64::consts::TAU;

use super::RATE;

pub type Stereo = [Vec<f32>; 2];

pub fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// The part between two times.
pub fn during(levels: &[f32], from: f64, to: f64) -> &[f32] {
    &levels[frames(from)..frames(to)]
}

pub fn peak(levels: &[f32]) -> f32 {
    assert!(levels.iter().all(|level| level.is_finite()));
    levels.iter().fold(0.0, |peak, level| peak.max(level.abs()))
}

pub fn loudness(levels: &[f32]) -> f64 {
    (levels.iter().map(|&level| f64::from(level).powi(2)).sum::<f64>() / levels.len() as f64).sqrt()
}

pub fn difference(one: &[f32], other: &[f32]) -> Vec<f32> {
    assert_eq!(one.len(), other.len());
    one.iter().zip(other).map(|(one, other)| one - other).collect()
}

pub fn first_difference(one: &Stereo, other: &Stereo) -> Option<usize> {
    assert_eq!(one[0].len(), other[0].len());
    (0..one[0].len()).find(|&frame| one[0][frame] != other[0][frame] || one[1][frame] != other[1][frame])
}

#[track_caller]
pub fn assert_same_sound(one: &Stereo, other: &Stereo) {
    assert!(peak(&one[0]) > 0.01, "it is silent");
    assert_eq!(first_difference(one, other), None, "they part at this frame");
}

/// Of a plain tone, from the times at which it rises through a quarter of its peak.
pub fn pitch_at(rate: f64, levels: &[f32]) -> f64 {
    let (threshold, mut rises, mut was_low) = (peak(levels) / 4.0, Vec::new(), false);
    assert!(threshold > 0.001, "it is silent");
    for (frame, pair) in levels.windows(2).enumerate() {
        was_low |= pair[0] < -threshold;
        if was_low && pair[1] > threshold {
            rises.push(frame as f64 + f64::from((threshold - pair[0]) / (pair[1] - pair[0])));
            was_low = false;
        }
    }
    rate * (rises.len() - 1) as f64 / (rises[rises.len() - 1] - rises[0])
}

pub fn hertz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// As a MIDI note.
pub fn key_of(levels: &[f32]) -> f64 {
    69.0 + 12.0 * (pitch_at(RATE, levels) / 440.0).log2()
}

#[track_caller]
pub fn assert_key(levels: &[f32], key: f64) {
    assert!((key_of(levels) - key).abs() < 0.05, "it sounds as {} and not {key}", key_of(levels));
}

/// The amplitude at a key's pitch.
pub fn strength(levels: &[f32], key: f64) -> f64 {
    let (mut real, mut imaginary, length) = (0.0, 0.0, levels.len() as f64);
    for (frame, &level) in levels.iter().enumerate() {
        let level = f64::from(level) * (1.0 - (TAU * frame as f64 / length).cos());
        let (sine, cosine) = (TAU * hertz(key) * frame as f64 / RATE).sin_cos();
        (real, imaginary) = (real + level * cosine, imaginary + level * sine);
    }
    2.0 * f64::hypot(real, imaginary) / length
}

/// The frames at which clicks begin, to within a fraction of one.
pub fn onsets(levels: &[f32]) -> Vec<f64> {
    let (threshold, mut onsets, mut frame) = (peak(levels) / 2.0, Vec::new(), 0);
    while frame < levels.len() {
        if levels[frame] > threshold {
            let before = frame.checked_sub(1).map_or(0.0, |before| levels[before]);
            onsets.push(frame as f64 - f64::from((levels[frame] - threshold) / (levels[frame] - before)));
            frame += 200;
        }
        frame += 1;
    }
    onsets
}
