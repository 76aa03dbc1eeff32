//! BTOR2 witnesses: `sat`, the properties, the states `#k` and inputs `@k` of each step, and a dot.

use std::fmt;

use super::constant;
use crate::circuit::PropertyId;
use crate::error::{Error, Place};
use crate::format::text::{self, Input, quoted};
use crate::word::{Frame, Given, Graph, Node, Run, Sort};

/// A run that is said to make some properties fail. Only its widths have been checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Claim {
    pub(crate) properties: Vec<PropertyId>,
    pub(crate) justice: Vec<PropertyId>,
    pub(crate) run: Run,
}

/// Writes every free value of a run, as zero where the run does not give it.
pub(crate) fn write(
    out: &mut dyn fmt::Write,
    model: &Graph,
    property: &str,
    run: &Run,
) -> fmt::Result {
    writeln!(out, "sat\n{property}")?;
    for (step, frame) in run.frames().enumerate() {
        let states = model.states.iter().enumerate();
        let mut free = states.filter(|(_, state)| state.is_free_in(step)).peekable();
        if step == 0 || free.peek().is_some() {
            writeln!(out, "#{step}")?;
        }
        for (position, state) in free {
            write_value(
                out,
                position,
                &model[state.node],
                frame.states.get(&position),
                ('#', step),
            )?;
        }
        writeln!(out, "@{step}")?;
        for (position, &input) in model.inputs.iter().enumerate() {
            write_value(out, position, &model[input], frame.inputs.get(&position), ('@', step))?;
        }
    }
    writeln!(out, ".")
}

fn write_value(
    out: &mut dyn fmt::Write,
    position: usize,
    node: &Node,
    given: Option<&Given>,
    (mark, step): (char, usize),
) -> fmt::Result {
    let symbol =
        node.symbol.as_ref().map(|name| format!(" {name}{mark}{step}")).unwrap_or_default();
    let word = given.and_then(|given| given.word.clone()).unwrap_or_default();
    let filler = text::binary(&word, node.sort.width());
    let Sort::Array { index, element } = node.sort else {
        return writeln!(out, "{position} {filler}{symbol}");
    };
    // `[*]` gives every cell a value without naming an address, which might lie outside the
    // design's memory. btorsim knows it for states only.
    if mark == '#' || word.bits() > 0 {
        writeln!(out, "{position} [*] {filler}{symbol}")?;
    }
    for (address, value) in given.iter().flat_map(|given| &given.cells) {
        let (address, value) = (text::binary(address, index), text::binary(value, element));
        writeln!(out, "{position} [{address}] {value}{symbol}")?;
    }
    Ok(())
}

/// Reads every failure that a file claims. Answers that say safe or unknown are passed over.
pub(crate) fn read(input: &Input, model: &Graph) -> Result<Vec<Claim>, Error> {
    let text = input.text()?;
    let mut lines = text::lines(&text)
        .map(|(place, line)| (place, line.split(';').next().unwrap_or_default().trim_end()))
        .filter(|(_, line)| !line.is_empty());
    let mut claims = Vec::new();
    while let Some((place, line)) = lines.next() {
        match line {
            "sat" => claims.push(read_claim(input, model, place, &mut lines)?),
            // Some checkers print their verdict before the witness.
            "SAT" | "unsat" | "unknown" => {}
            _ => {
                return Err(
                    input.malformed(place, format!("expected `sat`, found {}", quoted(line)))
                );
            }
        }
    }
    Ok(claims)
}

fn read_claim<'a>(
    input: &Input,
    model: &Graph,
    start: Place,
    lines: &mut impl Iterator<Item = (Place, &'a str)>,
) -> Result<Claim, Error> {
    let (mut claim, mut frames) = (Claim::default(), Vec::new());
    // Whether the lines are in a `#` part, which the `@` part of the same step must follow.
    let mut in_states = false;
    for (index, (place, line)) in lines.enumerate() {
        let fault = |expected: &str| {
            input.malformed(place, format!("expected {expected}, found {}", quoted(line)))
        };
        let step = frames.len() - usize::from(in_states);
        if index == 0 {
            [claim.properties, claim.justice] =
                text::properties(line).ok_or_else(|| fault("properties like `b0 b2` or `j0`"))?;
        } else if line == "." && !in_states {
            return Ok(Claim { run: frames.into_iter().collect(), ..claim });
        } else if line == format!("@{step}") || !in_states && line == format!("#{step}") {
            frames.resize_with(step + 1, Frame::default);
            in_states = line.starts_with('#');
        } else if let (false, Some(frame)) = (line.starts_with(['#', '@', '.']), frames.last_mut())
        {
            assign(model, frame, in_states, line).map_err(|cause| input.malformed(place, cause))?;
        } else {
            return Err(fault(&format!("`@{step}`")));
        }
    }
    Err(input.malformed(start, "this witness has no closing `.`"))
}

fn assign(model: &Graph, frame: &mut Frame, in_states: bool, line: &str) -> Result<(), String> {
    let mut words = line.split_whitespace();
    let mut word = || words.next().ok_or_else(|| format!("{} lacks a value", quoted(line)));
    let position: usize = word()?
        .parse()
        .map_err(|_| format!("expected a position and a value, found {}", quoted(line)))?;
    let (kind, node, values) = if in_states {
        ("state", model.states.get(position).map(|state| state.node), &mut frame.states)
    } else {
        ("input", model.inputs.get(position).copied(), &mut frame.inputs)
    };
    let sort = model[node.ok_or_else(|| format!("the model has no {kind} {position}"))?].sort;
    let first = word()?;
    let address = first.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let value = constant::binary(if address.is_some() { word()? } else { first }, sort.width())?;
    let given = values.entry(position).or_default();
    let earlier = match (address, sort.index_width()) {
        (Some(_), None) => return Err(format!("{kind} {position} is not an array")),
        (None | Some("*"), _) => given.word.replace(value.clone()),
        (Some(address), Some(width)) => {
            given.cells.insert(constant::binary(address, width)?, value.clone())
        }
    };
    if earlier.is_some_and(|earlier| earlier != value) {
        return Err(format!("{kind} {position} is given two values in one step"));
    }
    Ok(())
}
