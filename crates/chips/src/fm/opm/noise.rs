//! The 17-bit noise generator, for the LFO and for the last channel.

const PERIOD: u64 = (1 << 17) - 1;

/// The generator's whole sequence, so that it need not run. The first bit of each byte is its top.
static SEQUENCE: [u8; PERIOD as usize / 8 + 2] = {
    let (mut bytes, mut register, mut index) = ([0; PERIOD as usize / 8 + 2], 1_u32, 0);
    while index < bytes.len() {
        // Each bit is the inverse of the sum of those 14 and 17 before it.
        bytes[index] = !(register >> 9 ^ register >> 6) as u8;
        register = register << 8 | bytes[index] as u32;
        index += 1;
    }
    bytes
};

/// The eight bits that have last left the register after some ticks, at two bits a tick.
pub fn byte_at(tick: u64) -> u8 {
    let place = ((2 * (tick % PERIOD) + PERIOD - 25) % PERIOD) as usize;
    (u16::from_be_bytes([SEQUENCE[place / 8], SEQUENCE[place / 8 + 1]]) << (place % 8) >> 8) as u8
}

/// The noise that can take the place of channel 8's last operator.
#[derive(Clone)]
pub struct Noise {
    /// Register 0f.
    pub control: u8,
    half_ticks: u8,
    steps: u64,
}

impl Noise {
    pub const NEW: Self = Self { control: 0, half_ticks: 0, steps: 0 };

    pub fn is_on(&self) -> bool {
        self.control & 0x80 != 0
    }

    /// The envelope scales noise linearly, not in decibels.
    pub fn next_level(&mut self, attenuation: i32) -> i32 {
        self.half_ticks += 2;
        let period = 32 - (self.control & 31);
        if self.half_ticks >= period {
            self.half_ticks %= period;
            // The register moves on by 16 bits.
            self.steps += 8;
        }
        let level = (1023 - attenuation) >> 2 << 3;
        if byte_at(self.steps) & 1 == 0 { level } else { -level }
    }
}
