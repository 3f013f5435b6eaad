//! The live app: its sound through WASAPI, and its window.

use std::fs::File;

use anyhow::{Context, Result, ensure};
use fretshift_testkit::measure::{Spectrum, cents, level_db};
use fretshift_testkit::screen::{Running, xdotool};

use super::card::{Card, GUITAR_HZ, RATE};
use super::installing;
use super::trial::{Trial, read};
use super::wine::{Conversation, wait_until};

const FELL_BACK: &str = "is in shared mode, which adds delay, because it does not take this buffer size";
/// What Wine notes as it refuses to signal an exclusive buffer. Its shortest is as long as its mixer's, so the size does not tell.
const ASKED_FOR_EXCLUSIVE: &str = "EXCLUSIVE mode with EVENTCALLBACK";

pub fn try_playing(trial: &Trial) -> Result<()> {
    for (takes_any_format, mode, exclusive_sides) in
        [(true, "exclusive", 2), (false, "exclusive", 2), (true, "shared", 0)]
    {
        let log = play(trial, takes_any_format, &format!("--wasapi {mode} --buffer 128"))?;
        let is_as_asked =
            log.matches(ASKED_FOR_EXCLUSIVE).count() == exclusive_sides && !log.contains("; but ");
        ensure!(is_as_asked, "{mode} mode was not used: {log}");
    }
    // Wine takes no exclusive buffer longer than half a second.
    let log = play(trial, true, "--rate 8000 --buffer 8192")?;
    ensure!(log.matches(FELL_BACK).count() >= 2, "it did not say why both sides fell back: {log}");
    Ok(())
}

/// Plays the guitar through the Baritone preset, and returns what the app and Wine said.
fn play(trial: &Trial, takes_any_format: bool, flags: &str) -> Result<String> {
    let (card, log) = (Card::plug_in(&trial.wine, takes_any_format)?, trial.wine.path("app.log"));
    let mut app = trial.fretshift(&["--headless", "--preset", "Baritone", "--channel", "2"]);
    card.connect(app.args(flags.split(' ')).env("WINEDEBUG", "-all,fixme+alsa").stderr(File::create(&log)?));
    let _app = Running(app.spawn()?);
    let output = card.listen(5).with_context(|| read(&log).unwrap_or_default())?;
    let log = read(&log)?;
    let said = log
        .lines()
        .find_map(|line| line.strip_prefix("fretshift: playing "))
        .with_context(|| format!("it said {log:?}"))?;
    // A busy machine breaks the sound up, so this takes the middle one of many short looks.
    let looks = output[RATE as usize..].chunks_exact(4096).filter(|look| level_db(look) > -20.0);
    let mut intervals: Vec<f64> =
        looks.map(|look| cents(Spectrum::of(look, RATE).strongest(), GUITAR_HZ)).collect();
    intervals.sort_by(f64::total_cmp);
    let interval =
        *intervals.get(intervals.len() / 2).with_context(|| format!("it is silent, playing {said}"))?;
    println!("  {flags}: {interval:.1} cents for -500, playing {said}");
    ensure!((interval + 500.0).abs() < 10.0, "the pitch is wrong");
    Ok(log)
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
        trial.photograph(&id, picture)?;
        Ok(Self { trial, starter, id })
    }

    fn xdotool(&self, words: &str) -> Result<String> {
        xdotool(self.trial.wine.display(), &words.replace("WINDOW", &self.id))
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
