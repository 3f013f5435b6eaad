//! `cargo bench -p fretshift-app -- MINUTES [RECORDING]`: the app under a JACK server with no sound
//! card, at 128 frames. It gives the pitch, the delay, and the dropouts beside those of a plain
//! pass-through client, which runs at the same time under a server of its own.

#[cfg(not(target_os = "linux"))]
fn main() {
    eprintln!("This benchmark runs on Linux.");
}

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<()> {
    linux::main()
}

#[cfg(target_os = "linux")]
mod linux {
    use std::process::Command;
    use std::sync::atomic::Ordering::Relaxed;
    use std::time::Duration;

    use anyhow::{Result, ensure};
    use fretshift_testkit::jack::{Loopback, Pace, SERVER_VARIABLE, client, start_server};
    use fretshift_testkit::measure::{Spectrum, cents};
    use fretshift_testkit::screen::Running;
    use jack::{AudioIn, AudioOut, Client, Control, ProcessScope};

    const SERVERS: [&str; 2] = ["fretshift-bench-app", "fretshift-bench-thru"];

    pub fn main() -> Result<()> {
        let arguments: Vec<String> =
            std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
        let Some(server) =
            std::env::var(SERVER_VARIABLE).ok().filter(|server| SERVERS.contains(&server.as_str()))
        else {
            let start = |server: &str| {
                Command::new(std::env::current_exe()?).args(&arguments).env(SERVER_VARIABLE, server).spawn()
            };
            return SERVERS.map(start).into_iter().try_for_each(|child| {
                ensure!(child?.wait()?.success(), "a run failed");
                Ok(())
            });
        };
        let minutes: f64 = arguments.first().map_or(Ok(1.0), |minutes| minutes.parse())?;
        let sound = match arguments.get(1) {
            Some(path) => fretshift_files::Clip::read(path.as_ref())?.samples,
            None => fretshift_riff::riff(48_000.0),
        };
        if server == SERVERS[1] {
            // Clients of one name collide if they open at the same moment, even under different servers.
            std::thread::sleep(Duration::from_secs(3));
        }
        let _server = start_server(Pace::RealTime)?;
        if server == SERVERS[1] {
            let thru = client("thru")?;
            let (input, mut output) = (
                thru.register_port("in", AudioIn::default())?,
                thru.register_port("out", AudioOut::default())?,
            );
            let copy = move |_: &Client, scope: &ProcessScope| {
                output.as_mut_slice(scope).copy_from_slice(input.as_slice(scope));
                Control::Continue
            };
            std::mem::forget(thru.activate_async((), jack::contrib::ClosureProcessHandler::new(copy))?);
            return measure("Pass-through", sound, ["thru:in", "thru:out"], minutes);
        }
        // Half dry, so that the delay can be read off to the sample while the shifter is working.
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("bench.preset"), "semitones = -2\nmix = 50")?;
        let mut app = Command::new(env!("CARGO_BIN_EXE_fretshift"));
        app.args(["--headless", "--preset"])
            .arg(folder.path().join("bench.preset"))
            .env("FRETSHIFT_CONFIG_DIR", folder.path());
        let _app = Running(app.spawn()?);
        measure("Fretshift at -2", sound, ["fretshift:in", "fretshift:out_left"], minutes)
    }

    fn measure(name: &str, sound: Vec<f32>, [into, out_of]: [&str; 2], minutes: f64) -> Result<()> {
        let mut loopback = Loopback::new(sound, None)?;
        loopback.plug_in(into, out_of)?;
        let [dry, wet] = loopback.record(4 * 48_000)?;
        let before = loopback.xruns.load(Relaxed);
        std::thread::sleep(Duration::from_secs_f64(60.0 * minutes));
        let dropouts = loopback.xruns.load(Relaxed) - before;

        let edges = |audio: &[f32]| audio.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
        let (dry_edges, wet_edges) = (edges(&dry), edges(&wet));
        let likeness =
            |lag: usize| dry_edges.iter().zip(&wet_edges[lag..]).map(|(dry, wet)| dry * wet).sum::<f32>();
        let delay = (0..1000)
            .map(|lag| (likeness(lag), lag))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0, |(_, lag)| lag);
        let shifted: Vec<f32> = wet[delay..].iter().zip(&dry).map(|(wet, dry)| wet - 0.5 * dry).collect();
        let mut intervals: Vec<f64> = dry
            .chunks_exact(24_000)
            .zip(shifted.chunks_exact(24_000))
            .map(|(dry, shifted)| {
                let played = Spectrum::of(dry, 48_000.0).strongest();
                cents(Spectrum::of(shifted, 48_000.0).strongest_between(played / 1.25, played * 1.1), played)
            })
            .collect();
        intervals.sort_by(f64::total_cmp);
        println!(
            "{name}: {:.1} cents, {delay} samples late, {dropouts} dropouts in {minutes} minutes",
            intervals[intervals.len() / 2]
        );
        Ok(())
    }
}
