//! Reads RTLIL line by line. Every signal is checked against its module's wires.

use super::constant::MOST_BITS;
use super::words::{Parsed, Twines, Words, number};
use super::{Cell, Chunk, Constant, Direction, Module, Signal, Table, Wire};
use crate::rtl::error::{Error, Result};

/// A file, with the table of its names.
pub(in crate::rtl) struct Text<'a> {
    file: &'a str,
    content: &'a str,
    twines: Twines,
}

impl<'a> Text<'a> {
    /// Messages call it `file`.
    pub(in crate::rtl) fn new(file: &'a str, content: &'a str) -> Self {
        Self { file, content, twines: Twines::read(content) }
    }

    pub(in crate::rtl) fn modules(&self) -> Result<Vec<Module<'_>>> {
        let fault = |line, cause| Error::Design(format!("{}:{line}: {cause}", self.file));
        let (mut reader, mut last) = (Reader::default(), 0);
        for (line, content) in (1..).zip(self.content.lines()) {
            let words = Words::new(content, &self.twines);
            reader.take(line, words).map_err(|cause| fault(line, cause))?;
            last = line;
        }
        match reader.module {
            Some(open) => Err(fault(last, format!("module {} has no end", open.name))),
            None => Ok(reader.modules),
        }
    }
}

#[derive(Default)]
struct Reader<'a> {
    modules: Vec<Module<'a>>,
    module: Option<Module<'a>>,
    cell: Option<Cell<'a>>,
    /// The attributes of whatever is declared next.
    attributes: Table<'a>,
    /// Whether the lines are those of `metadata`, which comes before the modules.
    in_metadata: bool,
    /// How many processes and switches in them have not ended.
    in_process: usize,
}

fn is_name(word: &str) -> bool {
    word.starts_with(['\\', '$'])
}

/// The rest of a line `attribute NAME VALUE` or `parameter [signed] NAME [VALUE]`.
fn entry<'a>(mut rest: Words<'a>, table: &mut Table<'a>) -> Parsed<()> {
    let mut name = rest.take()?;
    while !is_name(name) {
        name = rest.take()?;
    }
    if !rest.is_empty() {
        table.0.push((name.strip_prefix('\\').unwrap_or(name), Constant::parse(rest.take()?)?));
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn take(&mut self, line: usize, mut rest: Words<'a>) -> Parsed<()> {
        if rest.is_empty() {
            return Ok(());
        }
        let keyword = rest.take()?;
        if self.in_process > 0 {
            self.in_process += usize::from(keyword == "switch");
            self.in_process -= usize::from(keyword == "end");
            return Ok(());
        }
        if keyword == "attribute" {
            return entry(rest, &mut self.attributes);
        }
        let attributes = std::mem::take(&mut self.attributes);
        match (keyword, &mut self.module, &mut self.cell) {
            ("autoidx", None, _) => {}
            ("metadata", None, _) => self.in_metadata = true,
            ("module", None, _) => {
                let name = rest.take()?;
                self.in_metadata = false;
                self.module = Some(Module { name, attributes, ..Module::default() });
            }
            ("parameter", Some(_), Some(cell)) => entry(rest, &mut cell.parameters)?,
            ("parameter", Some(module), None) => entry(rest, &mut module.parameters)?,
            ("wire", Some(module), None) => {
                let wire = Wire { attributes, start: module.bits, ..declaration(rest)? };
                module.bits += wire.width;
                module.wires_by_name.insert(wire.name, module.wires.len());
                module.wires.push(wire);
            }
            ("memory", Some(module), None) => {
                module.memories.push(Wire { attributes, ..declaration(rest)? });
            }
            ("cell", Some(_), None) => {
                let (kind, name) = (rest.take()?, rest.take()?);
                self.cell = Some(Cell { kind, name, line, attributes, ..Cell::default() });
            }
            ("connect", Some(module), Some(cell)) => {
                cell.connections.push((rest.take()?, signal(module, &mut rest)?));
            }
            ("connect", Some(module), None) => {
                let sides = [signal(module, &mut rest)?, signal(module, &mut rest)?];
                module.connections.push(sides);
            }
            ("end", Some(module), Some(_)) => module.cells.extend(self.cell.take()),
            ("end", Some(module), None) => {
                module.last_line = line;
                self.modules.extend(self.module.take());
            }
            ("process", Some(module), None) => {
                module.process.get_or_insert(line);
                self.in_process = 1;
            }
            _ if self.in_metadata => {}
            _ => return Err(format!("unexpected `{keyword:.40}`")),
        }
        Ok(())
    }
}

