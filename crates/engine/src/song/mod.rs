//! Songs on a timeline: preparing them, finding a place in them, and playing them.

mod checkpoints;
mod chip_mix;
mod mixer;
mod notes;
mod performance;
mod placement;
mod player;
mod program;
mod steady_macros;
mod timeline;

pub use checkpoints::Checkpoints;
pub use notes::{SongEvent, SongEventKind};
pub use placement::HostTime;
pub(crate) use placement::SongControls;
pub use player::SongPlayer;
pub use program::{SongChannel, SongProgram};
pub use timeline::Timeline;
