//! Verilog's expressions over unsigned values, in a logic of three values: one that is not known leaves
//! a result unknown, unless the other operands decide it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::rtl) enum Expression {
    Unknown,
    /// With the bits that are `x`, `z` or `?`.
    Literal(Number, u128),
    Name(String),
    /// An operator as it is written. `[]`, `:`, `+:` and `-:` select, `{}` joins, `{{}}` repeats and `?` chooses.
    Apply(String, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::rtl) struct Number {
    pub(in crate::rtl) value: u128,
    pub(in crate::rtl) width: usize,
}

/// The values of names in the steps of a trace.
pub(in crate::rtl) trait Values {
    /// With the index of its lowest bit, unless its indices ascend.
    fn name(&self, name: &str, step: usize) -> Option<(Number, Option<i64>)>;

    fn element(&self, name: &str, address: u128, step: usize) -> Option<Number>;
}

impl Number {
    pub(in crate::rtl) fn new(value: u128, width: usize) -> Option<Self> {
        (1..=128)
            .contains(&width)
            .then(|| Self { value: value & u128::MAX >> (128 - width), width })
    }

    fn truth(is_true: bool) -> Option<Self> {
        Self::new(is_true.into(), 1)
    }
}

impl Expression {
    /// Such as `12`, `4'b1?01` or `'0`.
    pub(in crate::rtl) fn literal(text: &str) -> Self {
        let text = text.replace(['_', ' '], "").to_lowercase();
        let parse = || {
            let Some((width, rest)) = text.split_once('\'') else {
                return Some(Self::Literal(Number::new(text.parse().ok()?, 32)?, 0));
            };
            let (base, digits) = rest.trim_start_matches('s').split_at_checked(1)?;
            let radix = match base {
                "b" => 2,
                "o" => 8,
                "d" => 10,
                "h" => 16,
                _ => return Some(Self::Literal(Number::new(0, 1).filter(|_| base == "0")?, 0)),
            };
            let (is_open, most) =
                (|digit| "xz?".contains(digit), char::from_digit(radix - 1, radix)?);
            let open = String::from_iter(
                digits.chars().map(|digit| if is_open(digit) { most } else { '0' }),
            );
            let [value, open] = [digits.replace(is_open, "0"), open]
                .map(|own| u128::from_str_radix(&own, radix).ok());
            Some(Self::Literal(Number::new(value?, width.parse().unwrap_or(32))?, open?))
        };
        parse().unwrap_or(Self::Unknown)
    }

    pub(in crate::rtl) fn holds(&self, values: &dyn Values, step: usize) -> Option<bool> {
        Some(self.value(values, step)?.value != 0)
    }

    pub(in crate::rtl) fn value(&self, values: &dyn Values, step: usize) -> Option<Number> {
        self.widened(values, step, 0)
    }

    /// Its value where what stands around it has some width.
    fn widened(&self, values: &dyn Values, step: usize, around: usize) -> Option<Number> {
        let (operator, operands) = match self {
            Self::Literal(number, 0) => return Some(*number),
            Self::Unknown | Self::Literal(..) => return None,
            Self::Name(name) => return Some(values.name(name, step)?.0),
            Self::Apply(operator, operands) => (operator.as_str(), operands.as_slice()),
        };
        let own = |operand: &Self| operand.value(values, step);
        match (operator, operands) {
            ("$past", [a]) => a.value(values, step.checked_sub(1)?),
            ("$past", [a, steps]) => {
                a.value(values, step.checked_sub(own(steps)?.value.try_into().ok()?)?)
            }
            ("?", [test, a, b]) => {
                if test.holds(values, step)? { a } else { b }.widened(values, step, around)
            }
            ("&&" | "||" | "inside", _) => {
                let deciding = operator != "&&";
                let each = Vec::from_iter(operands.iter().map(|own| own.holds(values, step)));
                let is_decided = each.contains(&Some(deciding));
                Number::truth(is_decided == deciding)
                    .filter(|_| is_decided || !each.contains(&None))
            }
            ("{{}}", [count, part]) => {
                let (count, part) = (own(count)?.value.min(129) as usize, own(part)?);
                Number::new(
                    (0..count).fold(0, |high: u128, _| {
                        high.unbounded_shl(part.width as u32) | part.value
                    }),
                    count * part.width,
                )
            }
            ("{}", _) => operands.iter().try_fold(Number { value: 0, width: 0 }, |high, low| {
                let low = own(low)?;
                Number::new(
                    high.value.unbounded_shl(low.width as u32) | low.value,
                    high.width + low.width,
                )
            }),
            ("[]" | ":" | "+:" | "-:", [base, indices @ ..]) => {
                let (first, last) = (own(indices.first()?)?.value, own(indices.last()?)?.value);
                base.select(operator, (first, last), values, step)
            }
            ("==?", [a, Self::Literal(b, open)]) => {
                Number::truth((own(a)?.value ^ b.value) & !open == 0)
            }
            ("~" | "-" | "+", [a]) => {
                let Number { value, width } = a.widened(values, step, around)?;
                let result = if operator == "~" {
                    !value
                } else if operator == "-" {
                    value.wrapping_neg()
                } else {
                    value
                };
                Number::new(result, width.max(around))
            }
            (_, [a]) => reduce(operator, own(a)?),
            ("<<" | ">>", [a, b]) => {
                let (a, distance) =
                    (a.widened(values, step, around)?, own(b)?.value.min(128) as u32);
                let shift =
                    if operator == "<<" { u128::unbounded_shl } else { u128::unbounded_shr };
                Number::new(shift(a.value, distance), a.width.max(around))
            }
            (_, [a, b]) => {
                let compares = operator.contains(['=', '<', '>']);
                let widths = [a, b].map(|own| own.width(values, step));
                let width = widths[0]?.max(widths[1]?).max(if compares { 0 } else { around });
                combine(
                    operator,
                    a.widened(values, step, width)?.value,
                    b.widened(values, step, width)?.value,
                    width,
                )
            }
            _ => None,
        }
    }

