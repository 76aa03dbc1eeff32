//! The way back from `read_slang`'s packing of unpacked arrays: the leftmost element is the most
//! significant. Where a bound is no plain number, the simulator is left to work it out.

use std::ops::Range;

use super::source::bounds;

/// An unpacked array, by its ranges as the source spells them, in a word of this width.
pub(super) struct Packed<'a> {
    pub(super) ranges: &'a [String],
    pub(super) width: usize,
}

impl Packed<'_> {
    /// The indices and the bits of each element, from the least significant. `None` unless all
    /// bounds are plain numbers that fit the width.
    pub(super) fn elements(&self) -> Option<Vec<(String, Range<usize>)>> {
        let mut indices = vec![String::new()];
        for range in self.ranges {
            let (left, right) = bounds(range)?;
            let size = usize::try_from((left - right).abs() + 1).ok()?;
            indices.len().checked_mul(size).filter(|&count| self.width.is_multiple_of(count))?;
            let own =
                (0..size as i64).map(|from_right| right + from_right * (left - right).signum());
            let longer = |outer| own.clone().map(move |index| format!("{outer}[{index}]"));
            indices = indices.into_iter().flat_map(longer).collect();
        }
        let width = self.width / indices.len();
        Some((0..).zip(indices).map(|(at, own)| (own, at * width..(at + 1) * width)).collect())
    }

    /// Loops over all elements, an element's indices within them, and its place from the least
    /// significant. `declare` is the type of the loops' variables.
    pub(super) fn loops(
        &self,
        declare: &str,
        bounds: impl Fn(usize) -> [String; 3],
    ) -> [String; 3] {
        let (mut loops, mut indices, mut place) = (String::new(), String::new(), "0".to_owned());
        for at in 0..self.ranges.len() {
            let [size, right, step] = bounds(at);
            loops += &format!("for ({declare} i{at} = 0; i{at} < {size}; i{at}++) ");
            indices += &format!("[{right} + i{at} * {step}]");
            place = format!("({place} * {size} + i{at})");
        }
        [loops, indices, place]
    }

    /// Declares an array of this shape, whose elements follow the bits of `word`.
    pub(super) fn net(&self, name: &str, word: &str) -> [String; 2] {
        let bounds = |at: usize| match self.ranges[at]
            .rsplit_once(':')
            .filter(|own| !own.0.ends_with(':'))
        {
            None => [
                format!("({})", self.ranges[at]),
                format!("({}) - 1", self.ranges[at]),
                "-1".into(),
            ],
            Some((left, right)) => {
                let step = format!("(({left}) > ({right}) ? 1 : -1)");
                [format!("((({left}) - ({right})) * {step} + 1)"), format!("({right})"), step]
            }
        };
        let sizes: String =
            (0..self.ranges.len()).map(|at| format!(" / {}", bounds(at)[0])).collect();
        let (width, ranges) = (format!("({}{sizes})", self.width), self.ranges.join("]["));
        let [loops, indices, place] = self.loops("genvar", bounds);
        [
            format!("wire [{width} - 1:0] {name} [{ranges}];"),
            format!("{loops}assign {name}{indices} = {word} >> {place} * {width};"),
        ]
    }
}
