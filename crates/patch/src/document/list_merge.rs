//! The three-way merge of a list whose rows are added, removed, changed and moved, and have no lasting name.
//! Base, ours and theirs are as in [`super::merge`].

use std::collections::{HashMap, VecDeque};

/// An item of a list. Two rows may be the same.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    pub id: String,
    pub value: Option<String>,
}

/// What two rows must have in common to be taken for one, given a row and its index.
pub type Likeness = fn(&Row, usize) -> Option<String>;

/// How the rows of one kind of list are merged.
pub struct ListRules {
    /// The ways to recognise a row, the surest first. Rows that both sides have added are one if they are alike in
    /// the first way.
    pub likenesses: &'static [Likeness],
    /// Whether a changed value is a user's own work, and so keeps a row that the other side has removed. A changed id
    /// always keeps it.
    pub is_value_work: bool,
}

/// A row of the merged list, by its index on each side. It is their row, except for the id or value that it takes from ours.
#[derive(Clone, Copy, Debug, Default)]
pub struct Merged {
    pub ours: Option<usize>,
    pub theirs: Option<usize>,
    pub takes_id: bool,
    pub takes_value: bool,
    /// Whether ours has put it here, as a new row or a moved one.
    pub is_placed: bool,
}

impl ListRules {
    /// For each old row, its index among the new ones.
    #[must_use]
    pub fn follow(&self, old: &[Row], new: &[Row]) -> Vec<Option<usize>> {
        let mut indices = vec![None; old.len()];
        let (mut old_left, mut new_left) = ((0..old.len()).collect(), (0..new.len()).collect());
        for &likeness in self.likenesses {
            for (from, to) in pair(likeness, (old, &mut old_left), (new, &mut new_left)) {
                indices[from] = Some(to);
            }
        }
        indices
    }

    /// Where both sides have changed a value, ours holds. Where both have changed an id, both rows stay.
    #[must_use]
    pub fn merge(&self, base: &[Row], ours: &[Row], theirs: &[Row]) -> Vec<Merged> {
        let (in_ours, in_theirs) = (self.follow(base, ours), self.follow(base, theirs));
        let mut list: Vec<Option<Merged>> = (0..theirs.len())
            .map(|index| Some(Merged { theirs: Some(index), ..Merged::default() }))
            .collect();
        let is_work =
            |old: &Row, new: &Row| old.id != new.id || (self.is_value_work && old.value != new.value);
        // A row that is still marked after this loop is new on its side.
        let (mut is_our_new, mut is_their_new) = (vec![true; ours.len()], vec![true; theirs.len()]);
        for (old, indices) in base.iter().zip(in_ours.iter().copied().zip(in_theirs)) {
            match indices {
                (Some(our), Some(their)) => {
                    let takes_id = ours[our].id != old.id && ours[our].id != theirs[their].id;
                    if !takes_id || theirs[their].id == old.id {
                        let value = &ours[our].value;
                        let is_replaced = theirs[their].id != old.id && theirs[their].value != old.value;
                        let takes_value =
                            *value != old.value && *value != theirs[their].value && !is_replaced;
                        list[their] =
                            list[their].map(|row| Merged { ours: Some(our), takes_id, takes_value, ..row });
                        (is_our_new[our], is_their_new[their]) = (false, false);
                    }
                }
                (Some(our), None) => is_our_new[our] = is_work(old, &ours[our]),
                (None, Some(their)) if !is_work(old, &theirs[their]) => {
                    (list[their], is_their_new[their]) = (None, false);
                }
                (None, _) => (),
            }
        }
        let [mut our_new, mut their_new] = [is_our_new, is_their_new]
            .map(|is_new| (0..is_new.len()).filter(|&index| is_new[index]).collect::<Vec<_>>());
        for (our, their) in pair(self.likenesses[0], (ours, &mut our_new), (theirs, &mut their_new)) {
            list[their] = list[their].map(|row| Merged { ours: Some(our), ..row });
        }
        let mut list: Vec<Merged> = list.into_iter().flatten().collect();
        place_ours(&mut list, &our_new, &in_ours.into_iter().flatten().collect::<Vec<_>>());
        list
    }
}

