//! Writes YAML that readers of versions 1.1 and 1.2 take to mean the same.
//!
//! YAML 1.1 reads a bare `no` as false and `12:30` as 750, and `serde_yaml_ng` cannot be told to
//! quote them. JSON's scalars mean the same in both versions, so this lays JSON out in YAML's block
//! style, and takes the quotes off a string only where no reader could mistake it.

use serde::Serialize;

/// The words that some reader takes for a truth value, a number or nothing, in any case.
const RESERVED: [&str; 12] =
    ["y", "n", "yes", "no", "on", "off", "true", "false", "null", "nan", "inf", "infinity"];

/// A struct as a document. The keys of its maps must be strings or numbers.
pub(super) fn to_string(value: &impl Serialize) -> serde_json::Result<String> {
    let json = serde_json::to_string(value)?;
    let mut layout = Layout { rest: &json, out: String::with_capacity(json.len() / 2 * 3) };
    layout.value(0, true);
    Ok(layout.out + "\n")
}

struct Layout<'a> {
    /// Valid JSON with no space between its tokens, from the next token on.
    rest: &'a str,
    out: String,
}

impl<'a> Layout<'a> {
    /// A value whose entries belong at this depth. `opens_line` is false after a key.
    fn value(&mut self, depth: usize, opens_line: bool) {
        let token = self.token();
        match token {
            "{" if !self.rest.starts_with('}') => self.mapping(depth, opens_line),
            "[" if !self.rest.starts_with(']') => self.sequence(depth, opens_line),
            _ => {
                self.out.extend((!opens_line).then_some(' '));
                match token {
                    "{" | "[" => {
                        let close = self.token();
                        self.out.extend([token, close]);
                    }
                    _ => self.scalar(token, depth),
                }
            }
        }
    }

    fn mapping(&mut self, depth: usize, mut opens_line: bool) {
        loop {
            if !std::mem::take(&mut opens_line) {
                self.new_line(depth);
            }
            let key = self.token();
            match &key[1..key.len() - 1] {
                text if is_plain(text) || text.parse::<u64>().is_ok() => self.out += text,
                _ => self.quoted(key),
            }
            let colon = self.token();
            self.out += colon;
            // The dashes of a sequence stand right under its key.
            self.value(depth + usize::from(!self.rest.starts_with('[')), false);
            if self.token() != "," {
                return;
            }
        }
    }

    fn sequence(&mut self, depth: usize, mut opens_line: bool) {
        loop {
            if !std::mem::take(&mut opens_line) {
                self.new_line(depth);
            }
            self.out += "- ";
            self.value(depth + 1, true);
            if self.token() != "," {
                return;
            }
        }
    }

    fn scalar(&mut self, token: &str, depth: usize) {
        match token.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            None => self.out += token,
            Some(text) if is_plain(text) => self.out += text,
            Some(text) => match simple_lines(text) {
                None => self.quoted(token),
                Some(lines) => {
                    self.out.push('|');
                    for line in lines {
                        self.new_line(if line.is_empty() { 0 } else { depth });
                        self.out += line;
                    }
                }
            },
        }
    }

    /// A JSON string. YAML forbids some more characters, and takes some for line breaks.
    fn quoted(&mut self, token: &str) {
        for c in token.chars() {
            match c {
                '\u{7f}'..='\u{9f}'
                | '\u{2028}'
                | '\u{2029}'
                | '\u{feff}'
                | '\u{fffe}'
                | '\u{ffff}' => self.out += &format!("\\u{:04x}", u32::from(c)),
                _ => self.out.push(c),
            }
        }
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", depth));
    }

    fn token(&mut self) -> &'a str {
        let bytes = self.rest.as_bytes();
        let length = match bytes[0] {
            b'{' | b'}' | b'[' | b']' | b',' | b':' => 1,
            b'"' => {
                let mut end = 1;
                while bytes[end] != b'"' {
                    end += 1 + usize::from(bytes[end] == b'\\');
                }
                end + 1
            }
            _ => bytes.iter().take_while(|byte| !b",}]".contains(byte)).count(),
        };
        let token;
        (token, self.rest) = self.rest.split_at(length);
        token
    }
}

/// Whether the inside of a JSON string is ASCII that can be seen, with no escape.
fn is_simple(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\')
}

fn is_plain(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
        && is_simple(text)
        && !text.ends_with([' ', ':'])
        && !text.as_bytes().windows(2).any(|pair| matches!(pair, b": " | b" #"))
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// The lines of a JSON string that can be written as a literal block, such as a witness.
fn simple_lines(text: &str) -> Option<impl Iterator<Item = &str>> {
    let body = text.strip_suffix("\\n")?;
    let lines = body.split("\\n");
    let has_firm_ends = body.starts_with(|c: char| c.is_ascii_alphanumeric())
        && body.ends_with(|c: char| c.is_ascii_graphic())
        && !body.ends_with("\\n");
    // A backslash that is itself escaped leaves one behind, so its line is not simple.
    (has_firm_ends && lines.clone().all(is_simple)).then_some(lines)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::to_string;

    #[test]
    fn what_yaml_1_1_would_take_for_another_type_is_quoted() {
        let others = "no No NO y N on Off yes ~ null true 12:30 1:2:3.5 0o7 017 0b1 1_000 .5 1e3 \
                      .inf -.INF .NaN 2001-12-14 2001-12-14t21:59:43 = << +1";
        for text in others.split(' ') {
            assert_eq!(to_string(&json!({"k": text})).unwrap(), format!("k: \"{text}\"\n"));
        }
    }

    #[test]
    fn the_layout_is_yamls_usual_one() {
        let value = json!({
            "a": {"b": null, "c": []},
            "d": [{"e": "top.x[1]", "f": {"g": 0.5}}, "some words"],
            "h": {"3": "1\nb3\n\n.\n"},
            "i": {},
        });
        let usual = serde_yaml_ng::to_string(&value).unwrap().replace("'3'", "3");
        assert_eq!(to_string(&value).unwrap(), usual);
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5_000))]

        #[test]
        fn any_text_is_read_back(
            text in "[an1 :#\\\\\"'\n\n\t.-]{0,6}\n?|a[ -~]{0,4}|[a\0-\u{a0}\u{2028}\u{feff}\u{ffff}😀]{0,4}"
        ) {
            let value = json!({"a": text, "b": [text, {"c": text}], "d": {format!("{text}."): 1}});
            let yaml = to_string(&value).unwrap();
            prop_assert_eq!(serde_yaml_ng::from_str::<Value>(&yaml).unwrap(), value, "{}", yaml);
        }
    }
}
