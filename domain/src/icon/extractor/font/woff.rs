//! Unpacks WOFF 1.0 into the TrueType file that it wraps.

use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

/// The most that a font's tables may take once unpacked.
const MAX_BYTES: usize = 32 << 20;
const HEADER: usize = 44;
const ENTRY: usize = 20;
const CUT_SHORT: &str = "the WOFF file is cut short";

pub fn unpack(woff: &[u8]) -> Result<Vec<u8>, String> {
    let &[_, _, _, _, a, b, c, d, _, _, _, _, high, low, ..] = woff else { return Err(CUT_SHORT.into()) };
    let count = usize::from(u16::from_be_bytes([high, low]));
    let directory = woff.get(HEADER..HEADER + count * ENTRY).ok_or(CUT_SHORT)?;

    // The six zeros are hints for a binary search, which readers work out for themselves.
    let mut font = vec![a, b, c, d, high, low, 0, 0, 0, 0, 0, 0];
    let (start, mut tables) = (font.len() + count * 16, Vec::new());
    for entry in directory.as_chunks::<4>().0.as_chunks::<5>().0 {
        let [tag, offset, packed, length, checksum] = *entry;
        let [offset, packed, size] = [offset, packed, length].map(|number| u32::from_be_bytes(number) as usize);
        if size > MAX_BYTES - tables.len() {
            return Err(format!("unpacked, it is larger than {} MiB", MAX_BYTES >> 20));
        }
        let position = u32::try_from(start + tables.len()).map_err(|error| error.to_string())?;
        font.extend([tag, checksum, position.to_be_bytes(), length].as_flattened());
        let stored = woff.get(offset..).and_then(|rest| rest.get(..packed)).ok_or(CUT_SHORT)?;
        let table = match packed.cmp(&size) {
            std::cmp::Ordering::Less => decompress_to_vec_zlib_with_limit(stored, size).ok(),
            _ => Some(stored.to_vec()),
        };
        let damaged = || format!("its table \"{}\" is damaged", tag.escape_ascii());
        tables.extend(table.filter(|table| table.len() == size).ok_or_else(damaged)?);
    }
    font.append(&mut tables);
    Ok(font)
}
