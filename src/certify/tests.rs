//! The prover against truth tables.

use super::prover::Prover;
use crate::circuit::Lit;
use crate::circuit::oracle::product;
use crate::sat::{Cancel, Effort};

/// The truth tables of five variables.
const VARIABLES: [u32; 5] = [0xaaaa_aaaa, 0xcccc_cccc, 0xf0f0_f0f0, 0xff00_ff00, 0xffff_0000];

#[test]
fn a_claim_is_proved_exactly_when_the_facts_imply_it() {
    let mut outcomes = [0; 2];
    for seed in 0..500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut prover = Prover::new(&Effort::until(&Cancel::new()));
        let mut signals = VARIABLES.map(|table| (prover.aig().leaf(), table)).to_vec();
        signals.push((Lit::FALSE, 0));
        let mut facts = u32::MAX;
        for _ in 0..40 {
            let [(a, of_a), (b, of_b), (c, of_c)] = [(); 3].map(|()| {
                let (lit, table) = signals[rng.usize(..signals.len())];
                if rng.bool() { (lit, table) } else { (!lit, !table) }
            });
            match rng.u32(..16) {
                0..4 => signals.push((prover.aig().and(a, b), of_a & of_b)),
                4..7 => signals.push((prover.aig().xor(a, b), of_a ^ of_b)),
                7..9 => signals.push((prover.aig().mux(a, b, c), of_a & of_b | !of_a & of_c)),
                9 | 10 => {
                    prover.assume(a);
                    facts &= of_a;
                }
                _ => {
                    let follows = facts & !of_a == 0;
                    assert_eq!(prover.prove(a), Ok(follows), "seed {seed}");
                    outcomes[usize::from(follows)] += 1;
                }
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

#[test]
fn a_product_of_selected_words_is_proved_by_cases_and_a_wrong_bit_is_not() {
    for wrong in [None, Some(29)] {
        let effort = Effort::until(&Cancel::new());
        let mut prover = Prover::new(&effort);
        let aig = prover.aig();
        let (select, old, new) = (aig.leaf(), aig.leaves(32), aig.leaves(32));
        let chosen: Vec<Lit> = (0..32).map(|bit| aig.mux(select, new[bit], old[bit])).collect();
        let [of_old, of_new, of_chosen] =
            [&old, &new, &chosen].map(|word| product(aig, &word[..16], &word[16..]));
        let rarely = aig.all(new);
        let claims: Vec<Lit> = (0..32)
            .map(|bit| {
                let expected = aig.mux(select, of_new[bit], of_old[bit]);
                let actual =
                    aig.xor(of_chosen[bit], if wrong == Some(bit) { rarely } else { Lit::FALSE });
                aig.equal(actual, expected)
            })
            .collect();
        assert_eq!(effort.within(1 << 30, || prover.first_unproved(&claims)), Ok(Some(wrong)));
    }
}
