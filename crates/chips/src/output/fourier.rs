//! A plain radix-2 Fourier transform, for designing the output filter.

use std::f64::consts::TAU;

/// Real and imaginary part.
pub(super) type Complex = [f64; 2];

pub(super) struct Fourier {
    /// Half a turn of the unit circle, clockwise.
    rotations: Vec<Complex>,
}

impl Fourier {
    /// `size` is a power of two.
    pub fn new(size: usize) -> Self {
        let rotation = |step: usize| {
            let (sine, cosine) = (-TAU * step as f64 / size as f64).sin_cos();
            [cosine, sine]
        };
        Self { rotations: (0..size / 2).map(rotation).collect() }
    }

    pub fn forward(&self, values: &mut [Complex]) {
        let size = values.len();
        for index in 0..size {
            let mirrored = index.reverse_bits() >> (usize::BITS - size.ilog2());
            if index < mirrored {
                values.swap(index, mirrored);
            }
        }
        for half in (0..size.ilog2()).map(|stage| 1 << stage) {
            for group in values.chunks_mut(2 * half) {
                let (evens, odds) = group.split_at_mut(half);
                let rotations = self.rotations.iter().step_by(size / (2 * half));
                for ((even, odd), [cosine, sine]) in evens.iter_mut().zip(odds).zip(rotations) {
                    let turned = [odd[0] * cosine - odd[1] * sine, odd[0] * sine + odd[1] * cosine];
                    *odd = [even[0] - turned[0], even[1] - turned[1]];
                    *even = [even[0] + turned[0], even[1] + turned[1]];
                }
            }
        }
    }

    pub fn backward(&self, values: &mut [Complex]) {
        self.forward(values);
        values[1..].reverse();
        let scale = 1.0 / values.len() as f64;
        values.iter_mut().for_each(|value| *value = value.map(|part| part * scale));
    }
}
