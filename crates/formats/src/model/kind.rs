//! The types of instrument.

macro_rules! kinds {
    ($($(#[$meta:meta])* $variant:ident = $code:literal, $name:literal;)*) => {
        /// The chip that an instrument was made for.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum InstrumentKind {
            $($(#[$meta])* $variant,)*
            /// A type from a newer Furnace.
            Unknown(u16),
        }

        impl InstrumentKind {
            /// Every known kind, in the order of their codes.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The kind for a type number in a Furnace file.
            pub const fn from_code(code: u16) -> Self {
                match code {
                    $($code => Self::$variant,)*
                    _ => Self::Unknown(code),
                }
            }

            /// Its type number in a Furnace file.
            pub const fn code(self) -> u16 {
                match self {
                    $(Self::$variant => $code,)*
                    Self::Unknown(code) => code,
                }
            }

            /// The name to show to a user.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Unknown(_) => "Unknown",
                }
            }
        }
    };
}

kinds! {
    #[doc(alias = "DIV_INS_STD")]
    Sn76489 = 0, "SN76489";
    #[default]
    #[doc(alias = "DIV_INS_FM")]
    Opn = 1, "FM (OPN)";
    GameBoy = 2, "Game Boy";
    C64 = 3, "C64";
    #[doc(alias = "DIV_INS_AMIGA")]
    Sample = 4, "Generic Sample";
    PcEngine = 5, "PC Engine";
    Ay8910 = 6, "AY-3-8910/SSG";
    Ay8930 = 7, "AY8930";
    Tia = 8, "TIA";
    Saa1099 = 9, "SAA1099";
    Vic = 10, "VIC";
    Pet = 11, "PET";
    Vrc6 = 12, "VRC6";
    Opll = 13, "FM (OPLL)";
    Opl = 14, "FM (OPL)";
    Fds = 15, "FDS";
    VirtualBoy = 16, "Virtual Boy";
    Namco163 = 17, "Namco 163";
    Scc = 18, "Konami SCC";
    Opz = 19, "FM (OPZ)";
    Pokey = 20, "POKEY";
    Beeper = 21, "Beeper";
    WonderSwan = 22, "WonderSwan";
    #[doc(alias = "DIV_INS_MIKEY")]
    Lynx = 23, "Atari Lynx";
    Vera = 24, "VERA";
    X1010 = 25, "X1-010";
    Vrc6Saw = 26, "VRC6 (saw)";
    Es5506 = 27, "ES5506";
    MultiPcm = 28, "MultiPCM/OPL4 PCM";
    Snes = 29, "SNES";
    SoundUnit = 30, "Sound Unit";
    NamcoWsg = 31, "Namco WSG";
    OplDrums = 32, "OPL (drums)";
    Opm = 33, "FM (OPM)";
    Nes = 34, "NES";
    Msm6258 = 35, "MSM6258";
    Msm6295 = 36, "MSM6295";
    AdpcmA = 37, "ADPCM-A";
    AdpcmB = 38, "ADPCM-B";
    SegaPcm = 39, "SegaPCM";
    QSound = 40, "QSound";
    Ymz280b = 41, "YMZ280B";
    Rf5c68 = 42, "RF5C68";
    Msm5232 = 43, "MSM5232";
    T6w28 = 44, "T6W28";
    K007232 = 45, "K007232";
    Ga20 = 46, "GA20";
    PokemonMini = 47, "Pokémon Mini/QuadTone";
    Sm8521 = 48, "SM8521";
    Pv1000 = 49, "PV-1000";
    K053260 = 50, "K053260";
    Ted = 52, "TED";
    C140 = 53, "C140";
    C219 = 54, "C219";
    Esfm = 55, "FM (ESFM)";
    PowerNoise = 56, "PowerNoise (noise)";
    PowerNoiseSlope = 57, "PowerNoise (slope)";
    Dave = 58, "Dave";
    NintendoDs = 59, "Nintendo DS";
    GbaDma = 60, "GBA DMA";
    GbaMinMod = 61, "GBA MinMod";
    Bifurcator = 62, "Bifurcator";
    Sid2 = 63, "SID2";
    Supervision = 64, "Watara Supervision";
    Upd1771c = 65, "NEC µPD1771C";
    Sid3 = 66, "SID3";
    Klattsch = 67, "klattsch";
}
