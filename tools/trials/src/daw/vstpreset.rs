//! The plugin's state as a .vstpreset file, which Ardour lists in its preset menu.

/// Where Ardour looks for them, in the home folder.
pub const FOLDER: &str = ".vst3/presets/Fretshift/Fretshift";
const CLASS_ID: &[u8; 16] = b"FretshiftShifter";
const HEADER_SIZE: u64 = 48;

/// A header, the state, and a list of chunks that has only the state in it.
pub fn bytes(state: &str) -> Vec<u8> {
    let class_id: String = CLASS_ID.iter().map(|byte| format!("{byte:02X}")).collect();
    let size = state.len() as u64;
    let (version, chunks) = (1_u32.to_le_bytes(), 1_u32.to_le_bytes());
    let header = [&b"VST3"[..], &version, class_id.as_bytes(), &(HEADER_SIZE + size).to_le_bytes()].concat();
    let list = [&b"List"[..], &chunks, b"Comp", &HEADER_SIZE.to_le_bytes(), &size.to_le_bytes()].concat();
    [&header, state.as_bytes(), &list].concat()
}
