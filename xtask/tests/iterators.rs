//! Compares the iterators of every crate with a plain list, under random sequences of `next`,
//! `nth`, `fold` and `size_hint`, on both valid and corrupt bytes.

use std::fmt::Debug;

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(30, 24)).tests(250).quickcheck(property);
}

/// A sequence of calls: `None` is `next()`, and `Some(n)` is `nth(n)`. The remaining items are then
/// consumed with `fold`.
#[derive(Clone, Debug)]
struct Steps(Vec<Option<usize>>);

impl Arbitrary for Steps {
    fn arbitrary(g: &mut Gen) -> Self {
        let max = *g.choose(&[3, 30, 140, 600, 5000]).unwrap();
        let step = |g: &mut Gen| match u8::arbitrary(g) {
            0..80 => None,
            80 => Some(usize::MAX),
            _ => Some(u32::arbitrary(g) as usize % max),
        };
        Self((0..u8::arbitrary(g) % 60).map(|_| step(g)).collect())
    }
}

/// Sorted, distinct values, whose count is at or near the boundary of a group, chunk or block.
#[derive(Clone, Debug)]
struct Values(Vec<u32>);

impl Arbitrary for Values {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut rng = fastrand::Rng::with_seed(u64::arbitrary(g));
        let len = g.choose(&[0, 10, 126, 254, 700, 1023, 9000]).unwrap() + rng.usize(..5);
        let max_gap = *g.choose(&[1, 3, 200, 90_000]).unwrap();
        let mut last = u32::MAX;
        let gaps = std::iter::repeat_with(|| rng.u32(1..=max_gap)).take(len);
        Self(Vec::from_iter(gaps.map(|gap| {
            last = last.wrapping_add(gap);
            last
        })))
    }
}

fn assert_matches_model<T: Clone + Debug + PartialEq>(
    mut ours: impl Iterator<Item = T>,
    model: &[T],
    steps: &Steps,
) {
    let mut model = model.iter().cloned();
    for &step in &steps.0 {
        match step {
            None => assert_eq!(ours.next(), model.next()),
            Some(n) => assert_eq!(ours.nth(n), model.nth(n)),
        }
        let (min, max) = ours.size_hint();
        assert!(min <= model.len());
        assert!(max.is_none_or(|max| model.len() <= max));
    }
    assert_eq!(ours.fold(Vec::new(), push), Vec::from_iter(model));
}

fn push<T>(mut all: Vec<T>, item: T) -> Vec<T> {
    all.push(item);
    all
}

/// Checks that a fallible iterator ends after its first error. The model is what repeated calls of
/// `next` return. If `can_skip` is set, `nth` may jump over corrupt data without reporting it.
fn ends_after_an_error<T: Copy + Debug + PartialEq, E: Debug, I: Iterator<Item = Result<T, E>>>(
    open: impl Fn() -> I,
    can_skip: bool,
    steps: &Steps,
) {
    let model = Vec::from_iter(open().map(Result::ok).take(1 << 20));
    assert!(model.iter().rev().skip(1).all(Option::is_some), "an error is the last item");
    let is_corrupt = model.last() == Some(&None);
    let agrees = |index: usize, item: Option<Option<T>>| match (model.get(index), item) {
        (Some(Some(expected)), Some(Some(value))) => *expected == value,
        (_, Some(None)) => is_corrupt,
        (Some(Some(_)), None) => false,
        (_, None) => can_skip || !is_corrupt,
        (_, Some(Some(_))) => can_skip && is_corrupt,
    };
    let mut ours = open();
    let mut index = 0usize;
    let mut has_ended = false;
    for &step in &steps.0 {
        let item = step.unwrap_or(0);
        index = index.saturating_add(item);
        let item = if step.is_none() { ours.next() } else { ours.nth(item) }.map(Result::ok);
        assert!(
            if has_ended { item.is_none() } else { agrees(index, item) },
            "{item:?} at {index}"
        );
        has_ended |= item.flatten().is_none();
        index = index.saturating_add(1);
        assert!(!has_ended || ours.size_hint().0 == 0);
    }
    let (min, max) = ours.size_hint();
    let rest = ours.map(Result::ok).fold(Vec::new(), push);
    assert!(min <= rest.len());
    assert!(max.is_none_or(|max| rest.len() <= max));
    assert!(!has_ended || rest.is_empty());
    assert!(rest.iter().rev().skip(1).all(Option::is_some));
    assert!(rest.iter().zip(0..).all(|(&item, at)| agrees(index + at, Some(item))));
    assert!(has_ended || is_corrupt || index + rest.len() == model.len());
}

