//! Trees against their definitions, and decoding against encoding.

use bits::{Lsb, Msb, Order, Reader, Writer};
use huffman::{Code, Error, Ranks, Tree};
use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(60, 3)).tests(300).quickcheck(property);
}

fn codewords(tree: &Tree) -> Vec<String> {
    tree.codes().unwrap().iter().map(ToString::to_string).collect()
}

#[test]
fn ranks_give_the_known_codes() {
    let tree = Tree::oldest_first(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]).unwrap();
    assert_eq!(codewords(&tree).join(" "), "01110 01111 0110 1110 1111 010 100 101 110 00");
}

#[test]
fn ranks_decode_every_codeword_of_their_tree() {
    for symbols in (1..=400).chain([4095, 4096, 4097, 49_152, 49_153, 100_000]) {
        let ranks = Ranks::new(symbols).unwrap();
        for (symbol, code) in (0..).zip(ranks.tree().codes().unwrap()) {
            let (bytes, start) = (code.bits.to_be_bytes(), u64::from(64 - code.len));
            let mut reader = Reader::at(&bytes, start);
            assert_eq!(ranks.decode(&mut reader), Ok(symbol));
            assert_eq!(reader.remaining(), 0);
            let cut = ranks.decode(&mut Reader::at(&(code.bits >> 1).to_be_bytes(), start + 1));
            assert_eq!(cut, if symbols == 1 { Ok(0) } else { Err(bits::Error::Truncated) });
        }
    }
}

#[test]
fn the_max_number_of_ranks_decodes_in_range() {
    let ranks = Ranks::new(1 << 30).unwrap();
    assert!((0..=255).all(|byte| ranks.decode(&mut Reader::new(&[byte; 8])).unwrap() < 1 << 30));
    assert_eq!(Ranks::new((1 << 30) + 1).unwrap_err(), Error::Symbols((1 << 30) + 1));
}

#[test]
fn both_tie_rules_match_a_plain_queue() {
    fn property(first: u8, rest: Vec<u8>) {
        let weights: Vec<_> =
            rest.iter().chain([&first]).map(|&weight| u32::from(weight % 9)).collect();
        let mut codes = vec![String::new(); weights.len()];
        let mut queue: Vec<_> =
            weights.iter().enumerate().map(|(leaf, &weight)| (weight, vec![leaf])).collect();
        while queue.len() > 1 {
            queue.sort_by_key(|entry| entry.0);
            let (zero, one) = (queue.remove(0), queue.remove(0));
            zero.1.iter().for_each(|&leaf| codes[leaf].insert(0, '0'));
            one.1.iter().for_each(|&leaf| codes[leaf].insert(0, '1'));
            queue.push((zero.0 + one.0, [zero.1, one.1].concat()));
        }
        let oldest = Tree::oldest_first(&weights).unwrap();
        assert_eq!(codewords(&oldest), codes);

        let shortest =
            Tree::shortest_first(&weights.iter().map(|&w| w.into()).collect::<Vec<_>>()).unwrap();
        let cost =
            |tree: &Tree| tree.lengths().iter().zip(&weights).map(|(len, w)| len * w).sum::<u32>();
        assert_eq!(cost(&shortest), cost(&oldest));
    }
    check(property as fn(_, _));
}

#[test]
fn equal_weights_keep_the_tree_low() {
    assert_eq!(Tree::shortest_first(&[0; 64]).unwrap().lengths(), [6; 64]);
    assert_eq!(Tree::shortest_first(&[u64::MAX; 4]).unwrap().lengths(), [2; 4]);
}

#[test]
fn a_codeword_comes_out_first_bit_first_in_either_order() {
    fn written<O: Order>(code: Code) -> String {
        let mut bytes = Vec::new();
        let mut writer = Writer::<O>::new(&mut bytes);
        writer.write(code.field::<O>(), code.len);
        writer.finish();
        let mut reader = Reader::<O>::new(&bytes);
        (0..code.len).map(|_| reader.read(1).unwrap().to_string()).collect()
    }
    fn property(weights: Vec<u32>) {
        let weights = Vec::from_iter(weights.iter().map(|w| w >> (w % 32)).chain([1]));
        for code in Tree::oldest_first(&weights).unwrap().codes().unwrap() {
            assert_eq!(written::<Lsb>(code), code.to_string());
            assert_eq!(written::<Msb>(code), code.to_string());
        }
    }
    check(property as fn(_));
}

#[test]
fn a_codeword_has_at_most_64_bits() {
    // Fibonacci weights give the deepest tree: each symbol adds a level.
    let pairs = std::iter::successors(Some((1u64, 2)), |&(a, b)| Some((b, a + b)));
    let weights = Vec::from_iter(pairs.map(|pair| pair.0).take(66));
    assert_eq!(Tree::shortest_first(&weights[..65]).unwrap().codes().unwrap()[0].len, 64);
    assert_eq!(Tree::shortest_first(&weights).unwrap().codes(), Err(Error::TooDeep));
}
