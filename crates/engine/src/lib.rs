//! Plays songs and instruments.
