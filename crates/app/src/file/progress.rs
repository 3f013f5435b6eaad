//! One progress bar for all the files, on a terminal only, and only once the work has proved long.

use std::sync::Once;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

const STEPS_PER_FILE: u64 = 1000;
const HIDDEN_FOR: Duration = Duration::from_millis(500);

pub struct Progress {
    bar: ProgressBar,
    shown: Once,
}

/// One file's part of the bar. It counts as done when it is dropped.
pub struct FileProgress<'a> {
    progress: &'a Progress,
    steps: u64,
}

impl Progress {
    pub fn new(files: usize) -> Self {
        let bar =
            ProgressBar::with_draw_target(Some(files as u64 * STEPS_PER_FILE), ProgressDrawTarget::hidden());
        Self { bar: bar.with_finish(ProgressFinish::AndClear), shown: Once::new() }
    }

    pub fn next_file(&self) -> FileProgress<'_> {
        FileProgress { progress: self, steps: 0 }
    }

    pub fn say(&self, message: &str) {
        self.bar.suspend(|| crate::messages::say(message));
    }
}

impl FileProgress<'_> {
    pub fn say(&self, message: &str) {
        self.progress.say(message);
    }

    /// Shows this share of the file as done. A pipe's length may be unknown, and then there is no share.
    pub fn reach(&mut self, share: Option<f64>) {
        let Progress { bar, shown } = self.progress;
        if bar.elapsed() > HIDDEN_FOR {
            shown.call_once(|| {
                let template = if share.is_some() {
                    "{wide_bar} {percent:>3} %, {eta} left"
                } else {
                    "{spinner} {elapsed}"
                };
                bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
                bar.set_draw_target(ProgressDrawTarget::stderr());
            });
        }
        let steps = ((share.unwrap_or(0.0) * STEPS_PER_FILE as f64) as u64).clamp(self.steps, STEPS_PER_FILE);
        bar.inc(steps - std::mem::replace(&mut self.steps, steps));
    }
}

impl Drop for FileProgress<'_> {
    fn drop(&mut self) {
        self.progress.bar.inc(STEPS_PER_FILE - self.steps);
    }
}
