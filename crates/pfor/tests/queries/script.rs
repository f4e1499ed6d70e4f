//! Builds some lists and a query on them from arbitrary bytes, and checks the query against a naive
//! model. The fuzz target `pfor_queries` uses this file too.

use pfor::{Integer, Kernel, List, Mode, Options, Query};

const MODES: [Mode; 6] =
    [Mode::Auto, Mode::Bitmap, Mode::Delta, Mode::Frame, Mode::Plain, Mode::Auto];
/// The query engine's windows start at multiples of this.
const WINDOW: i128 = 1 << 17;

/// The input, which gives zeros after its end.
struct Script<'a>(&'a [u8]);

impl Script<'_> {
    fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.byte()) % choices.len()]
    }

    /// Sorted offsets in a few stretches. Each is a run, runs with gaps, or values at some density, and
    /// most start near the edge of a window. Some lists repeat values.
    fn offsets(&mut self) -> Vec<i128> {
        let mut offsets = Vec::new();
        let mut random = u64::from(self.byte()) | 0x100;
        for _ in 0..self.pick(&[1, 1, 2, 2, 3, 0]) {
            let window = self.pick(&[0, 1, 1, 1, 2, 3, 9000]);
            let mut offset = WINDOW * window - self.pick(&[0, 1, 300, 512, 5000, 40_000]);
            let len = self.pick(&[1, 3, 40, 256, 257, 700, 700, 3000, 9000, 9000]);
            // One value in `rarity` is followed by a gap of up to `max_gap`.
            let (rarity, max_gap) = self.pick(&[
                (1, 1),
                (1, 3),
                (1, 30),
                (1, 300),
                (1, 9000),
                (9, 20),
                (70, 2000),
                (900, 100_000),
            ]);
            for _ in 0..len {
                offsets.push(offset);
                random = random.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ 1;
                offset +=
                    1 + i128::from(if random % rarity == 0 { (random >> 20) % max_gap } else { 0 });
            }
        }
        offsets.sort_unstable();
        match self.pick(&[0, 0, 0, 0, 2, 700]) {
            0 => offsets.dedup(),
            copies => {
                let middle = offsets.get(offsets.len() / 2).copied();
                offsets.extend(std::iter::repeat_n(middle, copies).flatten());
                offsets.sort_unstable();
            }
        }
        offsets
    }

    fn tree(&mut self, leaves: usize, depth: u32) -> Tree {
        let choice = self.byte();
        if depth == 0 || choice.is_multiple_of(8) {
            return Tree::Leaf(usize::from(choice / 8) % leaves);
        }
        let count = self.pick(&[2, 2, 2, 3, 4, 1]);
        let depths = Vec::from_iter((0..count).map(|_| self.pick(&[0, 0, depth - 1])));
        let operands = depths.into_iter().map(|depth| self.tree(leaves, depth)).collect();
        Tree::Node(
            [Operator::And, Operator::Or, Operator::AndNot][usize::from(choice / 8 % 3)],
            operands,
        )
    }
}

#[derive(Clone, Copy, Debug)]
enum Operator {
    And,
    Or,
    AndNot,
}

#[derive(Debug)]
enum Tree {
    Leaf(usize),
    Node(Operator, Vec<Tree>),
}

impl Tree {
    fn model<T: Integer>(&self, lists: &[Vec<T>]) -> Vec<T> {
        let (operator, operands) = match self {
            Self::Leaf(number) => return lists[*number].clone(),
            Self::Node(operator, operands) => (operator, operands),
        };
        let mut result = operands[0].model(lists);
        for other in operands[1..].iter().map(|operand| operand.model(lists)) {
            let copies = |value: T| {
                other.partition_point(|&v| v <= value) - other.partition_point(|&v| v < value)
            };
            match operator {
                Operator::And => {
                    let runs = result.chunk_by(T::eq);
                    result = runs
                        .flat_map(|run| &run[..run.len().min(copies(run[0]))])
                        .copied()
                        .collect();
                }
                Operator::Or => result.extend(other),
                Operator::AndNot => result.retain(|&value| copies(value) == 0),
            }
        }
        if let Operator::Or = operator {
            result.sort();
            result.dedup();
        }
        result
    }

