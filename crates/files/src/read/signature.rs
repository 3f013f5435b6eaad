//! The bytes with which a container or a tag begins.

/// The most bytes that `by_signature` looks at.
pub(super) const SIGNATURE_BYTES: usize = 12;

#[derive(Clone, Copy)]
pub(super) enum ContainerKind {
    Adts,
    Aiff,
    Caf,
    Flac,
    Matroska,
    Mp3,
    Mp4,
    Ogg,
    Wav,
}

/// The container that these bytes begin. MP3 and raw AAC have no signature, so it never returns those.
pub(super) fn by_signature(head: &[u8]) -> Option<ContainerKind> {
    Some(match head {
        [b'R', b'I', b'F', b'F' | b'X', _, _, _, _, b'W', b'A', b'V', b'E', ..]
        | [b'R', b'F', b'6', b'4', ..]
        | [b'B', b'W', b'6', b'4', ..]
        | [b'r', b'i', b'f', b'f', 0x2E, 0x91, ..] => ContainerKind::Wav,
        [b'f', b'L', b'a', b'C', ..] => ContainerKind::Flac,
        [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', ..] => ContainerKind::Aiff,
        [b'c', b'a', b'f', b'f', 0, 1, ..] => ContainerKind::Caf,
        [b'O', b'g', b'g', b'S', ..] => ContainerKind::Ogg,
        [0x1A, 0x45, 0xDF, 0xA3, ..] => ContainerKind::Matroska,
        // Old QuickTime movies have no `ftyp`.
        _ if matches!(head.get(4..8)?, b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip") => {
            ContainerKind::Mp4
        }
        _ => return None,
    })
}

pub(super) fn is_tag(head: &[u8]) -> bool {
    matches!(head, [b'I', b'D', b'3', 2..=4, ..]) || head.starts_with(b"TAG") || head.starts_with(b"APETAGEX")
}
