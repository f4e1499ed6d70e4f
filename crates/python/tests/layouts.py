"""Builds columns that the encoder would not write."""


def as_version_1(data, header_size=3):
    """Drops the checksums of a column with at most one chunk of values, so that a test can edit its bytes."""
    chunks = data[header_size + 4 : -4]
    is_full = chunks.startswith(b"\x80\x80\x04")
    return b"\xd1" + data[1:header_size] + (chunks[:-5] + b"\0" if is_full else chunks[:-4] or b"\0")


def repeated(data, count):
    """Repeats the one full chunk of a column."""
    one = as_version_1(data)
    return one[:3] + one[3:-1] * count + one[-1:]
