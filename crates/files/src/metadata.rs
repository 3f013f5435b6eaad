//! What a WAV file says besides its audio: its position on a timeline, its cues and loops, and its tags.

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

/// The side of the audio on which a chunk lies.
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

/// One of FLAC's tags.
pub(crate) struct Tag {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata {
    /// These are in the order of the file.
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

    /// Returns a copy in which every time and duration, in frames, has been passed through `moved`.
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

    /// What a warning calls this chunk.
    pub fn name(&self) -> &'static str {
        let name = KEPT.iter().find(|(id, _)| **id == self.id).map_or("tags", |(_, name)| name);
        if self.id == *b"LIST" && self.body.starts_with(b"adtl") { "cues" } else { name }
    }

    /// Returns the chunk's contents as FLAC's tags, if FLAC has a form for them.
    pub fn comments(&self) -> Option<Vec<Tag>> {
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
                let stamp = Tag {
                    name: "TIME_REFERENCE".to_owned(),
                    value: number(body.get(TIME_STAMP)?).to_string(),
                };
                BROADCAST
                    .map(|(name, at)| Tag { name: name.to_owned(), value: text(&body[at]) })
                    .into_iter()
                    .chain([stamp])
                    .collect()
            }
            b"LIST" if body.starts_with(b"INFO") => {
                let items =
                    items(body).into_iter().filter(|item| item.id.iter().all(u8::is_ascii_alphanumeric));
                let name = |id: Id| {
                    INFO.iter()
                        .find(|(known, _)| *known == id)
                        .map_or(text(&id), |(_, name)| (*name).to_owned())
                };
                items.map(|item| Tag { name: name(item.id), value: text(&body[item.span]) }).collect()
            }
            _ => return None,
        };
        comments.retain(|tag| !tag.value.is_empty());
        Some(comments)
    }

    fn move_times(&mut self, moved: &impl Fn(u64) -> u64) {
        let body = &mut self.body;
        let word = |at: usize| at..at + 4;
        // Returns the offsets of a table's rows, given the offsets of its count and its first row, and a row's size.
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
                let regions =
                    items(body).into_iter().filter(|item| item.id == *b"ltxt" && item.span.len() >= 8);
                regions.for_each(|item| change(body, word(item.span.start + 4), moved));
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

/// Reads text up to its first zero byte, as UTF-8 or else as Latin-1.
fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

struct ListItem {
    id: Id,
    /// Where the item's body lies in the `LIST`.
    span: Range<usize>,
}

fn items(list: &[u8]) -> Vec<ListItem> {
    let (mut items, mut at) = (Vec::new(), 4);
    while let Some((id, size)) = list.get(at..at + 8).and_then(<[u8]>::split_first_chunk) {
        let end = (at as u64 + 8 + number(size)).min(list.len() as u64) as usize;
        items.push(ListItem { id: *id, span: at + 8..end });
        // Not every program pads an odd item.
        at = end + usize::from(end % 2 == 1 && list.get(end) == Some(&0));
    }
    items
}

/// Moves the whole numbers that elements or attributes of a name hold. iXML splits a time into two of 32 bits.
fn move_in_xml(xml: &mut Vec<u8>, low: &str, high: Option<&str>, moved: impl Fn(u64) -> u64) {
    let highs = high.map(|name| numbers_in_xml(xml, name)).unwrap_or_default();
    let mut edits = Vec::new();
    for (index, XmlNumber { span, value: low }) in numbers_in_xml(xml, low).into_iter().enumerate() {
        let high = highs.get(index);
        let time = low.saturating_add(high.map_or(0, |high| high.value << 32));
        match (moved(time), high) {
            (same, _) if same == time => (),
            (time, Some(high)) => edits.extend([
                XmlNumber { span, value: time & 0xFFFF_FFFF },
                XmlNumber { span: high.span.clone(), value: time >> 32 },
            ]),
            (time, None) => edits.push(XmlNumber { span, value: time }),
        }
    }
    edits.sort_by_key(|edit| edit.span.start);
    let (mut edited, mut done) = (Vec::new(), 0);
    for XmlNumber { span, value } in edits {
        edited.extend(xml[done..span.start].iter().copied().chain(value.to_string().bytes()));
        done = span.end;
    }
    xml.splice(..done, edited);
}

struct XmlNumber {
    /// Where the digits lie in the XML.
    span: Range<usize>,
    value: u64,
}

fn numbers_in_xml(xml: &[u8], name: &str) -> Vec<XmlNumber> {
    let number_after = |end: usize| {
        let value = xml[end..].strip_prefix(b">").or(xml[end..].strip_prefix(b"=\""))?.trim_ascii_start();
        let (start, digits) =
            (xml.len() - value.len(), value.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let is_whole = matches!(value[digits..].trim_ascii_start(), [b'<' | b'"', ..]);
        let number = str::from_utf8(&value[..digits]).ok()?.parse().ok()?;
        is_whole.then_some(XmlNumber { span: start..start + digits, value: number })
    };
    let names = xml.windows(name.len()).enumerate().filter(|(_, there)| *there == name.as_bytes());
    names.filter_map(|(at, _)| number_after(at + name.len())).collect()
}
