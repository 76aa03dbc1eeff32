//! Reads RTLIL, the text form of Yosys's netlists, as `write_rtlil` spells it.
//!
//! Every signal is checked against its module's wires. Nothing is given a meaning here.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Error, Result};

/// No wire or constant is wider. Yosys has the same limit.
const MOST_BITS: usize = 1 << 30;

/// A constant as it is written: `12`, `4'01x0` or `"text"`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constant<'a>(&'a str);

/// Attributes or parameters, by their names without the backslash.
#[derive(Debug, Default)]
pub(super) struct Table<'a>(pub(super) Vec<(&'a str, Constant<'a>)>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Debug, Default)]
pub(super) struct Wire<'a> {
    pub(super) name: &'a str,
    pub(super) attributes: Table<'a>,
    pub(super) width: usize,
    /// The position of its lowest bit among the bits of all the module's wires.
    pub(super) start: usize,
    /// The least index that the source gives one of its bits.
    pub(super) offset: i64,
    /// Whether that is the index of its most significant bit, as in `[0:7]`.
    pub(super) ascends: bool,
    pub(super) direction: Option<Direction>,
    /// For the declaration of a memory, the number of words.
    pub(super) size: usize,
}

/// A part of a signal.
#[derive(Clone, Debug)]
pub(super) enum Chunk<'a> {
    Constant(Constant<'a>),
    /// Some bits of the wire at this position in the module.
    Wire(usize, Range<usize>),
}

/// Chunks, the least significant first.
pub(super) type Signal<'a> = Vec<Chunk<'a>>;

#[derive(Debug, Default)]
pub(super) struct Cell<'a> {
    pub(super) kind: &'a str,
    pub(super) name: &'a str,
    pub(super) line: usize,
    pub(super) attributes: Table<'a>,
    pub(super) parameters: Table<'a>,
    /// By the ports' names, with the backslash.
    pub(super) connections: Vec<(&'a str, Signal<'a>)>,
}

#[derive(Debug, Default)]
pub(super) struct Module<'a> {
    pub(super) name: &'a str,
    pub(super) attributes: Table<'a>,
    pub(super) parameters: Table<'a>,
    pub(super) wires: Vec<Wire<'a>>,
    pub(super) wires_by_name: FxHashMap<&'a str, usize>,
    /// The bits of all wires together.
    pub(super) bits: usize,
    /// The memories whose ports are cells of their own.
    pub(super) memories: Vec<Wire<'a>>,
    pub(super) cells: Vec<Cell<'a>>,
    pub(super) connections: Vec<[Signal<'a>; 2]>,
}

impl<'a> Constant<'a> {
    fn parse(word: &'a str) -> std::result::Result<Self, String> {
        let is_valid = match word.split_once('\'') {
            _ if word.starts_with('"') => word.len() > 1 && word.ends_with('"'),
            Some((width, digits)) => {
                (width.is_empty() || width.parse().is_ok_and(|width: usize| width <= MOST_BITS))
                    && digits.trim_start_matches('s').bytes().all(|d| b"01xzm-".contains(&d))
            }
            None => word.parse::<i64>().is_ok(),
        };
        if is_valid { Ok(Self(word)) } else { Err(format!("`{word:.40}` is no constant")) }
    }

    /// The bits from the least significant, with `None` for `x` and `z`.
    pub(super) fn bits(self) -> Vec<Option<bool>> {
        if self.is_text() {
            let bits = |byte: u8| (0..8).map(move |bit| Some(byte >> bit & 1 == 1));
            return self.bytes().into_iter().rev().flat_map(bits).collect();
        }
        let Some((width, digits)) = self.0.split_once('\'') else {
            let number: i64 = self.0.parse().unwrap_or_default();
            return (0..32).map(|bit| Some(number >> bit & 1 == 1)).collect();
        };
        let digits = digits.trim_start_matches('s').bytes().rev();
        let mut bits: Vec<_> = digits.map(|d| b"01".contains(&d).then_some(d == b'1')).collect();
        let filler = bits.last().copied().flatten().map(|_| false);
        bits.resize(width.parse().unwrap_or(bits.len()), filler);
        bits
    }