    /// Its own width. Unlike two evaluations at each level, this keeps the time polynomial.
    fn width(&self, values: &dyn Values, step: usize) -> Option<usize> {
        match self {
            Self::Apply(operator, operands)
                if operands.len() == 2 && ARITHMETIC.contains(&operator.as_str()) =>
            {
                Some(operands[0].width(values, step)?.max(operands[1].width(values, step)?))
            }
            Self::Apply(operator, operands) if operands.len() == 2 && operator.contains('=') => {
                Some(1)
            }
            _ => Some(self.value(values, step)?.width),
        }
    }

    fn select(
        &self,
        operator: &str,
        (first, last): (u128, u128),
        values: &dyn Values,
        step: usize,
    ) -> Option<Number> {
        let (word, offset) = match self {
            Self::Name(name) => {
                match values.element(name, first, step).filter(|_| operator == "[]") {
                    Some(element) => return Some(element),
                    None => values.name(name, step)?,
                }
            }
            _ => (self.value(values, step)?, Some(0)),
        };
        let (lowest, width) = match operator {
            "+:" => (first, last),
            "-:" => (first.checked_add(1)?.checked_sub(last)?, last),
            _ => (last, first.checked_sub(last)?.checked_add(1)?),
        };
        let lowest = usize::try_from(i64::try_from(lowest).ok()?.checked_sub(offset?)?).ok()?;
        let width = usize::try_from(width)
            .ok()
            .filter(|&width| lowest.saturating_add(width) <= word.width)?;
        Number::new(word.value.unbounded_shr(lowest as u32), width)
    }
}

const ARITHMETIC: [&str; 6] = ["+", "-", "*", "&", "|", "^"];

fn reduce(operator: &str, Number { value, width }: Number) -> Option<Number> {
    let ones = value.count_ones() as usize;
    let result = match operator.trim_start_matches('~') {
        "!" => ones == 0,
        "&" => ones == width,
        "|" => ones > 0,
        "^" => ones % 2 == 1,
        _ => return None,
    };
    Number::truth(result != operator.starts_with('~'))
}

fn combine(operator: &str, a: u128, b: u128, width: usize) -> Option<Number> {
    match operator {
        "==" | "===" | "==?" => Number::truth(a == b),
        "!=" | "!==" => Number::truth(a != b),
        "<" => Number::truth(a < b),
        "<=" => Number::truth(a <= b),
        ">" => Number::truth(a > b),
        ">=" => Number::truth(a >= b),
        "+" => Number::new(a.wrapping_add(b), width),
        "-" => Number::new(a.wrapping_sub(b), width),
        "*" => Number::new(a.wrapping_mul(b), width),
        "&" => Number::new(a & b, width),
        "|" => Number::new(a | b, width),
        "^" => Number::new(a ^ b, width),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `a` is a byte that counts the steps down from 255, and nothing else is known.
    struct Counter;

    impl Values for Counter {
        fn name(&self, name: &str, step: usize) -> Option<(Number, Option<i64>)> {
            Some((Number::new(255 - step as u128, 8).filter(|_| name == "a")?, Some(0)))
        }

        fn element(&self, _: &str, _: u128, _: usize) -> Option<Number> {
            None
        }
    }

    /// Each operator takes the two operands before it.
    fn holds(postfix: &str) -> Option<bool> {
        let mut stack = Vec::new();
        for word in postfix.split(' ') {
            let expression = match word.as_bytes()[0] {
                b'0'..=b'9' => Expression::literal(word),
                b'a'..=b'z' => Expression::Name(word.into()),
                _ => Expression::Apply(word.into(), stack.split_off(stack.len() - 2)),
            };
            stack.push(expression);
        }
        stack[0].holds(&Counter, 1)
    }

    #[test]
    fn widths_and_unknown_values_follow_verilog() {
        assert_eq!(holds("a 8'd2 + 8'd0 =="), Some(true));
        assert_eq!(holds("a 8'd2 + 0 =="), Some(false));
        assert_eq!(holds("a 1 $past 8'hf_f =="), Some(true));
        assert_eq!(holds("a 8'b1???_???0 ==?"), Some(true));
        assert_eq!(holds("a 8'b1???_???0 =="), None);
        assert_eq!(holds("b a 0 [] &&"), Some(false));
        assert_eq!(holds("b a 1 [] &&"), None);
        assert_eq!(holds("a 8 []"), None);
    }
}
