//! The live app: its sound through WASAPI, and its window.

use std::fs::File;

use anyhow::{Context, Result, ensure};
use fretshift_rig::measure::{Spectrum, cents, level_db};
use fretshift_rig::screen::{Running, xdotool};

use super::card::{Card, GUITAR_HZ, RATE};
use super::wine::{Conversation, wait_until};
use super::{Trial, installing, read};

const FELL_BACK: &str = "is in shared mode, which adds delay, because it does not take this buffer size";

pub fn try_playing(trial: &Trial) -> Result<()> {
    // Wine's shortest buffer is 5 ms, and its mixer's is 10 ms.
    for takes_any_format in [true, false] {
        let said = play(trial, takes_any_format, "--buffer 128")?;
        ensure!(said.contains(" 240 frames") && !said.contains("but"), "exclusive mode was not used");
    }
    let said = play(trial, true, "--wasapi shared")?;
    ensure!(!said.contains(" 240 frames") && !said.contains("but"), "shared mode was not used");
    // Wine takes no exclusive buffer longer than half a second.
    let said = play(trial, true, "--rate 8000 --buffer 8192")?;
    ensure!(said.matches(FELL_BACK).count() == 2, "it did not say why both sides fell back");
    Ok(())
}

/// Plays the guitar through the Baritone preset, and gives what the app said of its devices.
fn play(trial: &Trial, takes_any_format: bool, flags: &str) -> Result<String> {
    let (card, log) = (Card::plug_in(&trial.wine, takes_any_format)?, trial.wine.path("app.log"));
    let mut app = trial.fretshift(&["--headless", "--preset", "Baritone", "--channel", "2"]);
    card.connect(app.args(flags.split(' ')).stderr(File::create(&log)?));
    let _app = Running(app.spawn()?);
    let output = card.listen(5).with_context(|| read(&log).unwrap_or_default())?;
    let said = read(&log)?;
    let said = said
        .lines()
        .find_map(|line| line.strip_prefix("fretshift: playing "))
        .with_context(|| format!("it said {said:?}"))?;
    // A busy machine breaks the sound up, so this takes the middle one of many short looks.
    let looks = output[RATE as usize..].chunks_exact(4096).filter(|look| level_db(look) > -20.0);
    let mut intervals: Vec<f64> =
        looks.map(|look| cents(Spectrum::of(look, RATE).strongest(), GUITAR_HZ)).collect();
    intervals.sort_by(f64::total_cmp);
    let interval =
        *intervals.get(intervals.len() / 2).with_context(|| format!("it is silent, playing {said}"))?;
    println!("  {flags}: {interval:.1} cents for -500, playing {said}");
    ensure!((interval + 500.0).abs() < 10.0, "the pitch is wrong");
    Ok(said.to_owned())
}

/// The app, started as by a double click, with settings of its own.
struct Window<'a> {
    trial: &'a Trial,
    starter: Conversation,
    id: String,
}

impl<'a> Window<'a> {
    fn open(trial: &'a Trial, card: &Card, picture: &str) -> Result<Self> {
        let mut starter = trial.daw(&["console", &trial.program().to_string_lossy()]);
        card.connect(starter.env("FRETSHIFT_CONFIG_DIR", format!(r"C:\{picture}")));
        let (starter, mut id) = (Conversation::start(starter)?, String::new());
        wait_until("the app has a window", || {
            id = xdotool(trial.wine.display(), "search --onlyvisible --name ^Fretshift$").unwrap_or_default();
            Ok(!id.is_empty())
        })?;
        let window = Self { trial, starter, id };
        window.photograph(picture)?;
        Ok(window)
    }

    fn xdotool(&self, words: &str) -> Result<String> {
        xdotool(self.trial.wine.display(), &words.replace("WINDOW", &self.id))
    }

    fn photograph(&self, name: &str) -> Result<()> {
        let geometry = self.xdotool("getwindowgeometry --shell WINDOW")?;
        let [width, height, left, top] = ["WIDTH=", "HEIGHT=", "X=", "Y="]
            .map(|key| geometry.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default());
        self.trial.photograph(&format!("{width}x{height}+{left}+{top}"), name)
    }
}

pub fn try_double_click(trial: &Trial) -> Result<()> {
    let card = Card::plug_in(&trial.wine, true)?;
    installing::install(trial, &[])?;
    let mut window = Window::open(trial, &card, "app")?;
    window.starter.prompt()?;
    let answer = window.starter.answer()?;
    ensure!(answer == "no console", "beside the window: {answer}");
    window.starter.finish()?;

    // With no window it must keep its console, which also shows that one can be told.
    let mut starter = trial.daw(&["console", &trial.program().to_string_lossy(), "--headless"]);
    drop(card);
    let card = Card::plug_in(&trial.wine, true)?;
    card.connect(&mut starter);
    let mut starter = Conversation::start(starter)?;
    card.listen(1)?;
    starter.prompt()?;
    let answer = starter.answer()?;
    ensure!(answer == "console", "with no window: {answer}");
    starter.finish()?;
    installing::uninstall(trial)
}

pub fn try_offer(trial: &Trial) -> Result<()> {
    let card = Card::plug_in(&trial.wine, true)?;
    installing::close_common_files(trial, true)?;
    let window = Window::open(trial, &card, "offer")?;
    // As if the administrator had said yes.
    installing::close_common_files(trial, false)?;
    window.xdotool("windowfocus WINDOW sleep 1 key Return")?;
    wait_until("the offer has installed the plugins", || Ok(installing::are_installed(trial)))?;
    window.starter.finish()?;
    installing::uninstall(trial)
}
