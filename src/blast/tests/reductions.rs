//! Solved relations, narrowed words and flattened arrays, against models that have none.

use fastrand::Rng;

use crate::format::btor2::samples::{Text, pick};
use crate::word::Functional;
use crate::word::narrow::narrow_widths;
use crate::{Cancel, Engine, Limits, Model, Options, check};

const STEPS: usize = 5;

/// For each of the first steps, whether the model can fail in it. Each failure has been replayed.
fn failures(text: &Text, simplify: bool) -> Vec<bool> {
    let model = Model::from_reader("test", text.text.as_bytes(), &Limits::default()).unwrap();
    let fails_in = |skip| {
        let options = Options {
            engine: Engine::Bmc,
            skip,
            depth: Some(skip + 1),
            simplify,
            ..Options::default()
        };
        !check(&model, &options, &Cancel::new(), |_| ()).unwrap().witnesses.is_empty()
    };
    (0..STEPS).map(fails_in).collect()
}

fn number(text: &mut Text, width: usize, value: i64) -> i64 {
    let sort = text.sort(width);
    text.line(format!("constd {sort} {value}"))
}

/// A program whose steps are a random formula over states, next states and temporaries.
fn relation(rng: &mut Rng) -> Text {
    let mut text = Text::default();
    let [states, nexts, temporaries] =
        ["state", "input", "input"].map(|keyword| [(); 3].map(|()| text.op(keyword, 2, &[])));
    let mut words = [states, nexts, temporaries].concat();
    words.extend([0, 1, 3].map(|value| number(&mut text, 2, value)));
    for _ in 0..4 {
        let operands = [pick(rng, &words), pick(rng, &words)];
        words.push(text.op(pick(rng, &["add", "xor"]), 2, &operands));
    }
    let mut parts = vec![text.op("input", 1, &[])];
    for _ in 0..14 {
        let (a, b) = (pick(rng, &[nexts, nexts, temporaries, states].concat()), pick(rng, &words));
        parts.push(text.op(pick(rng, &["eq", "eq", "eq", "eq", "ult", "neq"]), 1, &[a, b]));
    }
    while parts.len() > 1 {
        let (a, b) = (parts.swap_remove(rng.usize(..parts.len())), pick(rng, &parts));
        let whole = text.op(
            pick(rng, &["and", "and", "and", "or"]),
            1,
            &[a * pick(rng, &[1, 1, 1, 1, 1, -1]), b],
        );
        parts.retain(|&part| part != b || rng.u32(..8) == 0);
        parts.push(whole);
    }
    let (zero, mut bad) = (number(&mut text, 2, 0), number(&mut text, 1, 1));
    for (state, next) in states.into_iter().zip(nexts) {
        text.op("init", 2, &[state, zero]);
        text.op("next", 2, &[state, next]);
        let (read, value) =
            (pick(rng, &[state, state, state, state, next]), number(&mut text, 2, rng.i64(0..4)));
        let has = text.op("eq", 1, &[read, value]);
        bad = text.op("and", 1, &[bad, has]);
    }
    if rng.bool() {
        let (valid, started, no) =
            (text.op("state", 1, &[]), text.op("state", 1, &[]), number(&mut text, 1, 0));
        let kept = text.op("and", 1, &[valid, parts[0]]);
        let next = text.op("or", 1, &[kept, pick(rng, &[-started, -started, no, -valid])]);
        let yes = number(&mut text, 1, 1);
        for (keyword, operands) in
            [("init", [started, no]), ("next", [started, yes]), ("next", [valid, next])]
        {
            text.op(keyword, 1, &operands);
        }
        bad = text.op("and", 1, &[bad, valid]);
    } else {
        text.line(format!("constraint {}", parts[0]));
    }
    text.line(format!("bad {bad}"));
    text
}

#[test]
fn a_solved_relation_fails_in_the_same_steps() {
    let (mut solved, mut failing) = (0, 0);
    for seed in 0..300 {
        let text = relation(&mut Rng::with_seed(seed));
        if Functional::of(&text.model()).is_some() {
            let expected = failures(&text, false);
            assert_eq!(failures(&text, true), expected, "seed {seed}\n{}", text.text);
            (solved, failing) = (solved + 1, failing + usize::from(expected[STEPS - 1]));
        }
    }
    assert!(solved > 150 && (30..solved - 30).contains(&failing), "{failing} of {solved}");
}

/// Words that are moved and compared, and now and then ordered or added.
fn moved_words(rng: &mut Rng) -> Text {
    const WIDTH: usize = 8;
    let mut text = Text::default();
    let states = [(); 3].map(|()| text.op("state", WIDTH, &[]));
    let constants = [(); 2].map(|()| number(&mut text, WIDTH, rng.i64(-4..4)));
    let mut words = [&states[..], &[text.op("input", WIDTH, &[])]].concat();
    let (is_ordered, is_within, mut tests) = (rng.bool(), rng.bool(), Vec::new());
    for _ in 0..7 {
        let order = if is_ordered { pick(rng, &["ult", "ugt", "slte", "sgt"]) } else { "eq" };
        let others = if is_within && rng.u32(..4) > 0 { &words[..] } else { &constants };
        let operands = [pick(rng, &words), pick(rng, others)];
        tests.push(text.op(pick(rng, &["neq", order]), 1, &operands));
        let choices =
            [pick(rng, &tests), pick(rng, &words), pick(rng, &[&words[..], &constants].concat())];
        words.push(match rng.u32(..40) {
            0 => text.op("add", WIDTH, &choices[1..]),
            _ => text.op("ite", WIDTH, &choices),
        });
    }
    for state in states {
        text.op("next", WIDTH, &[state, pick(rng, &words)]);
        if rng.bool() {
            text.op("init", WIDTH, &[state, pick(rng, &constants)]);
        }
    }
    let bad = tests
        .into_iter()
        .reduce(|all, test| text.op("and", 1, &[all, test * pick(rng, &[1, 1, 1, -1])]));
    text.line(format!("bad {}", bad.unwrap()));
    text
}

