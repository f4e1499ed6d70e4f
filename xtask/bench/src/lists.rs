//! quick4 on one list.

use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;

use quick4::{Options, Value, Vector};
use streamvbyte64::{Coder, Coder1234};

use crate::by_hand::{sum, sum_by_loop};
use crate::race::{Bench, Side};
use crate::{Found, data};

pub fn run(bench: &Bench, _: &Found) {
    if !bench.may_want("quick4") {
        return;
    }
    let mut rng = data::rng();
    let values: Vec<u32> = (0..65_536).map(|_| rng.u32(..) >> (32 - rng.u32(1..=24))).collect();
    bench.on_every_kernel(|| {
        beside_peers(bench, &values);
        wide(bench, &values);
    });
    calls(bench, &values);
}

/// Appends Stream VByte's tags and data for whole groups.
pub fn svb_append(coder: Coder1234, values: &[u32], out: &mut Vec<u8>) {
    let start = out.len();
    let (tags, max_data) = Coder1234::max_compressed_bytes(values.len());
    out.resize(start + tags + max_data, 0);
    let (tag_bytes, data) = out[start..].split_at_mut(tags);
    let size = coder.encode(values, tag_bytes, data);
    out.truncate(start + tags + size);
}

pub fn svb_decode(coder: Coder1234, bytes: &[u8], out: &mut [u32]) {
    let (tags, data) = bytes.split_at(out.len() / 4);
    coder.decode(tags, data, out);
}

/// For whole groups.
pub fn beside_peers(bench: &Bench, values: &[u32]) {
    let options = Options::default().kernel(bench.kernel());
    let their_encode = &mut |out: &mut Vec<u8>| {
        out.clear();
        values.as_chunks().0.iter().for_each(|&four| quick_compression::encode_4(out, four));
    };
    let ours = options.encode(values);
    let mut theirs = Vec::new();
    let mut svb = Vec::new();
    let coder = Coder1234::new();
    their_encode(&mut theirs);
    svb_append(coder, values, &mut svb);

    let our_decode = &mut |out: &mut Vec<u32>| options.decode_into(&ours, out).unwrap();
    let their_decode = &mut |out: &mut Vec<u32>| {
        let mut rest = &theirs[..];
        out.as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|four| (rest, *four) = quick_compression::decode_4(rest));
    };
    let svb_decode = &mut |out: &mut Vec<u32>| svb_decode(coder, &svb, out);
    let mut out = Vec::new();
    for decode in [our_decode as Side<Vec<u32>>, their_decode, svb_decode] {
        out = vec![0; values.len()];
        decode(&mut out);
        assert!(out == values);
    }
    let len = values.len();
    let svb = "`streamvbyte64` Coder1234";
    bench.race("quick4-decode-svb: the list", svb, len, &mut out, our_decode, svb_decode);
    bench.race(
        "quick4-decode: the same",
        "`quick-compression`",
        len,
        &mut out,
        our_decode,
        their_decode,
    );
    let our_encode = &mut |out: &mut Vec<u8>| options.encode_into(values, out);
    let (tags, max_data) = Coder1234::max_compressed_bytes(len);
    let mut tags = vec![0; tags];
    let mut scratch = vec![0; max_data];
    bench.race("quick4-encode-svb: the list", svb, len, &mut Vec::new(), our_encode, &mut |_| {
        _ = black_box(coder.encode(values, &mut tags, &mut scratch))
    });
    bench.race(
        "quick4-encode: the same",
        "`quick-compression`",
        len,
        &mut Vec::new(),
        our_encode,
        their_encode,
    );
}

fn wide(bench: &Bench, narrow: &[u32]) {
    let options = Options::default().kernel(bench.kernel());
    let values = Vec::from_iter(narrow.iter().map(|&value| u64::from(value) + (1 << 40)));
    let bytes = options.encode(&values);
    let narrow_bytes = options.encode(narrow);
    let mut outs = (options.decode::<u64>(&bytes).unwrap(), Vec::<u32>::new());
    assert!(outs.0 == values);
    bench.race(
        "quick4-decode-64: the list plus 2^40, as `u64`",
        "our 32-bit decode",
        values.len(),
        &mut outs,
        &mut |outs| options.decode_into(&bytes, &mut outs.0).unwrap(),
        &mut |outs| options.decode_into(&narrow_bytes, &mut outs.1).unwrap(),
    );
    bench.race(
        "quick4-encode-64: the same",
        "our 32-bit encode",
        values.len(),
        &mut Vec::new(),
        &mut |out| options.encode_into(&values, out),
        &mut |out| options.encode_into(narrow, out),
    );
}

