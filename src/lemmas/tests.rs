use fastrand::Rng;

use super::samples::{Cube, Samples};
use crate::sat::{Cancel, Effort};

#[test]
fn a_separating_cube_is_a_part_that_no_sample_has() {
    let (mut random, effort, mut separated) = (Rng::with_seed(0), Effort::until(&Cancel::new()), 0);
    for _ in 0..200 {
        let mut draw = || Vec::from_iter((0..8).map(|_| random.bool()));
        let (state, all) = (draw(), Vec::from_iter((0..100).map(|_| draw())));
        let mut samples = Samples::new(8);
        all.iter().for_each(|own| samples.add(own));
        let whole = Cube::from_iter(state.iter().copied().enumerate());
        let found = samples.separate(&whole, 8, &effort).unwrap();
        assert_eq!(found.is_none(), all.contains(&state));
        if let Some(cube) = found {
            assert!(cube.iter().all(|literal| whole.contains(literal)));
            assert!(all.iter().all(|own| cube.iter().any(|&(at, value)| own[at] != value)));
            separated += 1;
        }
    }
    assert!(separated > 100);
}
