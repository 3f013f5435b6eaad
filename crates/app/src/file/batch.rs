//! From the paths on the command line to jobs, spread over the cores.

use std::path::{Path, PathBuf, is_separator};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fretshift_files::{Container, Depth, Existing, Target, is_standard, name_of, refuse_clashes};

use super::job::{Effect, Job};
use super::progress::Progress;
use super::stray_word;
use crate::messages::say;
use crate::typed::Typed;

const DEPTHS: [(&str, Depth); 6] = [
    ("8", Depth::Int8),
    ("16", Depth::Int16),
    ("24", Depth::Int24),
    ("32", Depth::Int32),
    ("float", Depth::Float32),
    ("double", Depth::Float64),
];
const CONTAINERS: [(&str, Container); 2] = [("wav", Container::Wav), ("flac", Container::Flac)];

#[derive(clap::Args)]
pub struct Files {
    /// The input and the output, or several inputs and a folder. `-` is standard input or output
    #[arg(required = true, value_name = "FILES", value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Replace an output that exists. An input is never replaced
    #[arg(long, short)]
    force: bool,
    /// The output's format [default: by its name; in a folder, FLAC for .flac and WAV for the rest]
    #[arg(long, ignore_case = true, value_parser = one_of(CONTAINERS.into()))]
    format: Option<Container>,
    /// The output's bits, dithered if fewer than the input's [default: the input's]
    #[arg(long, ignore_case = true, value_parser = one_of(DEPTHS.into()))]
    depth: Option<Depth>,
}

/// A flag's value, by its name in a list.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    list: Vec<(&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(list.iter().map(|(name, _)| name)).try_map(move |text| {
        list.iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&text))
            .map(|&(_, value)| value)
            .ok_or("not listed")
    })
}

impl Files {
    /// This comes before other checks, since a stray word may be the rest of a value that they would refuse.
    pub fn refuse_stray_words(&self, typed: &Typed) -> Result<()> {
        stray_word::refuse(&self.paths, typed)
    }

    /// Every file that fails gets a line, and does not stop the others. The warnings are told once the paths make sense.
    /// `other_inputs` are the files that flags have read, which no output may replace either.
    pub fn run(
        &self,
        effect: &(impl Effect + Sync),
        other_inputs: &[PathBuf],
        warnings: &[String],
    ) -> Result<ExitCode> {
        let (jobs, folder) = self.jobs()?;
        let paths: Vec<(&Path, &Path)> =
            jobs.iter().flatten().map(|job| (&*job.input, &*job.target.path)).collect();
        refuse_clashes(&paths, other_inputs)?;
        if let Some(folder) = folder {
            std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", name_of(folder)))?;
        }
        warnings.iter().for_each(|warning| say(warning));
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(jobs.len());
        let (progress, has_failed) = (Progress::new(jobs.len()), AtomicBool::new(false));
        let queue = Mutex::new(jobs.into_iter());
        let work = || {
            while let Some(job) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                let mut file_progress = progress.next_file();
                match job.and_then(|job| {
                    super::catch_panic(&name_of(&job.input), || job.run(effect, &mut file_progress))
                }) {
                    Ok(warnings) => warnings.iter().for_each(|warning| progress.say(warning)),
                    Err(error) => {
                        has_failed.store(true, Relaxed);
                        progress.say(&format!("{error:#}"));
                    }
                }
            }
        };
        std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
        Ok(if has_failed.into_inner() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }

    /// Returns the jobs, and the folder that they go to if one is named. Nothing is written yet.
    fn jobs(&self) -> Result<(Vec<Result<Job>>, Option<&Path>)> {
        let Some((output, inputs @ [_, ..])) = self.paths.split_last() else {
            bail!("name an output after the input, or - for standard output")
        };
        let is_folder =
            !is_standard(output) && (output.is_dir() || output.to_string_lossy().ends_with(is_separator));
        if let ([input], false) = (inputs, is_folder) {
            return Ok((vec![Ok(self.job(input, output.clone(), self.container_of(output)?))], None));
        }
        let is_a_file = is_standard(output) || output.exists() || Container::named_by(output).is_some();
        ensure!(
            is_folder || !is_a_file,
            "several inputs need a folder to go to, and {} is none",
            name_of(output)
        );
        let job_in_folder = |input: &PathBuf| {
            ensure!(!is_standard(input), "standard input has no name to write it under in a folder");
            let container = self.format.or(Container::named_by(input)).unwrap_or(Container::Wav);
            let mut name = input.file_stem().unwrap_or_default().to_owned();
            name.extend([".", container.extension()].map(std::ffi::OsStr::new));
            Ok(self.job(input, output.join(name), container))
        };
        Ok((inputs.iter().map(job_in_folder).collect(), Some(output)))
    }

    fn container_of(&self, output: &Path) -> Result<Container> {
        match (Container::named_by(output), self.format) {
            (Some(named), Some(format)) if named != format => {
                bail!(
                    "cannot write {}: its name does not fit --format {}",
                    name_of(output),
                    format.extension()
                )
            }
            (None, None) if output.extension().is_some() => {
                bail!("cannot write {}: only .wav and .flac files can be written", name_of(output))
            }
            (named, format) => Ok(named.or(format).unwrap_or(Container::Wav)),
        }
    }

    fn job(&self, input: &Path, path: PathBuf, container: Container) -> Job {
        let existing = if self.force { Existing::Replace } else { Existing::Keep };
        Job { input: input.to_owned(), target: Target { path, container, existing }, depth: self.depth }
    }
}
