/// How a sample's data is stored. The numbers are those in Furnace's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    OneBit = 0,
    /// The NES's one-bit deltas.
    Dpcm = 1,
    YmzAdpcm = 3,
    QSoundAdpcm = 4,
    AdpcmA = 5,
    AdpcmB = 6,
    /// The K053260's four-bit deltas.
    AdpcmK = 7,
    /// Signed.
    Pcm8 = 8,
    Brr = 9,
    /// Dialogic and OKI ADPCM.
    Vox = 10,
    MuLaw = 11,
    C219 = 12,
    ImaAdpcm = 13,
    /// Two frames in three bytes, as MultiPCM has them.
    Pcm12 = 14,
    Pcm4 = 15,
    /// Signed, low byte first.
    #[default]
    Pcm16 = 16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LoopDirection {
    #[default]
    Forward,
    Backward,
    PingPong,
}

record! {
    /// A mono recording.
    #[derive(Eq)]
    Sample {
        name: String = String::new(),
        /// The rate in hertz at which C-4 plays it.
        center_rate: u32 = 8363,
        /// The rate of the sample mode that old songs have.
        legacy_rate: u32 = 32000,
        encoding: Encoding = Encoding::Pcm16,
        /// In frames.
        length: usize = 0,
        /// Whether the loop is on; [`Sample::loop_range`] also checks its points.
        looped: bool = false,
        loop_start: i32 = -1,
        /// The frame after the loop's last.
        loop_end: i32 = -1,
        loop_direction: LoopDirection = LoopDirection::Forward,
        /// BRR encoding lifts the treble, to offset the SNES's interpolation.
        brr_emphasis: bool = true,
        /// BRR encoding uses no prediction, so that playing can start at any block.
        brr_no_filter: bool = false,
        /// Conversion to 8 bits adds dither.
        dither: bool = false,
        /// For each of a chip's memories, a bit for each of the song's chips that holds the sample.
        #[doc(alias = "renderOn")]
        presence: [u32; 4] = [u32::MAX; 4],
        data: Vec<u8> = Vec::new(),
    }
}

impl Sample {
    /// The frames that repeat, if the loop is on and lies within the sample.
    pub fn loop_range(&self) -> Option<std::ops::Range<usize>> {
        let (start, end) = (usize::try_from(self.loop_start).ok()?, usize::try_from(self.loop_end).ok()?);
        (self.looped && start < end && end <= self.length).then_some(start..end)
    }
}
