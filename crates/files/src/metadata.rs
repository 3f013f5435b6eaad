//! What a WAV file says besides its audio: its place on a timeline, its cues and loops, and its tags.

use std::ops::Range;

type Id = [u8; 4];

/// Each chunk that is kept, and what it is to a user. Others describe the samples, or are of unknown meaning.
const KEPT: [(&Id, &str); 14] = [
    (b"bext", "time stamp"),
    (b"cue ", "cues"),
    (b"plst", "cues"),
    (b"smpl", "loops"),
    (b"acid", "loops"),
    (b"inst", "sampler settings"),
    (b"LIST", "tags"),
    (b"id3 ", "ID3 tags"),
    (b"ID3 ", "ID3 tags"),
    (b"DISP", "caption"),
    (b"cart", "radio cart"),
    (b"iXML", "iXML"),
    (b"axml", "XML"),
    (b"_PMX", "XMP"),
];
/// Where `bext` has the frames since midnight at which the audio begins.
const TIME_STAMP: Range<usize> = 338..346;

/// Of the audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Before,
    After,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chunk {
    id: Id,
    body: Vec<u8>,
    pub side: Side,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata {
    /// In the order of the file.
    pub(crate) chunks: Vec<Chunk>,
}

pub(crate) fn is_kept(id: &Id) -> bool {
    KEPT.iter().any(|(kept, _)| *kept == id)
}

impl Metadata {
    pub(crate) fn keep(&mut self, id: Id, body: Vec<u8>, side: Side) {
        const MOST_BYTES: usize = 64 << 20;
        const MOST_CHUNKS: usize = 256;
        let is_known = id != *b"LIST" || body.starts_with(b"INFO") || body.starts_with(b"adtl");
        let held: usize = self.chunks.iter().map(|chunk| chunk.body.len()).sum();
        if is_kept(&id) && is_known && held < MOST_BYTES && self.chunks.len() < MOST_CHUNKS {
            self.chunks.push(Chunk { id, body, side });
        }
    }

    /// With every time and duration changed as `moved` changes a number of frames.
    #[must_use]
    pub fn moved(&self, moved: impl Fn(u64) -> u64) -> Self {
        let mut metadata = self.clone();
        metadata.chunks.iter_mut().for_each(|chunk| chunk.move_times(&moved));
        metadata
    }
}

impl Chunk {
    pub fn bytes(&self) -> Vec<u8> {
        let size = self.body.len();
        [&self.id, &(size as u32).to_le_bytes(), &self.body[..], &[0][..size % 2]].concat()
    }

    /// What it is to a user.
    pub fn name(&self) -> &'static str {
        let name = KEPT.iter().find(|(id, _)| **id == self.id).map_or("tags", |(_, name)| name);
        if self.id == *b"LIST" && self.body.starts_with(b"adtl") { "cues" } else { name }
    }

    /// As FLAC's tags, if it can be put so.
    pub fn comments(&self) -> Option<Vec<(String, String)>> {
        const INFO: [(&[u8], &str); 10] = [
            (b"INAM", "TITLE"),
            (b"IART", "ARTIST"),
            (b"IPRD", "ALBUM"),
            (b"ICMT", "COMMENT"),
            (b"ICRD", "DATE"),
            (b"IGNR", "GENRE"),
            (b"ICOP", "COPYRIGHT"),
            (b"ITRK", "TRACKNUMBER"),
            (b"IPRT", "TRACKNUMBER"),
            (b"ISFT", "ENCODER"),
        ];
        const BROADCAST: [(&str, Range<usize>); 5] = [
            ("DESCRIPTION", 0..256),
            ("ORIGINATOR", 256..288),
            ("ORIGINATOR_REFERENCE", 288..320),
            ("ORIGINATION_DATE", 320..330),
            ("ORIGINATION_TIME", 330..338),
        ];
        let body = &self.body;
        let mut comments: Vec<_> = match &self.id {
            b"bext" => {
                let stamp = ("TIME_REFERENCE".to_owned(), number(body.get(TIME_STAMP)?).to_string());
                BROADCAST
                    .map(|(name, at)| (name.to_owned(), text(&body[at])))
                    .into_iter()
                    .chain([stamp])
                    .collect()
            }
            b"LIST" if body.starts_with(b"INFO") => {
                let items =
                    items(body).into_iter().filter(|(id, _)| id.iter().all(u8::is_ascii_alphanumeric));
                let name = |id: Id| {
                    INFO.iter()
                        .find(|(known, _)| *known == id)
                        .map_or(text(&id), |(_, name)| (*name).to_owned())
                };
                items.map(|(id, at)| (name(id), text(&body[at]))).collect()
            }
            _ => return None,
        };
        comments.retain(|(_, value)| !value.is_empty());
        Some(comments)
    }

    fn move_times(&mut self, moved: &impl Fn(u64) -> u64) {
        let body = &mut self.body;
        let word = |at: usize| at..at + 4;
        // The starts of a table's rows, from where its count is, where it begins and a row's size.
        let rows = |body: &[u8], count: usize, first: usize, size: usize| {
            (first..body.len()).step_by(size).take(body.get(word(count)).map_or(0, number) as usize)
        };
        match &self.id {
            b"bext" => change(body, TIME_STAMP, moved),
            b"cue " => {
                for row in rows(body, 0, 4, 24) {
                    change(body, word(row + 4), moved);
                    change(body, word(row + 20), moved);
                }
            }
            b"plst" => rows(body, 0, 4, 12).for_each(|row| change(body, word(row + 4), moved)),
            b"smpl" => {
                for row in rows(body, 28, 36, 24) {
                    let start = moved(body.get(word(row + 8)).map_or(0, number));
                    change(body, word(row + 8), moved);
                    // A loop's end is its last frame, not the one after.
                    change(body, word(row + 12), |last| match last + 1 {
                        after if moved(after) == after => last,
                        after => moved(after).saturating_sub(1).max(start),
                    });
                }
            }
            b"LIST" if body.starts_with(b"adtl") => {
                let regions = items(body).into_iter().filter(|(id, at)| id == b"ltxt" && at.len() >= 8);
                regions.for_each(|(_, at)| change(body, word(at.start + 4), moved));
            }
            b"acid" => {
                const LONG: u64 = 1 << 40;
                let speed = LONG as f64 / moved(LONG) as f64;
                let faster = |tempo: u64| (f64::from(f32::from_bits(tempo as u32)) * speed) as f32;
                change(body, word(20), |tempo| faster(tempo).to_bits().into());
            }
            b"cart" => {
                for timer in (684..748).step_by(8) {
                    if body.get(word(timer)).is_some_and(|usage| usage != [0; 4]) {
                        change(body, word(timer + 4), moved);
                    }
                }
            }
            b"iXML" => {
                move_in_xml(body, "BWF_TIME_REFERENCE_LOW", Some("BWF_TIME_REFERENCE_HIGH"), moved);
                move_in_xml(body, "SAMPLES_SINCE_MIDNIGHT_LO", Some("SAMPLES_SINCE_MIDNIGHT_HI"), moved);
                move_in_xml(body, "SYNC_POINT_LOW", Some("SYNC_POINT_HIGH"), moved);
                move_in_xml(body, "SYNC_POINT_EVENT_DURATION", None, moved);
            }
            b"_PMX" => {
                for name in ["bext:timeReference", "xmpDM:startTime", "xmpDM:duration"] {
                    move_in_xml(body, name, None, moved);
                }
            }
            _ => (),
        }
    }
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Changes a little-endian number, if it is there, as far as its bytes allow.
fn change(body: &mut [u8], at: Range<usize>, changed: impl Fn(u64) -> u64) {
    if let Some(bytes) = body.get_mut(at) {
        let value = changed(number(bytes)).min(u64::MAX >> (64 - 8 * bytes.len()));
        bytes.copy_from_slice(&value.to_le_bytes()[..bytes.len()]);
    }
}

/// Up to its first zero, as UTF-8 or else as Latin-1.
fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

/// The ids in a `LIST`, and where their bodies are.
fn items(list: &[u8]) -> Vec<(Id, Range<usize>)> {
    let (mut items, mut at) = (Vec::new(), 4);
    while let Some((id, size)) = list.get(at..at + 8).and_then(<[u8]>::split_first_chunk) {
        let end = (at as u64 + 8 + number(size)).min(list.len() as u64) as usize;
        items.push((*id, at + 8..end));
        // Not every program pads an odd item.
        at = end + usize::from(end % 2 == 1 && list.get(end) == Some(&0));
    }
    items
}

/// Moves the whole numbers that elements or attributes of a name hold. iXML splits a time into two of 32 bits.
fn move_in_xml(xml: &mut Vec<u8>, low: &str, high: Option<&str>, moved: impl Fn(u64) -> u64) {
    let highs = high.map(|name| numbers_in_xml(xml, name)).unwrap_or_default();
    let mut edits = Vec::new();
    for (index, (at, low)) in numbers_in_xml(xml, low).into_iter().enumerate() {
        let high = highs.get(index);
        let time = low.saturating_add(high.map_or(0, |(_, high)| high << 32));
        match (moved(time), high) {
            (same, _) if same == time => (),
            (time, Some((high_at, _))) => {
                edits.extend([(at, time & 0xFFFF_FFFF), (high_at.clone(), time >> 32)])
            }
            (time, None) => edits.push((at, time)),
        }
    }
    edits.sort_by_key(|(at, _)| at.start);
    let (mut edited, mut done) = (Vec::new(), 0);
    for (at, value) in edits {
        edited.extend(xml[done..at.start].iter().copied().chain(value.to_string().bytes()));
        done = at.end;
    }
    xml.splice(..done, edited);
}

fn numbers_in_xml(xml: &[u8], name: &str) -> Vec<(Range<usize>, u64)> {
    let number_after = |end: usize| {
        let value = xml[end..].strip_prefix(b">").or(xml[end..].strip_prefix(b"=\""))?.trim_ascii_start();
        let (start, digits) =
            (xml.len() - value.len(), value.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let is_whole = matches!(value[digits..].trim_ascii_start(), [b'<' | b'"', ..]);
        let number = str::from_utf8(&value[..digits]).ok()?.parse().ok()?;
        is_whole.then_some((start..start + digits, number))
    };
    let names = xml.windows(name.len()).enumerate().filter(|(_, there)| *there == name.as_bytes());
    names.filter_map(|(at, _)| number_after(at + name.len())).collect()
}