    /// The value of the lowest 32 bits, with a sign.
    pub(super) fn number(self) -> i64 {
        let bits = self.bits().into_iter().take(32).rev();
        bits.fold(0u32, |number, bit| number << 1 | u32::from(bit == Some(true))) as i32 as i64
    }

    pub(super) fn is_text(self) -> bool {
        self.0.starts_with('"')
    }

    /// The constant as it is written.
    pub(super) fn spelling(self) -> &'a str {
        self.0
    }

    fn bytes(self) -> Vec<u8> {
        let (mut rest, mut bytes) = (&self.0.as_bytes()[1..self.0.len() - 1], Vec::new());
        loop {
            let (byte, length) = match *rest {
                [] => return bytes,
                [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                    ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), 4)
                }
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', byte, ..] => (byte, 2),
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
    }
}

impl<'a> Table<'a> {
    pub(super) fn get(&self, name: &str) -> Option<Constant<'a>> {
        self.0.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
    }

    pub(super) fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value.bits().contains(&Some(true)))
    }

    pub(super) fn text(&self, name: &str) -> Option<String> {
        let value = self.get(name).filter(|value| value.is_text())?;
        Some(String::from_utf8_lossy(&value.bytes()).into_owned())
    }
}

impl<'a> Cell<'a> {
    /// The signal at a port of one of Yosys's own cells.
    pub(super) fn port(&self, name: &str) -> Option<&Signal<'a>> {
        let is_it = |port: &str| port.strip_prefix('\\') == Some(name);
        self.connections.iter().find(|(port, _)| is_it(port)).map(|(_, signal)| signal)
    }
}

/// The modules of a text, which messages call `file`.
pub(super) fn read<'a>(file: &str, text: &'a str) -> Result<Vec<Module<'a>>> {
    let mut reader = Reader::default();
    let mut last = 0;
    for (line, content) in (1..).zip(text.lines()) {
        let fault = |cause| Error::Design(format!("{file}:{line}: {cause}"));
        reader.take(line, content.trim_ascii()).map_err(fault)?;
        last = line;
    }
    match reader.module {
        Some(open) => Err(Error::Design(format!("{file}:{last}: module {} has no end", open.name))),
        None => Ok(reader.modules),
    }
}

#[derive(Default)]
struct Reader<'a> {
    modules: Vec<Module<'a>>,
    module: Option<Module<'a>>,
    cell: Option<Cell<'a>>,
    /// The attributes of whatever is declared next.
    attributes: Table<'a>,
}

type Parsed<T> = std::result::Result<T, String>;

/// Takes the first word off a line. A string is one word.
fn word<'a>(rest: &mut &'a str) -> Parsed<&'a str> {
    let mut is_escaped = false;
    let mut closes = |byte| {
        let was_escaped = std::mem::replace(&mut is_escaped, false);
        is_escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    let end = match rest.strip_prefix('"') {
        Some(inside) => inside.bytes().position(&mut closes).map(|at| at + 2),
        None => rest.bytes().position(|byte| byte == b' ' || byte == b'\t'),
    };
    let (first, others) = rest.split_at(end.unwrap_or(rest.len()));
    *rest = others.trim_ascii_start();
    if first.is_empty() { Err("the line ends too early".into()) } else { Ok(first) }
}

fn is_name(word: &str) -> bool {
    word.starts_with(['\\', '$'])
}

fn number<T: std::str::FromStr>(word: &str) -> Parsed<T> {
    word.parse().map_err(|_| format!("expected a number, found `{word:.40}`"))
}

