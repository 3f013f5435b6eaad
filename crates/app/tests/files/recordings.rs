//! Recordings as people bring them: stamped, cut short, or in a format that is not read.

use crate::*;

/// A time stamp and a cue, as whole chunks.
fn marks(stamp: u64, cue: u32) -> [Vec<u8>; 2] {
    let cue = [1, 1, cue, u32::from_le_bytes(*b"data"), 0, 0, cue].map(u32::to_le_bytes);
    [
        [&b"bext\x5A\x02\0\0"[..], &[0; 338], &stamp.to_le_bytes(), &[0; 256]].concat(),
        [b"cue \x1C\0\0\0", cue.as_flattened()].concat(),
    ]
}

#[test]
fn render_keeps_a_takes_time_stamp_and_cues_and_stretch_moves_them() {
    let folder = Folder::new();
    let (plain, [stamp, cue]) = (fs::read(folder.path("a.wav")).unwrap(), marks(172_800_000, 24_000));
    fs::write(folder.path("take.wav"), [&plain[..12], &stamp, &plain[12..], &cue].concat()).unwrap();
    let has = |bytes: &[u8], chunks: [Vec<u8>; 2]| {
        chunks.iter().all(|chunk| bytes.windows(chunk.len()).any(|there| there == chunk))
    };
    assert!(has(&folder.run("render take.wav - --semitones -2"), [stamp, cue]));
    folder.run("stretch take.wav slow.wav --factor 1.5");
    assert!(has(&fs::read(folder.path("slow.wav")).unwrap(), marks(259_200_000, 36_000)));
    assert_eq!(folder.read("slow.wav")[0].len(), 72_000);
}

#[test]
fn a_nearly_whole_file_is_read_by_every_command_with_one_warning() {
    let folder = Folder::new();
    let whole = fs::read(folder.path("a.wav")).unwrap();
    fs::write(folder.path("cut.wav"), &whole[..whole.len() - 4 * 12_000]).unwrap();
    for words in ["render cut.wav o.wav", "stretch cut.wav o.flac --factor 0.5 --depth 16", "pitch cut.wav"] {
        assert_says(
            &mut folder.command(words),
            true,
            "cut.wav: the file is cut off or has gaps; 0.25 s of its 1.00 s",
        );
    }
    assert_eq!(folder.read("o.wav")[0], folder.read("a.wav")[0][..36_000]);
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_command_that_converts_it() {
    let folder = Folder::new();
    fs::write(folder.path("my riff.amr"), "#!AMR\n and so on").unwrap();
    let advice = "it is AMR, which is not supported; to convert it: ffmpeg -i 'my riff.amr' -vn -c:a pcm_f32le 'my riff-converted.wav'";
    let advice = if cfg!(windows) { advice.replace('\'', "\"") } else { advice.to_owned() };
    assert_says(&mut folder.command("render my~riff.amr o.wav"), false, &advice);
}
