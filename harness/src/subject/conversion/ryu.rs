//! Ryū, by Ulf Adams, in David Tolnay's port.

super::shortest_only!(ryu, "1.0.23", F64 f64, F32 f32);