/// The rest of a line that declares a wire or a memory.
fn declaration(mut rest: Words<'_>) -> Parsed<Wire<'_>> {
    let mut wire = Wire { width: 1, ..Wire::default() };
    loop {
        let option = rest.take()?;
        match option {
            "width" => wire.width = number(rest.take()?)?,
            "size" => wire.size = number(rest.take()?)?,
            "offset" => wire.offset = number::<i32>(rest.take()?)?.into(),
            "upto" => wire.ascends = true,
            "signed" => {}
            "input" | "output" | "inout" => {
                number::<u32>(rest.take()?)?;
                wire.direction = Some(match option {
                    "input" => Direction::Input,
                    "output" => Direction::Output,
                    _ => Direction::Inout,
                });
            }
            _ if wire.width > MOST_BITS => return Err(format!("{option} is too wide")),
            name if is_name(name) => return Ok(Wire { name, ..wire }),
            _ => return Err(format!("unexpected `{option:.40}`")),
        }
    }
}

/// Takes a constant, a wire, a part of one, or such things in braces off a line.
fn signal<'a>(module: &Module<'a>, rest: &mut Words<'a>) -> Parsed<Signal<'a>> {
    let (mut chunks, mut depth) = (Vec::new(), 0usize);
    loop {
        match rest.take()? {
            "{" => depth += 1,
            "}" if depth > 0 => depth -= 1,
            name if is_name(name) => {
                let unknown = || format!("module {} has no wire {name}", module.name);
                let wire = *module.wires_by_name.get(name).ok_or_else(unknown)?;
                let mut bits = 0..module.wires[wire].width;
                if rest.is_at_a_range() {
                    let range = rest.take()?.trim_matches(['[', ']']);
                    let (high, low) = range.split_once(':').unwrap_or((range, range));
                    let (high, low): (usize, usize) = (number(high)?, number(low)?);
                    if low > high || high >= bits.end {
                        return Err(format!("wire {name} has no bits [{range}]"));
                    }
                    bits = low..high + 1;
                }
                chunks.push(Chunk::Wire(wire, bits));
            }
            other => chunks.push(Chunk::Constant(Constant::parse(other)?)),
        }
        if depth == 0 {
            chunks.reverse();
            return Ok(chunks);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_may_come_from_a_table() {
        let text = r##"metadata
              twines
                suffix 7 9 ".q\"#"
                root 9 "u"
                root 8 "$m"
              end
            end
            module $priv@8  # $m
              wire width 2 $pub@7  # \u.q"#
              connect $pub@7 [0] $pub@7 [1]  # \u.q"# [0]
            end"##;
        let text = Text::new("d.il", text);
        let modules = text.modules().unwrap();
        assert_eq!((modules[0].name, modules[0].wires[0].name), ("$m", "\\u.q\"#"));
    }

    #[test]
    fn faults_name_their_line() {
        for (body, cause) in [
            ("connect \\a \\b\nend", "d.il:3: module \\m has no wire \\b"),
            ("connect \\a [2] 1'0\nend", "d.il:3: wire \\a has no bits [2]"),
            ("connect \\a { 1'0\nend", "d.il:3: the line ends too early"),
            ("connect \\a $pub@3\nend", "d.il:3: the table of names has no `$pub@3`"),
            ("connect \\a 2'02\nend", "d.il:3: `2'02` is no constant"),
            ("process $p\nswitch \\a\nend\nend", "d.il:6: module \\m has no end"),
            ("cell $not $n\nend", "d.il:4: module \\m has no end"),
        ] {
            let text = format!("module \\m\nwire width 2 \\a\n{body}\n");
            assert_eq!(Text::new("d.il", &text).modules().unwrap_err().to_string(), cause);
        }
    }
}