    fn query<'a, T: Integer>(&self, leaves: &[Query<'a, T>]) -> Query<'a, T> {
        let (operator, operands) = match self {
            Self::Leaf(number) => return leaves[*number].clone(),
            Self::Node(operator, operands) => (operator, operands),
        };
        let operands = operands.iter().map(|operand| operand.query(leaves));
        match operator {
            Operator::And => Query::all(operands),
            Operator::Or => Query::any(operands),
            Operator::AndNot => operands.reduce(|left, right| left - right).unwrap(),
        }
    }
}

/// Panics if a query gives a wrong result, or if it panics on a list with a flipped bit.
pub(crate) fn check(bytes: &[u8]) {
    let script = &mut Script(bytes);
    script.pick::<fn(&mut Script<'_>)>(&[
        run::<u32>, run::<u32>, run::<u32>, run::<u64>, run::<i32>, run::<i64>,
    ])(script);
}

fn run<T: Integer + TryFrom<i128>>(script: &mut Script<'_>) {
    // Values that the type cannot hold are left out, so some lists reach its very ends.
    let max = (1i128 << (T::TYPE.bits() - u32::from(T::TYPE.is_signed()))) - 1;
    let min = if T::TYPE.is_signed() { -max - 1 } else { 0 };
    let origin =
        script.pick(&[0, 0, min - WINDOW, -WINDOW, max + 1 - WINDOW, max + 1 - 2 * WINDOW]);
    let count = usize::from(script.byte() % 5 + 2);
    let tree = script.tree(count, 3);
    let mut values = Vec::<Vec<T>>::new();
    // `None` stands for a slice.
    let mut encoded = Vec::new();
    for _ in 0..count {
        let offsets = script.offsets().into_iter();
        let list = Vec::from_iter(offsets.filter_map(|offset| T::try_from(origin + offset).ok()));
        let mode = MODES.get(usize::from(script.byte() % 7));
        let encode = |&mode| {
            Options::default().mode(mode).encode(&list).unwrap_or_else(|_| pfor::encode(&list))
        };
        encoded.push(mode.map(encode));
        values.push(list);
    }
    let expected = tree.model(&values);
    for kernel in Kernel::available() {
        with_query(&tree, &values, &encoded, kernel, |query| {
            assert!(query.to_vec().unwrap() == expected, "{tree:?} on {kernel}");
            assert_eq!(query.count(), Ok(expected.len()), "{tree:?} on {kernel}");
        })
        .unwrap();
    }
    with_query(&tree, &values, &encoded, Kernel::default(), |query| {
        assert_eq!(query.is_empty(), Ok(expected.is_empty()), "{tree:?}");
        let (mut batches, mut all) = (query.batches().unwrap(), Vec::new());
        while let Some(batch) = batches.next_batch().unwrap() {
            assert!(!batch.is_empty());
            all.extend_from_slice(batch);
        }
        assert!(all == expected, "{tree:?}");
    })
    .unwrap();

    for bytes in encoded.iter_mut().flatten() {
        // Most of the damage goes to the header and the skip data.
        let reach = script.pick(&[12, 40, 40, usize::MAX]).min(bytes.len());
        let at = usize::from(u16::from_le_bytes([script.byte(), script.byte()])) % reach;
        bytes[at] ^= script.pick(&[0, 1, 2, 4, 8, 16, 32, 64, 128]);
    }
    _ = with_query(&tree, &values, &encoded, Kernel::default(), |query| {
        _ = query.count();
        _ = query.to_vec();
    });
}

fn with_query<T: Integer>(
    tree: &Tree,
    values: &[Vec<T>],
    encoded: &[Option<Vec<u8>>],
    kernel: Kernel,
    check: impl FnOnce(Query<'_, T>),
) -> Result<(), pfor::Error> {
    let open = |bytes| Options::default().kernel(kernel).list::<T>(bytes);
    let lists: Vec<Option<List<'_, T>>> = encoded
        .iter()
        .map(|bytes| bytes.as_deref().map(open).transpose())
        .collect::<Result<_, _>>()?;
    let leaves = lists
        .iter()
        .zip(values)
        .map(|(list, values)| list.as_ref().map_or(values.into(), Query::from));
    check(tree.query(&Vec::from_iter(leaves)));
    Ok(())
}
