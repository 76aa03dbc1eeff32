//! Builds a token ring in memory, proves one property, breaks another, and finds the diameter.
//!
//!     cargo run --example token_ring

use proveprop::{Bit, Builder, Cancel, Diameter, Error, Options, Verdict};

const STATIONS: usize = 5;

fn main() -> Result<(), Error> {
    let mut ring = Builder::new("token ring");
    let pass = ring.input("pass");
    let reset = |station| Some(if station == 0 { Bit::TRUE } else { Bit::FALSE });
    let token: Vec<Bit> =
        (0..STATIONS).map(|i| ring.latch(&format!("token[{i}]"), reset(i))).collect();
    for station in 0..STATIONS {
        let next = ring.mux(pass, token[(station + STATIONS - 1) % STATIONS], token[station]);
        ring.set_next(token[station], next);
    }
    let clash = ring.and(token[0], token[2]);
    let exclusive = ring.assert("exclusive", !clash);
    let never_last = ring.assert("never_last", !token[STATIONS - 1]);
    let model = ring.finish()?;

    let (mut options, cancel) = (Options::default(), Cancel::new());
    options.keep_going = true;
    options.keep_proofs = true;
    let outcome = proveprop::check(&model, &options, &cancel, |_| {})?;
    assert_eq!(outcome.report.properties[never_last].verdict, Verdict::Fails);
    assert_eq!(outcome.certificate(&cancel)?.properties(), [exclusive]);
    println!("{}", outcome.explanation()?);
    println!("The token gets to the last station like this:\n{}", outcome.witnesses[0]);

    let diameter = proveprop::diameter(&model, &options, &cancel, |_| {})?;
    assert_eq!(diameter, Diameter::Exactly(STATIONS - 1));
    println!("Diameter: {diameter:?}");
    Ok(())
}
