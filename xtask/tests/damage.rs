//! Corrupts the small test vectors, by truncating them at every length and by flipping each bit.

use pfor::Kernel;
use xtask::vectors::{self, Check, Format, Vector};

/// The values or paths as text, or the error.
fn decode(vector: &Vector, kernel: Kernel, bytes: &[u8]) -> Result<String, String> {
    fn shown<T: std::fmt::Debug>(result: Result<T, impl ToString>) -> Result<String, String> {
        result.map(|values| format!("{values:?}")).map_err(|error| error.to_string())
    }
    let quick4 = || vector.quick4().unwrap().kernel(kernel);
    let pfor = || vector.pfor().unwrap().kernel(kernel);
    let mut out = vec![0; vector.values.as_ref().map_or(0, Vec::len)];
    match vector.format {
        Format::Ncrlite => {
            let limits = ncrlite::Limits::default().with(ncrlite::Limit::Values, 10_000);
            shown(ncrlite::Options::default().kernel(kernel).limits(limits).decode::<u64>(bytes))
        }
        Format::Quick4 => shown(quick4().decode_group::<u32>(bytes)),
        Format::Quick4Wide => shown(quick4().decode_group::<u64>(bytes)),
        Format::Quick4List => shown(quick4().decode::<u64>(bytes)),
        Format::PforLinear => {
            let packed = pfor::Options::default().kernel(kernel).linear(
                bytes,
                vector.width.unwrap(),
                out.len(),
            );
            shown(packed.and_then(|packed| packed.unpack(&mut out)).map(|()| out))
        }
        Format::Pfor => {
            let options = vector.lucene().unwrap().kernel(kernel);
            shown(options.decode_block(bytes, &mut out).map(|size| (size, out)))
        }
        Format::PforList => shown(pfor().decode::<u32>(bytes)),
        Format::PforCompact if vector.signed_values.is_some() => shown(pfor().decode::<i64>(bytes)),
        Format::PforCompact => shown(pfor().decode::<u64>(bytes)),
        Format::Column => {
            let options = column::Options::default().kernel(kernel);
            match vector.signed_values {
                Some(_) => shown(options.decode::<i64>(bytes)),
                None => shown(options.decode::<u64>(bytes)),
            }
        }
        Format::Quick4Lists => shown(quick4::Lists::<u64>::from_bytes(bytes)),
        Format::Pathdict => shown(pathdict::decode(bytes)),
    }
}

fn small_vectors() -> Vec<Vector> {
    let mut vectors = vectors::all().unwrap();
    vectors.retain(|vector| vector.check != Check::Reject && vector.bytes.len() <= 300);
    assert!(vectors.len() > 500);
    vectors
}

#[test]
fn every_truncation_is_an_error() {
    for vector in small_vectors() {
        for (len, kernel) in (0..vector.bytes.len())
            .flat_map(|len| Kernel::available().map(move |kernel| (len, kernel)))
        {
            // Two truncations of a pathdict payload are valid: zero bytes encode the empty set, and
            // trailing zeros may be padding.
            let (rest, decoded) =
                (&vector.bytes[len..], decode(&vector, kernel, &vector.bytes[..len]));
            let is_padding = rest.iter().all(|&byte| byte == 0)
                && decoded == decode(&vector, kernel, &vector.bytes);
            let is_valid = vector.format == Format::Pathdict && (len == 0 || is_padding);
            assert!(
                is_valid || decoded.is_err(),
                "{:?} {} cut to {len}",
                vector.format,
                vector.name
            );
        }
    }
}

#[test]
fn kernels_agree_on_every_flipped_bit() {
    for vector in small_vectors() {
        for bit in 0..8 * vector.bytes.len() {
            let mut bytes = vector.bytes.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let portable = decode(&vector, Kernel::PORTABLE, &bytes);
            for kernel in Kernel::available().skip(1) {
                assert_eq!(
                    decode(&vector, kernel, &bytes),
                    portable,
                    "{} bit {bit} on {kernel}",
                    vector.name
                );
            }
        }
    }
}
