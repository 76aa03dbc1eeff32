//! Accounts for every concurrent statement of the sources.

use std::collections::{BTreeMap, BTreeSet};

use super::monitor::{Mode, Monitored};
use super::skeleton::{Placeholder, Purpose};
use super::source::{Kind, Node, Place, Source};
use super::survey::is_concurrent;

/// The most places in one line.
const MOST_LISTED: usize = 10;

#[derive(Debug, serde::Serialize)]
pub struct Census {
    /// Lines for the log.
    notes: Vec<String>,
    /// Lines for the summary too.
    warnings: Vec<String>,
    /// By the value of a cell's attribute.
    messages: BTreeMap<String, String>,
}

fn listed<'p>(places: impl IntoIterator<Item = &'p Place>) -> String {
    let mut places = Vec::from_iter(places.into_iter().map(ToString::to_string));
    places.dedup();
    let more = places.split_off(places.len().min(MOST_LISTED)).len();
    places.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// Whether its action block does more than call a task.
fn has_action(statement: Node) -> bool {
    statement.descendants().any(|own| match own.kind() {
        Kind::ExprStmt => own.child(Kind::CallExpr).or(own.child(Kind::NameExpr)).is_none(),
        Kind::AssertStmt | Kind::ConcurrentAssert => own != statement,
        _ => false,
    })
}

impl Census {
    pub(super) fn take(
        source: &Source,
        placeholders: &[Placeholder],
        monitored: &Monitored,
        mode: Mode,
    ) -> Self {
        let statements =
            Vec::from_iter(placeholders.iter().enumerate().filter_map(
                |(id, own)| match &own.purpose {
                    Purpose::Statement(statement) => Some((id, statement)),
                    _ => None,
                },
            ));
        let tokens = |is_wanted: &dyn Fn(usize) -> bool| {
            BTreeSet::from_iter(
                statements.iter().filter(|own| is_wanted(own.0)).map(|own| own.1.token),
            )
        };
        let (translated, present) =
            (tokens(&|_| true), tokens(&|id| monitored.present.contains(&id)));
        let (mut built, mut native, mut absent, mut acting) = (0, 0, Vec::new(), Vec::new());
        for node in source
            .root()
            .descendants()
            .filter(|&own| own.kind() == Kind::ConcurrentAssert && is_concurrent(own))
        {
            let is_unused = node.ancestors().any(|own| own.kind() == Kind::CheckerDecl);
            match node.tokens().start {
                token if present.contains(&token) => {
                    built += 1;
                    acting.extend(has_action(node).then(|| node.place()));
                }
                token if translated.contains(&token) || is_unused => absent.push(node.place()),
                _ => native += 1,
            }
        }
        let hidden = Vec::from_iter(source.hidden.iter().map(|&origin| source.locate(origin)));
        let counts = [
            (built, "with a monitor"),
            (native, "read by Yosys itself"),
            (absent.len(), "not in the design"),
            (hidden.len(), "after translate_off"),
        ];
        let parts = Vec::from_iter(
            counts.iter().filter(|own| own.0 > 0).map(|(count, kind)| format!(", {count} {kind}")),
        );
        let mut notes = vec![format!(
            "concurrent statements: {} in the sources{}.",
            counts.iter().map(|own| own.0).sum::<usize>(),
            parts.concat()
        )];
        notes.retain(|_| !parts.is_empty());
        notes.extend((!absent.is_empty()).then(|| {
            format!(
                "not instantiated, never reached or removed by the script: {}.",
                listed(&absent)
            )
        }));
        let mut warnings = Vec::from_iter((!hidden.is_empty()).then(|| {
            format!(
                "translate_off hides concurrent statements, which do not count: {}.",
                listed(&hidden)
            )
        }));
        warnings.extend((!acting.is_empty()).then(|| {
            format!(
                "the assignments and assertions in action blocks are not run: {}.",
                listed(&acting)
            )
        }));
        let gaps = monitored.gaps.iter().filter(|_| mode != Mode::Cover);
        warnings.extend(gaps.map(|&(id, gap)| {
            format!(
                "the property at {} has a strong operator, and {gap}: the rest needs mode live.",
                placeholders[id].place
            )
        }));
        warnings.dedup();
        let messages = statements
            .iter()
            .filter_map(|(id, own)| Some((format!("statement {id}"), own.message.clone()?)))
            .collect();
        Self { notes, warnings, messages }
    }
}