/// Adds our new rows and moves those that we moved. `kept` has our indices of the base's rows, in the base's order.
fn place_ours(list: &mut Vec<Merged>, new: &[usize], kept: &[usize]) {
    let unmoved = longest_rising(kept);
    let has_moved = |row: &mut Merged| {
        row.ours.is_some_and(|our| unmoved.binary_search(&our).is_err() && kept.contains(&our))
    };
    let mut rows: Vec<Merged> = list.extract_if(.., has_moved).collect();
    let new_row = |&our| Merged { ours: Some(our), takes_id: true, takes_value: true, ..Merged::default() };
    rows.extend(new.iter().map(new_row));
    rows.sort_by_key(|row| row.ours);
    for row in rows {
        // What both have added at the end comes in the order of saving, so that theirs keeps its number.
        let is_appended = row.ours > kept.iter().copied().max()
            && row.theirs.is_none()
            && list.iter().all(|other| other.ours < row.ours);
        let before =
            list.iter().enumerate().filter(|(_, other)| other.ours.is_some() && other.ours < row.ours);
        let after_that = before.max_by_key(|(_, other)| other.ours).map_or(0, |(index, _)| index + 1);
        list.insert(if is_appended { list.len() } else { after_that }, Merged { is_placed: true, ..row });
    }
}

/// The longest rising subsequence of these numbers.
fn longest_rising(numbers: &[usize]) -> Vec<usize> {
    // For each length, the index of the lowest number that ends such a run; for each number, the one before it.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::new());
    for (index, &number) in numbers.iter().enumerate() {
        let length = ends.partition_point(|&end| numbers[end] < number);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&index| before[index]);
    let mut run: Vec<usize> = backwards.map(|index| numbers[index]).collect();
    run.reverse();
    run
}

/// Pairs rows that are alike, and takes their indices out of those that are left on each side.
fn pair(
    likeness: Likeness,
    (old, old_left): (&[Row], &mut Vec<usize>),
    (new, new_left): (&[Row], &mut Vec<usize>),
) -> Vec<(usize, usize)> {
    let marks = |rows: &[Row], left: &[usize]| -> Vec<(usize, String)> {
        left.iter().filter_map(|&index| Some((index, likeness(&rows[index], index)?))).collect()
    };
    let (old, new) = (marks(old, old_left), marks(new, new_left));
    // Rows that match at the start and at the end are paired first. So when one of two equal rows has been removed,
    // its neighbours show which.
    let is_alike = |(old, new): &(&(usize, String), &(usize, String))| old.1 == new.1;
    let head = old.iter().zip(&new).take_while(is_alike).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(is_alike).count();
    let ends = old.iter().zip(&new).take(head).chain(old.iter().rev().zip(new.iter().rev()).take(tail));
    let mut pairs: Vec<(usize, usize)> = ends.map(|(old, new)| (old.0, new.0)).collect();
    let mut waiting = HashMap::<&str, VecDeque<usize>>::new();
    for (index, mark) in &new[head..new.len() - tail] {
        waiting.entry(mark).or_default().push_back(*index);
    }
    for (index, mark) in &old[head..old.len() - tail] {
        pairs.extend(waiting.get_mut(mark.as_str()).and_then(VecDeque::pop_front).map(|new| (*index, new)));
    }
    let (mut from, mut to): (Vec<usize>, Vec<usize>) = pairs.iter().copied().unzip();
    for (left, paired) in [(old_left, &mut from), (new_left, &mut to)] {
        paired.sort_unstable();
        left.retain(|index| paired.binary_search(index).is_err());
    }
    pairs
}