#[test]
fn narrowed_words_fail_in_the_same_steps() {
    let (mut narrowed, mut failing) = (0, 0);
    for seed in 0..400 {
        let text = moved_words(&mut Rng::with_seed(seed));
        let model = text.model();
        if !narrow_widths(&model, &vec![true; model.nodes.len()]).is_empty() {
            let expected = failures(&text, false);
            assert_eq!(failures(&text, true), expected, "seed {seed}\n{}", text.text);
            (narrowed, failing) = (narrowed + 1, failing + usize::from(expected.contains(&true)));
        }
    }
    assert!(narrowed > 150 && (15..narrowed - 15).contains(&failing), "{failing} of {narrowed}");
}

/// A random model of a grid of two by two bits: as an array of arrays, or with its rows as words.
fn grid(rng: &mut Rng, is_nested: bool) -> Text {
    let mut text = Text::default();
    let bit = text.sort(1);
    let row = if is_nested { text.line(format!("sort array {bit} {bit}")) } else { text.sort(2) };
    let sorts = [bit, row, text.line(format!("sort array {bit} {row}"))];
    let (low, high) = (number(&mut text, 1, 0), number(&mut text, 1, 1));
    let states = sorts.map(|sort| text.typed("state", sort, &[]));
    let mut values = states.map(|state| vec![state]);
    values[0].extend([low, high, text.op("input", 1, &[])]);
    for _ in 0..14 {
        let (level, index) = (rng.usize(1..3), pick(rng, &values[0]));
        let latest = |level: usize, rng: &mut Rng| {
            *values[level]
                .iter()
                .rev()
                .take(3)
                .nth(rng.usize(..values[level].len().min(3)))
                .unwrap()
        };
        let (array, other, element) =
            (latest(level, rng), latest(level, rng), latest(level - 1, rng));
        let mut half = |at: i64| text.op("slice", 1, &[array, at, at]);
        let halves = (level == 1 && !is_nested).then(|| [half(0), half(1)]);
        let (result, value) = match (rng.u32(..7), halves) {
            (0..3, None) => (level - 1, text.typed("read", sorts[level - 1], &[array, index])),
            (0..3, Some([a, b])) => (0, text.op("ite", 1, &[index, b, a])),
            (3..5, None) => (level, text.typed("write", sorts[level], &[array, index, element])),
            (3..5, Some([a, b])) => {
                let halves =
                    [[index, element, b], [index, a, element]].map(|own| text.op("ite", 1, &own));
                (1, text.op("concat", 2, &halves))
            }
            (5, _) => (level, text.typed("ite", sorts[level], &[index, array, other])),
            _ => (0, text.op(pick(rng, &["eq", "neq"]), 1, &[array, other])),
        };
        values[result].push(value);
    }
    let zero = if is_nested { low } else { number(&mut text, 2, 0) };
    if rng.bool() {
        text.typed("init", row, &[states[1], zero]);
    }
    text.typed("init", sorts[2], &[states[2], states[1]]);
    for level in 0..3 {
        text.typed("next", sorts[level], &[states[level], *values[level].last().unwrap()]);
    }
    let bad = text.op("and", 1, &[*values[0].last().unwrap(), -pick(rng, &values[0])]);
    text.line(format!("bad {bad}"));
    text
}

#[test]
fn an_array_of_arrays_fails_in_the_steps_in_which_an_array_of_words_does() {
    let mut failing = 0;
    for seed in 0..200 {
        let [nested, plain] =
            [true, false].map(|is_nested| grid(&mut Rng::with_seed(seed), is_nested));
        let expected = failures(&plain, false);
        assert_eq!(failures(&nested, true), expected, "seed {seed}\n{}", nested.text);
        failing += usize::from(expected.contains(&true));
    }
    assert!((40..160).contains(&failing), "{failing}");
}

#[test]
fn a_long_row_may_be_changed_in_place_but_not_moved() {
    let text = |target: usize| {
        format!(
            "1 sort bitvec 1\n2 sort bitvec 64\n3 sort array 2 1\n4 sort array 2 3\n5 input 2\n\
             6 input 2\n7 zero 1\n8 state 4\n9 init 4 8 7\n10 read 3 8 5\n11 write 3 10 6 -7\n\
             12 write 4 8 {target} 11\n13 next 4 8 12\n14 read 1 10 6\n15 bad 14\n"
        )
    };
    let read = |target| Model::from_reader("test", text(target).as_bytes(), &Limits::default());
    let outcome = check(&read(5).unwrap(), &Options::default(), &Cancel::new(), |_| ()).unwrap();
    assert_eq!(outcome.witnesses[0].step(), 1);
    assert!(
        read(6).unwrap_err().to_string().contains("line 12: this moves or compares a whole row")
    );
}