/// Flips one bit, chosen by the seed in `flip`, if there is one.
fn damage(mut bytes: Vec<u8>, flip: Option<u32>) -> Vec<u8> {
    if let Some(flip) = flip {
        let bit = fastrand::Rng::with_seed(flip.into()).usize(..8 * bytes.len());
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
    bytes
}

#[test]
fn ncrlite_iterators() {
    fn property(Values(values): Values, steps: Steps, flip: Option<u32>, density: u8) {
        let values = Vec::from_iter(values.into_iter().map(u64::from));
        let bytes = ncrlite::encode(&values).unwrap();
        let density = ncrlite::Density::every([1, 36, 200, 4096][usize::from(density % 4)]);
        let view = ncrlite::Options::default().density(density).view(&bytes).unwrap();
        assert_matches_model(view.iter(), &values, &steps);
        let middle = values.len() / 2;
        assert_matches_model(
            view.iter_from(values.get(middle).copied().unwrap_or(0)),
            &values[middle..],
            &steps,
        );
        for stride in [2, 25, 300] {
            let some = Vec::from_iter(values.iter().copied().step_by(stride));
            let other = ncrlite::View::from_owner(ncrlite::encode(&some).unwrap()).unwrap();
            assert_matches_model(view.intersection(&other), &some, &steps);
            let ranks = view.rank_each(&some);
            assert!(view.select_each(&ranks).into_iter().flatten().eq(some));
        }
        let bytes = damage(bytes, flip);
        if ncrlite::Decoder::<_, u64>::new(&bytes[..])
            .is_ok_and(|decoder| decoder.total() < 1 << 20)
        {
            ends_after_an_error(
                || ncrlite::Decoder::<_, u64>::new(&bytes[..]).unwrap(),
                false,
                &steps,
            );
        }
    }
    check(property as fn(_, _, _, _));
}

#[test]
fn pfor_iterators() {
    fn property(Values(values): Values, steps: Steps, flip: Option<u32>, choice: u8) {
        use pfor::{Mode, lucene};
        let mode = [Mode::Delta, Mode::Frame, Mode::Plain][usize::from(choice / 2 % 3)];
        let bytes = match choice % 2 {
            0 => pfor::Options::default().mode(mode).encode(&values),
            _ => lucene::Options::new(lucene::Variant::Lucene84).mode(mode).encode(&values),
        };
        let bytes = bytes.unwrap();
        let list = pfor::List::<u32>::new(&bytes).unwrap();
        let model = Vec::from_iter(values.iter().copied().map(Ok));
        assert_matches_model(list.iter(), &model, &steps);
        assert_matches_model(list.into_iter(), &model, &steps);
        let packed = pfor::Linear::pack(&values, 31).unwrap();
        assert_matches_model(
            pfor::Linear::new(&packed, 31, values.len()).unwrap().iter(),
            &values,
            &steps,
        );
        let bytes = damage(bytes, flip);
        if let Ok(list) = pfor::List::<u32>::new(&bytes) {
            ends_after_an_error(|| list.cursor(), true, &steps);
        }
        if pfor::Decoder::<_, u32>::new(&bytes[..]).is_ok() {
            ends_after_an_error(
                || pfor::Decoder::<_, u32>::new(&bytes[..]).unwrap(),
                false,
                &steps,
            );
        }
    }
    check(property as fn(_, _, _, _));
}

#[test]
fn column_iterators() {
    fn property(Values(mut values): Values, steps: Steps, flip: Option<u32>, choice: u8) {
        if choice.is_multiple_of(8) {
            values = values.repeat(8);
        }
        let goal = [column::Goal::Fast, column::Goal::Small][usize::from(choice / 8 % 2)];
        let bytes = column::Options::default().goal(goal).encode(&values);
        let model = Vec::from_iter(values.into_iter().map(Ok));
        let view = column::View::<u32>::new(&bytes).unwrap();
        assert_matches_model(view.iter(), &model, &steps);
        assert_matches_model(view.into_iter(), &model, &steps);
        let bytes = damage(bytes, flip);
        if let Ok(view) = column::View::<u32>::new(&bytes) {
            ends_after_an_error(|| view.cursor(), true, &steps);
        }
        let open = || column::Decoder::<_, u32>::new(&bytes[..]);
        if open().is_ok() {
            ends_after_an_error(|| open().unwrap(), false, &steps);
        }
    }
    check(property as fn(_, _, _, _));
}

#[test]
fn stepping_ends_after_a_value_that_does_not_fit() {
    let bytes = pfor::encode(&[-1i32]);
    let list = pfor::List::<u32>::new(&bytes).unwrap();
    assert!(matches!(Vec::from_iter(list.cursor().step_by(2).take(5))[..], [Err(_)]));
}

#[test]
fn quick4_iterators() {
    fn property(Values(mut values): Values, steps: Steps, flip: Option<u32>, pushed: u8) {
        values.reverse();
        let bytes = quick4::encode(&values);
        assert_matches_model(quick4::View::<u32>::new(&bytes).unwrap().iter(), &values, &steps);
        let (first, rest) = values.split_at(values.len().saturating_sub(pushed.into()));
        let mut vector = quick4::Vector::from(first);
        rest.iter().for_each(|&value| vector.push(value));
        assert_eq!(vector.to_bytes(), bytes);
        assert_matches_model(vector.iter(), &values, &steps);
        assert_matches_model(vector.into_iter(), &values, &steps);

        let model =
            Vec::from_iter([&values[..]].into_iter().chain(values.chunks(37)).map(Vec::from));
        let lists = quick4::Lists::<u32>::from_iter(&model);
        assert_matches_model(lists.get(0).unwrap(), &values, &steps);
        assert_matches_model(Collected(lists.iter()), &model, &steps);
        let backwards = Vec::from_iter(model.iter().rev().cloned());
        assert_matches_model(Collected((&lists).into_iter().rev()), &backwards, &steps);
        let bytes = damage(bytes, flip);
        if quick4::Decoder::<_, u32>::new(&bytes[..]).is_ok() {
            ends_after_an_error(
                || quick4::Decoder::<_, u32>::new(&bytes[..]).unwrap(),
                false,
                &steps,
            );
        }
    }
    check(property as fn(_, _, _, _));
}

/// Like `map(Vec::from_iter)`, but forwards `nth` to the inner iterator, which `map` does not.
struct Collected<I>(I);

impl<I: Iterator<Item: Iterator<Item = u32>>> Iterator for Collected<I> {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        self.0.next().map(Vec::from_iter)
    }

    fn nth(&mut self, n: usize) -> Option<Vec<u32>> {
        self.0.nth(n).map(Vec::from_iter)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

#[test]
fn pathdict_iterators() {
    fn property(Values(values): Values, steps: Steps) {
        let paths = values.iter().take(300).map(|value| format!("/{}/{}", value % 7, value % 100));
        let mut paths = Vec::from_iter(paths);
        paths.sort();
        paths.dedup();
        let set = pathdict::PathSet::new(&pathdict::encode(&paths).unwrap()).unwrap();
        assert_matches_model(set.iter(), &paths, &steps);
        assert_matches_model(set.into_iter(), &paths, &steps);
    }
    check(property as fn(_, _));
}
