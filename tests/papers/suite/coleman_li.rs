//! What Coleman and Li (1996) report for `tir`, on the problems that are at hand.

use super::Settings;

/// The paper stops before a step whose predicted decrease is this small; the option stops after it.
pub const STOPPING: Settings = &[("function_tolerance", "5e-13")];

/// Table 1: the problem, n and the evaluations, with the minimum from an independent implementation.
pub const TABLE_1: &[(&str, usize, u64, f64)] = &[
    ("GENROSE U", 8, 45, 1.0),
    ("GENROSE C", 8, 15, 5.35861608),
    ("GENSING U", 20, 27, 0.0),
    ("GENSING C", 20, 23, 0.0355510649),
    ("CHAINSING U", 20, 26, 0.0),
    ("CHAINSING C", 20, 22, 0.531463495),
    ("GENWOOD U", 8, 68, 1.0),
    ("GENWOOD C", 8, 10, 3.95303049),
    ("CHAINWOOD U", 8, 57, 1.0),
    ("CHAINWOOD C", 8, 10, 5.43101319),
    ("BROYDEN1A U", 30, 14, 1.0),
    ("BROYDEN1A C", 30, 14, 2.24060618),
    ("BROYDEN1B U", 30, 7, 1.0),
    ("BROYDEN1B C", 30, 9, 2.91620529),
    ("BROYDEN2A U", 30, 19, 1.0),
    ("BROYDEN2A C", 30, 24, 8.21643260),
    ("BROYDEN2B U", 30, 9, 1.0),
    ("BROYDEN2B C", 30, 15, 9.09075025),
    ("TOINTBROY U", 30, 8, 10.765071),
    ("TOINTBROY C", 30, 12, 12.7575987),
    ("CRAGGLEVY U", 8, 33, 0.0),
    ("CRAGGLEVY C", 8, 30, 1.9486405e-4),
    ("BROWN3 U", 10, 9, 0.0),
    ("BROWN3 C", 10, 10, 0.09),
    ("BVP U", 10, 21, 0.0),
    ("BVP C", 10, 20, 0.00449613589),
    ("VAR U", 20, 12, -8.5108669),
    ("VAR C", 20, 12, -8.35162744),
];
