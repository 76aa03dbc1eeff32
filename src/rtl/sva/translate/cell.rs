//! A placeholder: its bits as they are gathered, and then its Verilog.
//!
//! It is a wire and not a black box, since an interface can hold no instance of a module.

use super::Translator;
use super::text::{Text, text};
use crate::rtl::error::Result;
use crate::rtl::sva::skeleton::{
    Boolean, Clock, ClockId, Evaluator, Event, Interface, Local, PLACEHOLDER, Placeholder, Purpose,
};
use crate::rtl::sva::source::{Node, Source};

#[derive(Default)]
pub(super) struct Cell {
    /// Each is one bit wide, and comes with its words.
    signals: Vec<(String, Text)>,
    numbers: Vec<Text>,
    clocks: Vec<Clock<usize>>,
    /// Each local variable's name and type.
    locals: Vec<(String, Text)>,
    /// Expressions, each with the variable that it is assigned to.
    evaluators: Vec<(Text, Option<usize>)>,
    /// What a sampled-value function samples.
    pub(super) operand: Option<Text>,
}

/// The position of an item, which is added if it is new.
fn position<T>(items: &mut Vec<T>, item: T, is_same: impl Fn(&T, &T) -> bool) -> usize {
    items.iter().position(|known| is_same(known, &item)).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

impl Cell {
    fn signal(&mut self, bit: Text, source: &Source) -> usize {
        position(&mut self.signals, (bit.key(source), bit), |a, b| a.0 == b.0)
    }

    /// The signal that says whether an expression is not 0.
    pub(super) fn boolean(&mut self, expression: Text, source: &Source) -> usize {
        self.signal(text!["|(", expression, ")"], source)
    }

    pub(super) fn condition(&mut self, expression: Text, source: &Source) -> Boolean {
        if expression.locals().is_empty() {
            return Boolean::Signal(self.boolean(expression, source));
        }
        let is_same =
            |a: &(Text, _), b: &(Text, _)| a.1 == b.1 && a.0.key(source) == b.0.key(source);
        Boolean::Evaluator(position(
            &mut self.evaluators,
            (text!["|(", expression, ")"], None),
            is_same,
        ))
    }

    pub(super) fn assignment(&mut self, variable: usize, value: Text) -> usize {
        self.evaluators.push((value, Some(variable)));
        self.evaluators.len() - 1
    }

    pub(super) fn local(&mut self, name: &str, kind: Text) -> usize {
        self.locals.push((name.to_owned(), kind));
        self.locals.len() - 1
    }

    pub(super) fn number(&mut self, constant: Text) -> usize {
        self.numbers.push(constant);
        self.numbers.len() - 1
    }

    pub(super) fn clock(&mut self, clock: &Clock<Text>, source: &Source) -> ClockId {
        let event = |Event { edge, signal, gate }: &Event<Text>| Event {
            edge: *edge,
            signal: self.boolean(signal.clone(), source),
            gate: gate.clone().map(|gate| self.boolean(gate, source)),
        };
        let clock = clock.iter().map(event).collect();
        position(&mut self.clocks, clock, PartialEq::eq)
    }

    /// Two cells with the same key have the same ports and parameters.
    pub(super) fn key(&self, source: &Source) -> String {
        let texts =
            self.signals.iter().map(|(_, text)| text).chain(&self.numbers).chain(&self.operand);
        format!("{:?} {:?}", self.clocks, Vec::from_iter(texts.map(|text| text.key(source))))
    }
}

fn concatenation(lowest_first: &[Text]) -> Text {
    text!["{", Text::joined(lowest_first.iter().rev().cloned(), ","), "}"]
}

impl<'a> Translator<'a> {
    /// The Verilog of a cell that drives `result`, which stands for this node.
    pub(super) fn place(
        &mut self,
        mut cell: Cell,
        purpose: Purpose,
        result: Text,
        user: Node<'a>,
    ) -> Result<Text> {
        let (id, here) = (self.placeholders.len(), Text::at(user.tokens().start));
        if cell
            .signals
            .iter()
            .map(|(_, text)| text)
            .chain(&cell.numbers)
            .any(|text| !text.locals().is_empty())
        {
            return Err(user
                .fault("a local variable stands in a clock, a bound or a condition that aborts"));
        }
        let mut interface =
            Interface { signals: cell.signals.len(), clocks: cell.clocks, ..Interface::default() };
        let mut inputs = Vec::from_iter(cell.signals.into_iter().map(|(_, text)| text));
        let (mut outputs, mut verilog) = (Vec::new(), Text::default());
        let declare = |kind: &Text, name: &str| text![&here, "var", kind, format!("{name};")];
        for (name, kind) in &cell.locals {
            let example = self.new_name();
            verilog.push(declare(kind, &example));
            interface.locals.push(Local { name: name.clone(), width: cell.numbers.len() });
            cell.numbers.push(format!("$bits({example})").into());
        }
        for (position, (expression, assigns)) in cell.evaluators.into_iter().enumerate() {
            let (reads, copies) = (
                expression.locals(),
                self.request.copies.get(&(id, position)).copied().unwrap_or(1),
            );
            for _ in 0..copies {
                let stem = self.new_name();
                let name = |variable: usize| format!("{stem}${variable}");
                reads.iter().for_each(|&variable| {
                    verilog.push(declare(&cell.locals[variable].1, &name(variable)))
                });
                outputs.extend(reads.iter().map(|&variable| Text::from(name(variable))));
                let kind = assigns
                    .map_or_else(|| "logic".into(), |variable| cell.locals[variable].1.clone());
                verilog.push(text![
                    declare(&kind, &stem),
                    format!("assign {{{stem}}} ="),
                    expression.with_locals(name),
                    ";"
                ]);
                inputs.push(stem.into());
            }
            interface.evaluators.push(Evaluator { reads, assigns, copies });
        }
        inputs.extend(cell.operand);
        outputs.push(result);
        let width =
            |parts: &[Text]| Text::from_iter(parts.iter().map(|part| text!["+", part.width()]));
        cell.numbers.push(text!["0", width(&outputs)]);
        interface.numbers = cell.numbers.len();
        let (mut all, mut last) = (Vec::new(), String::new());
        for number in cell.numbers {
            last = self.new_name();
            verilog.push(text![&here, format!("localparam signed [63:0] {last} ="), number, ";"]);
            all.push(Text::from(last.as_str()));
        }
        let (undriven, whole) = (self.new_name(), self.new_name());
        verilog.push(text![
            &here,
            format!("wire [{last} - 1:0] {undriven}; assign"),
            concatenation(&outputs),
            format!("= {undriven};")
        ]);
        let known = 64 * all.len() + interface.signals;
        verilog.push(text![
            format!("(* keep, {PLACEHOLDER} = {id} *) wire [{known} + {last}"),
            width(&inputs[interface.signals..])
        ]);
        all.extend(inputs.into_iter().chain([undriven.into()]));
        verilog.push(text![format!("- 1:0] {whole}; assign {whole} ="), concatenation(&all), ";"]);
        self.note_lines(&verilog);
        self.placeholders.push(Placeholder { place: user.place(), purpose, interface });
        Ok(verilog)
    }
}
