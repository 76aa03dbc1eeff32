//! The system functions that a front end lacks, or that mean more in an assertion.

use super::Translator;
use super::cell::Cell;
use super::context::{Binding, Context, positional, value};
use super::procedures::counter;
use super::text::{Text, text};
use crate::rtl::error::Result;
use crate::rtl::sva::names::{is_procedural, scope_of};
use crate::rtl::sva::skeleton::{Bound, Purpose, Sampled};
use crate::rtl::sva::source::{Kind, Node};
use crate::rtl::sva::survey::is_gated_past;

const OF_THE_FUTURE: [&str; 5] =
    ["$future_gclk", "$rising_gclk", "$falling_gclk", "$steady_gclk", "$changing_gclk"];

fn sampled(name: &str) -> Option<Sampled> {
    Some(match name.trim_end_matches("_gclk") {
        "$past" => Sampled::Past,
        "$rose" => Sampled::Rose,
        "$fell" => Sampled::Fell,
        "$stable" => Sampled::Stable,
        "$changed" => Sampled::Changed,
        _ => return None,
    })
}

/// `read_verilog` gives a count no sign.
fn integer(count: Text) -> Text {
    text!["$signed(32'(", count, "))"]
}

impl<'a> Translator<'a> {
    pub(super) fn system_function(
        &mut self,
        node: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Text>> {
        let callee = if node.kind() == Kind::CallExpr { node.nth(0)? } else { node };
        if callee.kind() == Kind::MemberExpr {
            return self.sequence_method(callee, context);
        }
        let Some(name) = callee.identifier().filter(|name| name.starts_with('$')) else {
            return Ok(None);
        };
        let arguments = Vec::from_iter(
            positional(node.child(Kind::ArgList)).into_iter().map(|own| value(own?)),
        );
        if let Some(function) = sampled(name).filter(|_| node.kind() == Kind::CallExpr) {
            return self.sampled_value(function, node, &arguments, context);
        }
        if !self.is_slang() && !context.in_property {
            return Ok(None);
        }
        Ok(match (name, arguments[0]) {
            ("$sampled", Some(operand)) => Some(self.write(operand, context)?.by_itself()),
            ("$isunknown", Some(_)) => Some("1'b0".into()),
            ("$onehot", Some(operand)) => {
                Some(text!["($countones(", self.write(operand, context)?, ") == 1)"])
            }
            ("$onehot0", Some(operand)) => {
                Some(text!["($countones(", self.write(operand, context)?, ") <= 1)"])
            }
            ("$countones", Some(operand)) => {
                Some(integer(text!["$countones(", self.write(operand, context)?, ")"]))
            }
            ("$countbits", Some(operand)) => {
                Some(integer(self.count_bits(operand, &arguments[1..], context)?))
            }
            ("$initstate", None) if self.is_slang() => Some(
                self.helper(node, Cell::default(), Purpose::FirstStep, "1".into(), context)?.into(),
            ),
            ("$anyconst" | "$anyseq", width) if self.is_slang() => {
                Some(self.free_value(node, name, width, context)?)
            }
            _ if OF_THE_FUTURE.contains(&name) => return Err(node.unsupported(name)),
            _ => None,
        })
    }

    fn count_bits(
        &mut self,
        operand: Node<'a>,
        controls: &[Option<Node<'a>>],
        context: &Context<'a>,
    ) -> Result<Text> {
        let (operand, mut digits) = (self.write(operand, context)?, String::new());
        for &control in controls.iter().flatten() {
            let literal = self.resolve(control, context).0;
            let digit = literal
                .words()
                .last()
                .and_then(|word| word.chars().last())
                .filter(|own| "01xzXZ".contains(*own));
            digits.push(
                digit
                    .filter(|_| literal.kind() == Kind::Literal)
                    .ok_or_else(|| control.unsupported("a control bit that is no literal"))?,
            );
        }
        let ones = text!["$countones(", &operand, ")"];
        Ok(match (digits.contains('0'), digits.contains('1')) {
            (false, false) => "0".into(),
            (false, true) => ones,
            (true, false) => text![operand.width(), "-", ones],
            (true, true) => operand.width(),
        })
    }

    /// Yosys's `$anyseq`, whose width is that of what it is assigned to.
    fn free_value(
        &mut self,
        node: Node<'a>,
        name: &str,
        width: Option<Node<'a>>,
        context: &Context<'a>,
    ) -> Result<Text> {
        let assignment = node.parent().filter(|outer| outer.has("=") || outer.has("<="));
        let width = match (width, assignment.filter(|outer| outer.kind() != Kind::Declarator)) {
            (Some(width), _) => self.write(width, context)?,
            (None, Some(assignment)) => self.write(assignment.nth(0)?, context)?.width(),
            (None, None) => {
                return Err(
                    node.unsupported(format_args!("with read_slang, {name} without a width"))
                );
            }
        };
        Ok(self
            .helper(
                node,
                Cell::default(),
                Purpose::Free { is_constant: name == "$anyconst" },
                width,
                context,
            )?
            .into())
    }

    fn sampled_value(
        &mut self,
        function: Sampled,
        call: Node<'a>,
        arguments: &[Option<Node<'a>>],
        context: &Context<'a>,
    ) -> Result<Option<Text>> {
        let is_global = call.nth(0)?.keyword().ends_with("_gclk");
        let counters = Vec::from_iter(
            call.ancestors().filter(|own| own.kind() == Kind::LoopStmt).filter_map(counter),
        );
        let is_inner = |name: Node<'a>| {
            self.names.meaning(name).and_then(scope_of).is_some_and(is_procedural)
                || counters.iter().any(|own| name.identifier() == Some(own.0))
        };
        let inner_name = call.descendants().find(|&own| is_inner(own));
        let in_process =
            call.ancestors().any(|own| own.kind() == Kind::ProceduralBlock || is_procedural(own));
        let is_native = in_process
            && !is_gated_past(call)
            && !is_global
            && (!self.is_slang() || inner_name.is_some());
        if is_native && !context.in_property {
            return Ok(None);
        }
        if let Some(name) = inner_name.filter(|_| !context.in_property) {
            return Err(name.unsupported(
                "a variable of a block or a loop, under a gate or the global clock,",
            ));
        }
        let argument = |at: usize| arguments.get(at).copied().flatten();
        let (ticks, gate, clock) = if function == Sampled::Past {
            (argument(1), argument(2), argument(3))
        } else {
            (None, None, argument(1))
        };
        let mut inner = Context { site: Some(self.frame().scope), ..context.clone() };
        inner.clock = match clock {
            Some(event) => Some(self.clock(event, &inner)?),
            None if is_global => Some(self.global_clock(call, &inner)?),
            None => context
                .clock
                .clone()
                .map_or_else(|| self.default_clock(call, &inner), |clock| Ok(Some(clock)))?,
        };
        let operand = argument(0).ok_or_else(|| call.fault("this function needs an argument"))?;
        let operand = self.packed(operand, &inner)?;
        let mut cell = Cell::default();
        cell.clock(
            inner
                .clock
                .as_ref()
                .ok_or_else(|| call.fault("this sampled-value function has no clock"))?,
            self.source,
        );
        let ticks =
            ticks.map_or(Ok(Bound::Fixed(1)), |ticks| self.bound(ticks, &mut cell, &inner))?;
        let gate = gate
            .map(|gate| self.write(gate, &inner))
            .transpose()?
            .map(|gate| cell.boolean(gate, self.source));
        if !operand.locals().is_empty() {
            return Err(call.unsupported("a local variable in a sampled-value function"));
        }
        self.spend(operand.len(), call)?;
        cell.operand = Some(operand.clone());
        let width = if function == Sampled::Past { operand.width() } else { "1".into() };
        let key = format!("{function:?} {ticks:?} {gate:?} {}", cell.key(self.source));
        let name = match self.frame().helpers.get(&key).filter(|_| context.in_property) {
            Some(name) => name.clone(),
            None => {
                self.helper(call, cell, Purpose::Sampled { function, ticks, gate }, width, context)?
            }
        };
        self.frame().helpers.insert(key, name.clone());
        Ok(Some(if function == Sampled::Past {
            Text::from(name).with_sign_of(&operand)
        } else {
            name.into()
        }))
    }

    /// An expression, or all the bits of an unpacked array.
    fn packed(&mut self, operand: Node<'a>, context: &Context<'a>) -> Result<Text> {
        let written = self.write(operand, context)?;
        let declared = self.names.meaning(self.resolve(operand, context).0);
        let is_array = |own: Node| own.kind() == Kind::Declarator && own.child(Kind::Dim).is_some();
        if !(self.is_slang() && declared.is_some_and(is_array)) {
            return Ok(written);
        }
        let (name, here) = (self.new_name(), Text::at(operand.tokens().start));
        self.declare(
            text![&here, "wire [$bits(", &written, format!(") - 1:0] {name};")],
            operand,
            context,
        )?;
        self.frame().tail.push(text![here, format!("assign {name} = {{>>{{"), written, "}};"]);
        Ok(name.into())
    }

    fn sequence_method(&mut self, member: Node<'a>, context: &Context<'a>) -> Result<Option<Text>> {
        let method =
            member.words().last().filter(|word| matches!(*word, "triggered" | "ended" | "matched"));
        let Some(method) = method else { return Ok(None) };
        let (sequence, inner) = self.resolve(member.nth(0)?, context);
        if sequence.kind() != Kind::SequenceExpr
            && self.names.meaning(sequence).is_none_or(|own| own.keyword() != "sequence")
        {
            return Ok(None);
        }
        if method == "matched" {
            return Err(member.unsupported("`.matched`"));
        }
        let mut inner = Context { site: Some(self.frame().scope), in_property: true, ..inner };
        inner.clock = context
            .clock
            .clone()
            .map_or_else(|| self.default_clock(member, &inner), |clock| Ok(Some(clock)))?;
        let mut cell = Cell::default();
        let reads_local =
            |name: Node<'a>| matches!(self.binding(name, &inner), Some(Binding::Local(_)));
        if sequence.descendants().any(reads_local) {
            return Err(
                member.unsupported("a local variable as an argument of a `.triggered` sequence")
            );
        }
        let temporal = self.temporal(sequence, &mut cell, &inner)?;
        // Its monitor must know the clock at which it is read.
        context.clock.iter().for_each(|clock| _ = cell.clock(clock, self.source));
        Ok(Some(
            self.helper(member, cell, Purpose::Triggered(temporal), "1".into(), context)?.into(),
        ))
    }

    /// The name of a new wire that a placeholder drives.
    fn helper(
        &mut self,
        user: Node<'a>,
        cell: Cell,
        purpose: Purpose,
        width: Text,
        context: &Context<'a>,
    ) -> Result<String> {
        let name = self.new_name();
        self.declare(
            text![Text::at(user.tokens().start), "wire [(", width, format!(") - 1:0] {name};")],
            user,
            context,
        )?;
        let cell = self.place(cell, purpose, name.as_str().into(), user)?;
        self.frame().tail.push(cell);
        Ok(name)
    }
}
