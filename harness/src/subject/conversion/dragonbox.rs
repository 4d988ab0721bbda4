//! Dragonbox, by Junekey Jeon, in David Tolnay's port.

super::shortest_only!(dragonbox, "0.1.12", F64 f64);