/// The rest of a line `attribute NAME VALUE` or `parameter [signed] NAME [VALUE]`.
fn entry<'a>(mut rest: &'a str, table: &mut Table<'a>) -> Parsed<()> {
    let mut name = word(&mut rest)?;
    while !is_name(name) {
        name = word(&mut rest)?;
    }
    if !rest.is_empty() {
        table.0.push((name.strip_prefix('\\').unwrap_or(name), Constant::parse(rest)?));
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn take(&mut self, line: usize, mut rest: &'a str) -> Parsed<()> {
        if rest.is_empty() || rest.starts_with('#') {
            return Ok(());
        }
        let keyword = word(&mut rest)?;
        if keyword == "attribute" {
            return entry(rest, &mut self.attributes);
        }
        let attributes = std::mem::take(&mut self.attributes);
        match (keyword, &mut self.module, &mut self.cell) {
            ("autoidx", None, _) => {}
            ("module", None, _) => {
                let name = word(&mut rest)?;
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
                let (kind, name) = (word(&mut rest)?, word(&mut rest)?);
                self.cell = Some(Cell { kind, name, line, attributes, ..Cell::default() });
            }
            ("connect", Some(module), Some(cell)) => {
                cell.connections.push((word(&mut rest)?, signal(module, &mut rest)?));
            }
            ("connect", Some(module), None) => {
                let sides = [signal(module, &mut rest)?, signal(module, &mut rest)?];
                module.connections.push(sides);
            }
            ("end", Some(module), Some(_)) => module.cells.extend(self.cell.take()),
            ("end", Some(_), None) => self.modules.extend(self.module.take()),
            ("process", Some(_), None) => {
                return Err("the design has processes: add `prep` to the script".into());
            }
            _ => return Err(format!("unexpected `{keyword:.40}`")),
        }
        Ok(())
    }
}

/// The rest of a line that declares a wire or a memory.
fn declaration(mut rest: &str) -> Parsed<Wire<'_>> {
    let mut wire = Wire { width: 1, ..Wire::default() };
    loop {
        let option = word(&mut rest)?;
        match option {
            "width" => wire.width = number(word(&mut rest)?)?,
            "size" => wire.size = number(word(&mut rest)?)?,
            "offset" => wire.offset = number::<i32>(word(&mut rest)?)?.into(),
            "upto" => wire.ascends = true,
            "signed" => {}
            "input" | "output" | "inout" => {
                number::<u32>(word(&mut rest)?)?;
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
fn signal<'a>(module: &Module<'a>, rest: &mut &'a str) -> Parsed<Signal<'a>> {
    let (mut chunks, mut depth) = (Vec::new(), 0usize);
    loop {
        match word(rest)? {
            "{" => depth += 1,
            "}" if depth > 0 => depth -= 1,
            name if is_name(name) => {
                let unknown = || format!("module {} has no wire {name}", module.name);
                let wire = *module.wires_by_name.get(name).ok_or_else(unknown)?;
                let mut bits = 0..module.wires[wire].width;
                if rest.starts_with('[') {
                    let range = word(rest)?.trim_matches(['[', ']']);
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

    fn bits(text: &str) -> String {
        let digit = |bit| match bit {
            Some(true) => '1',
            Some(false) => '0',
            None => 'x',
        };
        Constant::parse(text).unwrap().bits().into_iter().rev().map(digit).collect()
    }

    #[test]
    fn constants_have_yosyss_values() {
        assert_eq!(bits("4'1z0x"), "1x0x");
        assert_eq!(bits("4'x"), "xxxx");
        assert_eq!(bits("4's1"), "0001");
        assert_eq!(bits("0'x"), "");
        assert_eq!(bits(r#""\101\"""#), "0100000100100010");
        assert_eq!(Constant::parse("-3").unwrap().number(), -3);
        assert_eq!(Constant::parse(&format!("32'{}", bits("-7"))).unwrap().number(), -7);
    }

    #[test]
    fn faults_name_their_line() {
        for (body, cause) in [
            ("connect \\a \\b\nend", "d.il:3: module \\m has no wire \\b"),
            ("connect \\a [2] 1'0\nend", "d.il:3: wire \\a has no bits [2]"),
            ("connect \\a { 1'0\nend", "d.il:3: the line ends too early"),
            ("connect \\a 2'02\nend", "d.il:3: `2'02` is no constant"),
            ("process $p\nend\nend", "d.il:3: the design has processes: add `prep` to the script"),
            ("cell $not $n\nend", "d.il:4: module \\m has no end"),
        ] {
            let text = format!("module \\m\nwire width 2 \\a\n{body}\n");
            assert_eq!(read("d.il", &text).unwrap_err().to_string(), cause);
        }
    }
}
