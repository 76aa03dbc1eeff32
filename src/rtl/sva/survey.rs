//! Whether a job has anything that its front end refuses, or drops in silence, and that we know.

use super::names::{Names, is_template};
use super::preprocess::Preprocessed;
use super::readings::{FrontEnd, Reading};
use super::source::{Kind, Node, Source};

/// What `read_slang` takes in a property, in every version that has it.
const KNOWN_TO_SLANG: [&str; 7] =
    ["$past", "$countones", "$signed", "$unsigned", "$clog2", "$bits", "$size"];
pub(super) const SAMPLED: [&str; 5] = ["$past", "$rose", "$fell", "$stable", "$changed"];

/// A quick look that spares most jobs the parser.
pub(super) fn may_have_sva(all: &Preprocessed) -> bool {
    let is_telling = |word: &str| {
        matches!(
            word,
            "property"
                | "sequence"
                | "let"
                | "clocking"
                | "iff"
                | "checker"
                | "bind"
                | "anyconst"
                | "anyseq"
        )
    };
    all.output.tokens.iter().any(|token| is_telling(&token.text))
}

pub(super) fn has_sva(source: &Source, readings: &[Reading]) -> bool {
    let names = Names::of(source);
    let of_reading = |(reading, files): (&Reading, &Vec<std::ops::Range<usize>>)| {
        let items = source
            .root()
            .children()
            .filter(|item| files.iter().any(|file| file.contains(&item.tokens().start)));
        items.flat_map(Node::descendants).any(|node| is_sva(node, reading.front_end, &names))
    };
    readings.iter().zip(&source.files).any(of_reading)
}

fn is_sva(node: Node, front_end: FrontEnd, names: &Names) -> bool {
    match node.kind() {
        Kind::ConcurrentAssert => is_concurrent(node) && !is_native(node, front_end, names),
        Kind::BindDirective => {
            front_end == FrontEnd::ReadVerilog && is_whole(node) || names.checker(node).is_some()
        }
        Kind::Instantiation => names.checker(node).is_some(),
        Kind::DataDecl => front_end == FrontEnd::ReadSlang && is_free(node),
        _ => is_declaration(node),
    }
}

/// In Verilog, these keywords may be names. The parser then finds no end, or no sense.
fn is_whole(node: Node) -> bool {
    node.words().any(|word| word.starts_with("end")) || node.has(";") && node.check().is_ok()
}

pub(super) fn is_concurrent(statement: Node) -> bool {
    statement.has("property") || statement.has("sequence")
}

/// Whether it only declares something for concurrent assertions.
pub(super) fn is_declaration(node: Node) -> bool {
    (is_template(node) || matches!(node.kind(), Kind::ClockingDecl | Kind::DefaultDisable))
        && is_whole(node)
}

pub(super) fn is_free(declaration: Node) -> bool {
    declaration.has_attribute("anyconst") || declaration.has_attribute("anyseq")
}

/// Whether the front end takes a concurrent statement as it is: a Boolean, for `read_verilog` perhaps
/// after `s_eventually`, and for `read_slang` after an edge and `disable iff`.
pub(super) fn is_native(statement: Node, front_end: FrontEnd, names: &Names) -> bool {
    let Some(spec) = statement.child(Kind::PropertyExpr).filter(|_| statement.has("property"))
    else {
        return false;
    };
    let is_slang = front_end == FrontEnd::ReadSlang;
    let body = spec.child(Kind::SequenceExpr).and_then(only_operand);
    let body = match body {
        Some(eventually)
            if !is_slang
                && eventually.keyword().ends_with("eventually")
                && statement.keyword() != "cover" =>
        {
            eventually.children().next().and_then(only_operand)
        }
        other => other,
    };
    let is_boolean = body.is_some_and(|operand| operand.parts().count() == 1);
    let in_process = statement.ancestors().any(|node| node.kind() == Kind::ProceduralBlock);
    let is_foreign = |node: Node| match node.identifier() {
        Some(name) if name.starts_with('$') && is_slang => !KNOWN_TO_SLANG.contains(&name),
        Some(name) if SAMPLED.contains(&name) => !in_process,
        _ => {
            names.meaning(node).is_some_and(is_template)
                || is_gated_past(node)
                || node.has("iff") && node.kind() == Kind::EventExpr
        }
    };
    let is_plain = match is_slang {
        true => statement.keyword() != "restrict",
        false => spec.children().count() == 1 && !has_action(statement),
    };
    is_boolean && is_plain && !spec.descendants().any(is_foreign)
}

fn only_operand(list: Node) -> Option<Node> {
    list.children()
        .next()
        .filter(|_| list.kind() == Kind::SequenceExpr && list.parts().count() == 1)
}

fn has_action(statement: Node) -> bool {
    let Some(spec) = statement.child(Kind::PropertyExpr) else { return false };
    // Without one, only the bracket and the semicolon follow.
    (spec.tokens().end..statement.tokens().end).filter(|&at| !statement.source.is_added(at)).count()
        > 2
}

/// Whether it is a sampled-value function with a gate or a clock of its own.
pub(super) fn is_gated_past(call: Node) -> bool {
    let name = call
        .children()
        .next()
        .and_then(Node::identifier)
        .filter(|name| call.kind() == Kind::CallExpr && SAMPLED.contains(name));
    let commas = || {
        call.child(Kind::ArgList).map_or(0, |list| list.words().filter(|&word| word == ",").count())
    };
    name.is_some_and(|name| commas() > usize::from(name == "$past"))
}
