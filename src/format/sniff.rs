//! Tells a model's format by its content, and says what to do with a file that is no model.

use super::aiger;
use super::text::{self, Input, quoted};
use crate::error::{Error, Place};

/// The format of a model, which is also the format of its answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// AIGER 1.9, ASCII or binary.
    Aiger,
    /// BTOR2.
    Btor2,
}

pub(crate) fn sniff(input: &Input) -> Result<Format, Error> {
    if aiger::is_binary(input) {
        return Ok(Format::Aiger);
    }
    let text = input.text()?;
    let lines = || text::lines(&text).filter(|(_, line)| !line.is_empty());
    let Some((place, first)) = lines().find(|(_, line)| !line.starts_with(';')) else {
        return match lines().next() {
            // What Yosys writes for a design with nothing in it.
            Some((_, line)) if line.starts_with("; BTOR description") => Ok(Format::Btor2),
            Some(_) => Err(input.malformed(Place::File, "the file holds nothing but comments")),
            None => Err(input.malformed(Place::Line(1), "the file is empty")),
        };
    };
    let mut words = first.split_whitespace();
    match (words.next(), words.next()) {
        (Some("aag"), _) => return Ok(Format::Aiger),
        (Some(id), Some(_)) if id.parse::<i64>().is_ok() => return Ok(Format::Btor2),
        _ => {}
    }
    let starts = |marks: &[&str]| lines().any(|(_, l)| marks.iter().any(|m| l.starts_with(m)));
    let advice = if starts(&["[options]", "[engines]", "[script]", "[tasks]", "[files]"]) {
        format!("this is a SymbiYosys job, not a model; run `proveprop sby {}`", input.name)
    } else if starts(&["module ", "module\t", "endmodule", "`timescale", "`include", "entity "]) {
        "this is Verilog or other RTL, not a model; name it in a .sby file and run \
         `proveprop sby FILE.sby`, or convert it with Yosys's `write_aiger` or `write_btor`"
            .to_owned()
    } else if starts(&["p cnf"]) {
        "this is a DIMACS formula, not a model; `proveprop pqe` reads those".to_owned()
    } else {
        let cause = format!("expected an AIGER header or a BTOR2 line, found {}", quoted(first));
        return Err(input.malformed(place, cause));
    };
    Err(Error::unsupported(&input.name, place, advice))
}
