//! quick4 and pfor.

use pfor::Mode;
use pfor::lucene::{self, Variant};

use crate::{Pieces, drain, on_every_kernel, probes};

const QUICK4: [quick4::Variant; 2] = [quick4::Variant::Standard, quick4::Variant::QuickCompression];
const PFOR: [Variant; 3] = [Variant::Lucene84, Variant::Lucene101, Variant::Lucene104];

/// Every way to read a quick4 list gives the same values, or none does.
pub fn read_quick4(bytes: &[u8]) -> Option<Vec<u64>> {
    let (wide, narrow) = on_every_kernel(|kernel| {
        let options = quick4::Options::default().kernel(kernel);
        (options.decode::<u64>(bytes), options.decode::<u32>(bytes))
    });
    let fitting = |values: &Vec<u64>| values.iter().map(|&value| value.try_into().ok()).collect();
    assert_eq!(narrow.ok(), wide.as_ref().ok().and_then(fitting));
    let options = quick4::Options::default();
    assert_eq!(drain!(options.decoder::<_, u64>(Pieces(bytes))).as_ref(), wide.as_ref().ok());
    if let Ok(view) = options.view::<u32>(bytes) {
        let mut folded = Vec::new();
        view.iter().for_each(|value| folded.push(value.into()));
        assert_eq!(Ok(folded), wide);
    }
    let view = options.view::<u64>(bytes);
    let vector = quick4::Vector::<u64>::from_bytes(bytes);
    assert_eq!([view.is_ok(), vector.is_ok()], [wide.is_ok(); 2]);
    let values = wide.ok()?;
    let view = view.ok()?;
    let mut vector = vector.ok()?;
    assert!(view.iter().eq(values.iter().copied()));
    for index in probes(values.len()) {
        assert_eq!([view.get(index), vector.get(index)], [values.get(index).copied(); 2]);
    }
    vector.truncate(values.len() / 3);
    vector.extend_from_slice(&values[values.len() / 3..]);
    assert_eq!(options.decode(&vector.to_bytes()).as_ref(), Ok(&values));
    Some(values)
}

/// A collection reads alike as either type, and holds the same lists when it is built anew.
pub fn read_collection(bytes: &[u8]) {
    let wide = quick4::Lists::<u64>::from_bytes(bytes);
    let narrow = quick4::Lists::<u32>::from_bytes(bytes);
    let Ok(lists) = wide else { return assert!(narrow.is_err()) };
    let plain = Vec::from_iter(lists.iter().map(Vec::from_iter));
    assert_eq!(narrow.is_ok(), plain.iter().flatten().all(|&value| value <= u32::MAX.into()));
    if let Ok(narrow) = narrow {
        assert!(narrow.iter().flatten().map(u64::from).eq(lists.iter().flatten()));
        narrow.for_each(|index, list| {
            assert!(list.iter().map(|&value| u64::from(value)).eq(plain[index].iter().copied()));
        });
    }
    lists.for_each(|index, list| assert_eq!(list, plain[index]));
    for (list, values) in lists.get_each(&Vec::from_iter(0..=plain.len())).flatten().zip(&plain) {
        assert_eq!(
            list.clone().fold(0, u64::wrapping_add),
            values.iter().copied().fold(0, u64::wrapping_add)
        );
        probes(values.len())
            .for_each(|index| assert_eq!(list.clone().nth(index), values.get(index).copied()));
    }
    let again = quick4::Lists::from_iter(&plain);
    assert_eq!(quick4::Lists::from_bytes(again.as_bytes()), Ok(lists));
}

/// A group at the start of the bytes reads alike on every kernel.
pub fn read_group(bytes: &[u8]) {
    for variant in QUICK4 {
        let (narrow, wide) = on_every_kernel(|kernel| {
            let options = quick4::Options::default().variant(variant).kernel(kernel);
            (options.decode_group::<u32>(bytes), options.decode_group::<u64>(bytes))
        });
        if let Ok((values, size)) = narrow {
            assert_eq!(wide, Ok((values.map(u64::from), size)));
        }
    }
}

/// Every way to read a pfor list as `u32` gives the same values, or none does.
pub fn read_pfor(bytes: &[u8]) -> Option<Vec<u32>> {
    let values = crate::compact::read::<u32>(bytes);
    let stats = lucene::stats(bytes);
    let is_lucene = Variant::of(bytes).is_some();
    assert_eq!(lucene::decode(bytes).ok().as_ref(), values.as_ref().filter(|_| is_lucene));
    if let Some(values) = values.as_ref().filter(|_| is_lucene) {
        assert!(stats.is_ok());
        assert_eq!(pfor::List::<u32>::new(bytes).unwrap().is_ascending(), values.is_sorted());
    }
    values
}

/// A block, a parallel packing and a linear one read alike on every kernel.
pub fn read_packings(bytes: &[u8]) {
    let width = bytes.last().map_or(0, |&byte| u32::from(byte) % 34);
    for variant in PFOR {
        let _ = on_every_kernel(|kernel| {
            let options = lucene::Options::new(variant).kernel(kernel);
            let mut out = vec![0; variant.block_len()];
            let block = options.decode_block(bytes, &mut out).map(|size| (size, out.clone()));
            assert!(
                block.as_ref().map_or(true, |(size, _)| options.skip_block(bytes) == Ok(*size))
            );
            (block, options.unpack_parallel(bytes, width, &mut out).map(|size| (size, out)))
        });
    }
    let _ = on_every_kernel(|kernel| {
        let mut out = vec![0; 8 * bytes.len() / width.max(1) as usize];
        let packed = pfor::Options::default().kernel(kernel).linear(bytes, width, out.len())?;
        packed.unpack(&mut out)?;
        assert!(packed.iter().eq(out.iter().copied()));
        Ok::<_, pfor::Error>(out)
    });
}

/// Every kernel writes the same bytes, which read back as the values.
pub fn round_trip_quick4(values: &[u64]) {
    let options = quick4::Options::default().variant(QUICK4[values.len() % 2]);
    let bytes = on_every_kernel(|kernel| options.kernel(kernel).encode(values));
    assert_eq!(read_quick4(&bytes).as_deref(), Some(values));
    let narrow: Option<Vec<u32>> = values.iter().map(|&value| value.try_into().ok()).collect();
    assert!(narrow.is_none_or(|narrow| options.encode(&narrow) == bytes));
}

/// As for quick4, with a list of Lucene's blocks. The default mode is no longer than another.
pub fn round_trip_pfor(values: &[u32]) {
    let options = lucene::Options::new(PFOR[values.len() % 3]);
    let mode = [Mode::Smallest, Mode::Plain, Mode::Frame, Mode::Delta][values.len() % 4];
    let encoded = on_every_kernel(|kernel| options.mode(mode).kernel(kernel).encode(values));
    assert_eq!(encoded.is_ok(), mode != Mode::Delta || values.is_sorted());
    let Ok(bytes) = encoded else { return };
    assert_eq!(read_pfor(&bytes).as_deref(), Some(values));
    assert!(options.encode(values).unwrap().len() <= bytes.len());
}
