//! Small sums on gains and control values.

/// Keeps a value from a host or a file within its range, and makes NaN harmless.
pub(crate) fn bounded(value: f32, lowest: f32, highest: f32) -> f32 {
    if value.is_nan() { 0f32.clamp(lowest, highest) } else { value.clamp(lowest, highest) }
}

/// Left and right gains for a position from -1 to 1. The near side stays at full level.
pub(crate) fn balance(pan: f32, gain: f32) -> [f32; 2] {
    [1.0 - pan, 1.0 + pan].map(|side| side.clamp(0.0, 1.0) * gain)
}