/// The calls that have no peer, beside the way by hand.
pub fn calls<T: Value>(bench: &Bench, values: &[T]) {
    let options = Options::default();
    let len = values.len();
    let bytes = options.encode(values);
    let vector = Vector::from(values);
    let mut out = Vec::<T>::new();
    let mut decoded_sum =
        || options.decode_into(&bytes, &mut out).map(|()| sum(out.iter().copied())).unwrap();
    let by_hand = "our decode, then a sum";
    bench.same(
        "quick4-for-loop: summing a `Vector` with `for`",
        by_hand,
        len,
        || sum_by_loop(&vector),
        &mut decoded_sum,
    );
    bench.same(
        "quick4-fold: the same with `fold`",
        by_hand,
        len,
        || sum(&vector),
        &mut decoded_sum,
    );
    bench.same(
        "quick4-into-iter: the same by value, from a clone",
        by_hand,
        len,
        || sum_by_loop(vector.clone()),
        &mut decoded_sum,
    );
    bench.same(
        "quick4-stream: summing a `Decoder`",
        by_hand,
        len,
        || sum(options.decoder::<_, T>(&bytes[..]).unwrap().map(Result::unwrap)),
        &mut decoded_sum,
    );

    let mut decode = || options.decode_into(&bytes, &mut out).map(|()| out.len()).unwrap();
    bench.same(
        "quick4-open: a `View`",
        "our decode",
        len,
        || options.view::<T>(&bytes).unwrap().len(),
        &mut decode,
    );
    bench.same(
        "quick4-from-bytes: `Vector::from_bytes`",
        "our decode",
        len,
        || Vector::<T>::from_bytes(&bytes).unwrap().len(),
        &mut decode,
    );
    let view = options.view::<T>(&bytes).unwrap();
    bench.same(
        "quick4-stats: `View::stats`",
        "our decode",
        len,
        || black_box(view.stats()).groups,
        || decode().div_ceil(4),
    );
    bench.same(
        "quick4-into-values: opening a `View` and summing `into_iter` in a loop",
        "our decode to a new vector, and the same loop",
        len,
        || sum_by_loop(options.view::<T>(&bytes).unwrap()),
        || sum_by_loop(options.decode::<T>(&bytes).unwrap()),
    );
    bench.same(
        "quick4-to-vec: `Vector::to_vec`",
        "our decode to a new vector",
        len,
        || vector.to_vec(),
        || options.decode(&bytes).unwrap(),
    );
    bench.same(
        "quick4-to-bytes: `Vector::to_bytes`",
        "our encode",
        len,
        || vector.to_bytes(),
        || options.encode(values),
    );

    let pushed = || {
        let mut vector = Vector::new();
        values.iter().for_each(|&value| vector.push(value));
        vector
    };
    bench.same(
        "quick4-push: the list through `Vector::push`",
        "`Vector::from`",
        len,
        pushed,
        || Vector::from(values),
    );
    bench.same(
        "quick4-collect: the list through `collect`",
        "`Vector::from`",
        len,
        || values.iter().copied().collect(),
        || Vector::from(values),
    );
    bench.same(
        "quick4-from: `Vector::from`",
        "our encode",
        len,
        || Vector::from(values).len(),
        || black_box(options.encode(values)).len().min(1) * len,
    );
    let popped = || {
        let mut vector = vector.clone();
        sum(std::iter::from_fn(|| vector.pop()))
    };
    let popped_by_hand = || {
        let mut values = vector.to_vec();
        sum(std::iter::from_fn(|| black_box(&mut values).pop()))
    };
    bench.same(
        "quick4-pop: emptying a `Vector` with `pop`",
        "`to_vec`, then `pop`",
        len,
        popped,
        popped_by_hand,
    );
    let indexes = data::queries(len, len as u64 - 1);
    let get = |get: &dyn Fn(usize) -> T| sum(indexes.iter().map(|&index| get(index as usize)));
    let chunks = Vec::from_iter(values.chunks(128).map(|chunk| options.encode(chunk)));
    let chunk = std::cell::RefCell::new(Vec::new());
    let from_chunk = |index: usize| {
        let mut chunk = chunk.borrow_mut();
        options.decode_into(&chunks[index / 128], &mut chunk).map(|()| chunk[index % 128]).unwrap()
    };
    bench.same(
        "quick4-get: a random `get`",
        "our decode of its chunk",
        indexes.len(),
        || get(&|index| vector.get(index).unwrap()),
        || get(&from_chunk),
    );
    let twin = Vector::from(values);
    let state = RandomState::new();
    bench.same(
        "quick4-eq: comparing two `Vector`s",
        "`to_vec` on both",
        len,
        || vector == twin,
        || vector.to_vec() == twin.to_vec(),
    );
    bench.race(
        "quick4-hash: hashing one",
        "`to_vec`, then hashing",
        len,
        &mut 0,
        &mut |hash| *hash = state.hash_one(&vector),
        &mut |hash| *hash = state.hash_one(vector.to_vec()),
    );

    let groups = values.as_chunks::<4>().0;
    if !groups.is_empty() {
        let portable = options.kernel(quick4::Kernel::PORTABLE);
        let one_by_one = &mut |out: &mut Vec<u8>| {
            out.clear();
            groups.iter().for_each(|&group| out.extend_from_slice(&options.encode_group(group)));
        };
        let mut encoded = Vec::new();
        one_by_one(&mut encoded);
        bench.race(
            "quick4-encode-group: a group at a time",
            "our portable encode",
            len,
            &mut Vec::new(),
            one_by_one,
            &mut |out| portable.encode_into(values, out),
        );
        let decode_groups = |out: &mut Vec<T>| {
            out.resize(len, values[len - 1]);
            let rest = out.as_chunks_mut().0.iter_mut().fold(&encoded[..], |rest, slot| {
                options
                    .decode_group(rest)
                    .map(|(group, size)| (*slot = group, &rest[size..]).1)
                    .unwrap()
            });
            out[4 * groups.len()..].copy_from_slice(&values[4 * groups.len() + rest.len()..]);
        };
        bench.fill(
            "quick4-decode-group: a group at a time",
            "our portable decode",
            len,
            decode_groups,
            |out| portable.decode_into(&bytes, out).unwrap(),
        );
    }
}
