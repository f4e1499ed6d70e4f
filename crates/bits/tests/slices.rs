//! Compares the slice reader and writer with `bitstream-io`, and tests varints.

use bits::{Error, Lsb, Msb, Order, Reader, WINDOW, Writer, mask, varint};
use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter, Endianness, LittleEndian};
use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(200, 1)).tests(300).quickcheck(property);
}

fn writes_like_the_model<O: Order, E: Endianness>(fields: Vec<(u64, u8)>) {
    let (mut bytes, mut model) = (Vec::new(), BitWriter::<_, E>::new(Vec::new()));
    let mut writer = Writer::<O>::new(&mut bytes);
    for &(value, width) in &fields {
        let width = u32::from(width) % 66;
        if width == 65 {
            writer.align();
            model.byte_align().unwrap();
        } else {
            writer.write(value, width);
            model.write_unsigned_var(width, value & mask(width)).unwrap();
        }
    }
    let short = fields
        .iter()
        .map(|&(v, w)| (v, u32::from(w) % (WINDOW + 1)))
        .map(|(v, w)| (v & mask(w), w));
    writer.write_all(short.clone());
    short.for_each(|(value, width)| model.write_unsigned_var(width, value).unwrap());
    writer.finish();
    model.byte_align().unwrap();
    assert_eq!(bytes, model.into_writer());
}

fn reads_like_the_model<O: Order, E: Endianness>(bytes: Vec<u8>, widths: Vec<u8>) {
    let (mut reader, mut model) = (Reader::<O>::new(&bytes), BitReader::<_, E>::new(&bytes[..]));
    for (step, width) in widths.into_iter().map(|width| u32::from(width) % 65).enumerate() {
        let before = reader.position();
        let Ok(field) = model.read_unsigned_var::<u64>(width) else {
            assert_eq!(reader.read(width), Err(Error::Truncated));
            assert_eq!(reader.position(), before);
            return;
        };
        assert_eq!(reader.peek(width), field);
        if step % 3 == 0 {
            reader.skip(width.into()).unwrap();
        } else {
            assert_eq!(reader.read(width), Ok(field));
        }
        if step % 7 == 0 {
            reader.align();
            model.byte_align();
        }
    }
}

#[test]
fn writers_match_bitstream_io() {
    check(writes_like_the_model::<Lsb, LittleEndian> as fn(_));
    check(writes_like_the_model::<Msb, BigEndian> as fn(_));
}

#[test]
fn readers_match_bitstream_io() {
    check(reads_like_the_model::<Lsb, LittleEndian> as fn(_, _));
    check(reads_like_the_model::<Msb, BigEndian> as fn(_, _));
}

#[test]
fn reading_far_past_the_end_is_an_error() {
    let mut reader = Reader::<Msb>::at(&[0xff], u64::MAX);
    assert_eq!(reader.peek(64), 0);
    assert_eq!(reader.remaining(), 0);
    assert_eq!(reader.align(), 0);
    assert_eq!(reader.read(1), Err(Error::Truncated));
    assert_eq!(reader.read(65), Err(Error::Width(65)));
}

#[test]
fn varints_round_trip_at_any_bit() {
    fn property(value: u64, shift: u8) {
        let value = value >> (shift % 64);
        let encoded: Vec<_> = varint::bytes(value).collect();
        assert_eq!(varint::read(&encoded), Ok((value, varint::len(value))));
        assert_eq!(varint::read(&encoded[..encoded.len() - 1]), Err(Error::Truncated));
        let followed = [&encoded[..], &[shift; 8]].concat();
        assert_eq!(varint::read(&followed), Ok((value, varint::len(value))));

        let mut bytes = Vec::new();
        let mut writer = Writer::<Lsb>::new(&mut bytes);
        writer.write(0, 3);
        writer.write_varint(value);
        writer.finish();
        let mut reader = Reader::<Lsb>::at(&bytes, 3);
        let next_byte = || reader.read(8).map(|byte| byte as u8);
        assert_eq!(varint::read_with(next_byte, Error::Overflow), Ok(value));
    }
    check(property as fn(_, _));
}

#[test]
fn varints_stop_at_64_bits() {
    assert_eq!(varint::read(&[0xac, 0x02, 0xff]), Ok((300, 2)));
    assert_eq!(varint::read(&[0x80, 0x00]), Ok((0, 2)));
    assert_eq!(varint::read(&[&[0xff; 9][..], &[2]].concat()), Err(Error::Overflow));
    assert_eq!(varint::read(&[0x80; 11]), Err(Error::Overflow));
}
