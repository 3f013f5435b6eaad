//! The fields of a struct of settings as plain numbers, for code that treats them all alike: the
//! plugin's parameters, and tests.

use std::ops::RangeInclusive;

use super::choices::Choice;

/// The values that a field takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Values {
    /// A position in this list.
    List(&'static [&'static str]),
    /// 0 or 1.
    Switch,
    /// A number from the first to the second.
    Range(f32, f32),
}

/// One field of `S`, or one element of a field that is an array.
#[derive(Clone, Copy, Debug)]
pub struct Field<S> {
    /// Its name in the source.
    pub name: &'static str,
    /// Which element this is. It is 0 where there is no array.
    pub index: usize,
    /// The values that it takes.
    pub values: Values,
    length: usize,
    get: fn(&S, usize) -> f32,
    set: fn(&mut S, usize, f32),
}

impl<S: Copy> Field<S> {
    /// Fields are constants, so a panic here stops the build.
    pub(super) const fn new<T: Value>(
        name: &'static str,
        range: &[RangeInclusive<f32>],
        get: fn(&S, usize) -> f32,
        set: fn(&mut S, usize, f32),
    ) -> Self {
        let values = match (T::VALUES, range) {
            (Some(values), []) => values,
            (None, [range]) => Values::Range(*range.start(), *range.end()),
            _ => panic!("a number needs a range, and a list or a switch takes none"),
        };
        Self { name, index: 0, values, length: T::LENGTH, get, set }
    }

    /// An element of the array.
    ///
    /// # Panics
    /// If the array is not that long.
    #[must_use]
    pub const fn at(self, index: usize) -> Self {
        assert!(index < self.length, "the field has no such element");
        Self { index, ..self }
    }

    pub(super) fn elements(self) -> impl Iterator<Item = Self> {
        (0..self.length).map(move |index| self.at(index))
    }

    /// Its value.
    #[must_use]
    pub fn get(&self, settings: &S) -> f32 {
        (self.get)(settings, self.index)
    }

    /// Stores the nearest value of the field's type, even one outside its range.
    pub fn set(&self, settings: &mut S, number: f32) {
        (self.set)(settings, self.index, number);
    }
}

/// A type that a field can have. Only an array uses `index`.
pub(super) trait Value: Copy {
    /// None for a number, whose range is the field's own.
    const VALUES: Option<Values>;
    const LENGTH: usize = 1;

    fn get(&self, index: usize) -> f32;
    fn set(&mut self, index: usize, number: f32);

    /// Brings a number into its range, and makes NaN the default.
    #[inline]
    fn clamp_to(&mut self, values: Values, default: &Self) {
        let Values::Range(min, max) = values else { return };
        for index in 0..Self::LENGTH {
            let number = self.get(index);
            self.set(index, if number.is_nan() { default.get(index) } else { number.clamp(min, max) });
        }
    }
}

impl Value for f32 {
    const VALUES: Option<Values> = None;

    fn get(&self, _: usize) -> f32 {
        *self
    }

    fn set(&mut self, _: usize, number: f32) {
        *self = number;
    }
}

impl Value for u8 {
    const VALUES: Option<Values> = None;

    fn get(&self, _: usize) -> f32 {
        (*self).into()
    }

    fn set(&mut self, _: usize, number: f32) {
        *self = number.round() as Self;
    }
}

impl Value for bool {
    const VALUES: Option<Values> = Some(Values::Switch);

    fn get(&self, _: usize) -> f32 {
        (*self).into()
    }

    fn set(&mut self, _: usize, number: f32) {
        *self = number >= 0.5;
    }
}

impl<T: Choice> Value for T {
    const VALUES: Option<Values> = Some(Values::List(T::NAMES));

    fn get(&self, _: usize) -> f32 {
        T::ALL.iter().position(|value| value == self).unwrap_or(0) as f32
    }

    fn set(&mut self, _: usize, number: f32) {
        *self = T::ALL[(number.round() as usize).min(T::ALL.len() - 1)];
    }
}

impl<T: Value, const N: usize> Value for [T; N] {
    const VALUES: Option<Values> = T::VALUES;
    const LENGTH: usize = N;

    fn get(&self, index: usize) -> f32 {
        self[index].get(0)
    }

    fn set(&mut self, index: usize, number: f32) {
        self[index].set(0, number);
    }
}
