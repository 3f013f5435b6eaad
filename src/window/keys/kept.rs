//! Sending each key's release to whoever got its press, the editor or the host.

/// The keys that are held down and whose press the editor kept, by the system's key codes.
#[derive(Default)]
pub struct KeptKeys(std::collections::BTreeSet<u8>);

impl KeptKeys {
    /// Whether this press or release is the host's.
    pub fn is_hosts(&mut self, code: u8, is_press: bool, editor_keeps_it: bool) -> bool {
        let was_kept = self.0.remove(&code);
        if is_press && editor_keeps_it {
            self.0.insert(code);
        }
        if is_press { !editor_keeps_it } else { !was_kept }
    }
}
