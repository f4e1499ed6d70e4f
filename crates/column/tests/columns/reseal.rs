//! Recomputes a column's checksums as FORMAT.md describes them, so that damage gets past them and
//! reaches the code that parses bodies. The fuzz targets use this file too.

/// Overwrites the checksums and the total of a version 2 column. Returns `None` if it stopped early
/// because the framing is broken.
pub(crate) fn reseal(bytes: &mut [u8]) -> Option<()> {
    let [0xd2, type_byte, meaning, ..] = *bytes else { return None };
    let mut column = Column { bytes, at: 3 };
    if meaning & 0x30 != 0 {
        column.varint()?;
    }
    if meaning & 0x80 != 0 {
        (0..column.varint()?).try_for_each(|_| column.varint().map(drop))?;
    }
    let header = column.seal(0, 0)?;
    let mut total = header;
    for number in 0.. {
        let start = column.at;
        let len = column.varint()?;
        if len > 0 {
            let body_size = column.varint()?;
            column.at = column.at.checked_add(body_size)?;
            let checksum = column.seal(start, header.wrapping_add(number))?;
            total = total.wrapping_add(checksum).wrapping_add(len as u32);
        }
        if len < 256 << (type_byte / 16) {
            break;
        }
    }
    column.put(total)
}

struct Column<'a> {
    bytes: &'a mut [u8],
    at: usize,
}

impl Column<'_> {
    fn varint(&mut self) -> Option<usize> {
        let (value, size) = bits::varint::read(self.bytes.get(self.at..)?).ok()?;
        self.at += size;
        value.try_into().ok()
    }

    /// Writes the CRC of the bytes from `start` up to the current position, and returns it.
    fn seal(&mut self, start: usize, initial: u32) -> Option<u32> {
        let mut hasher = crc32fast::Hasher::new_with_initial(initial);
        hasher.update(self.bytes.get(start..self.at)?);
        let checksum = hasher.finalize();
        self.put(checksum).map(|()| checksum)
    }

    fn put(&mut self, value: u32) -> Option<()> {
        *self.bytes.get_mut(self.at..)?.first_chunk_mut()? = value.to_le_bytes();
        self.at += 4;
        Some(())
    }
}
