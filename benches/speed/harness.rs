//! Runs the binary, times it, and keeps the score.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use serde::Deserialize;
use tempfile::TempDir;

use self::Target::{AtLeast, AtMost};
use crate::generated::Market;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub const TRUEBID: &str = env!("CARGO_BIN_EXE_truebid");
/// No two days are alike.
pub const NOISE: [&str; 4] = ["--set", "forecast.sigma=0.03", "--set", "demand.noise=0.02"];
/// No market may take more than twice plain Clarabel's time.
pub const NO_CLIFF: Target = AtLeast(0.5);
/// Clarabel stops within 10⁻⁸ of its scaled problem's optimum, and a MW of shortage costs thousands.
const MOST_COST_GAP: f64 = 1e-6;

/// What `truebid speed --json` prints. It times truebid and plain Clarabel by turns, in one process.
#[derive(Deserialize)]
pub struct Speed {
    pub seconds_per_day: f64,
    windows: f64,
    fallbacks: f64,
    clarabel_seconds_per_day: Option<f64>,
    cost_gap: Option<f64>,
    pub peak_megabytes: Option<f64>,
    clarabel_stalls: Option<u64>,
}

impl Speed {
    /// NaN, which meets no target, if Clarabel did not run.
    pub fn times_faster(&self) -> f64 {
        self.clarabel_seconds_per_day.unwrap_or(f64::NAN) / self.seconds_per_day
    }

    pub fn fallback_percent(&self) -> f64 {
        100.0 * self.fallbacks / self.windows
    }
}

/// What a whole command used.
pub struct Usage {
    /// Where the system does not tell, this is the time on the clock.
    pub cpu_seconds: f64,
    pub clock_seconds: f64,
    pub peak_megabytes: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub struct Bench {
    folder: TempDir,
    met: usize,
    skipped: usize,
    misses: Vec<String>,
    /// What the next rows are about.
    subject: String,
}

impl Bench {
    pub fn new() -> Result<Self> {
        Ok(Self { folder: TempDir::new()?, met: 0, skipped: 0, misses: Vec::new(), subject: String::new() })
    }

    /// Starts the rows about `subject`.
    pub fn heading(&mut self, subject: &str, figures: &str) {
        println!("{subject}: {figures}");
        subject.clone_into(&mut self.subject);
    }

    pub fn judge(&mut self, what: &str, value: f64, target: Target) {
        let (is_met, target) = match target {
            AtLeast(least) => (value >= least, format!("at least {least}")),
            AtMost(most) => (value <= most, format!("at most {most}")),
        };
        println!("  {what:<54}{value:>9.2}  {target:<14}{}", if is_met { "met" } else { "MISSED" });
        match is_met {
            true => self.met += 1,
            false => self.misses.push(format!("{}: {what} is {value:.2}, not {target}", self.subject)),
        }
    }

    pub fn fail(&mut self, what: &str, reason: &str) {
        println!("FAILED: {what}: {reason}");
        self.misses.push(format!("{what} failed"));
    }

    pub fn conclude(self) -> ExitCode {
        println!("\n{} targets met, {} missed, and {} inputs absent.", self.met, self.misses.len(), self.skipped);
        self.misses.iter().for_each(|miss| println!("  {miss}"));
        if self.misses.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    /// A file of `../shared`, where it is present.
    pub fn shared(&mut self, path: &str) -> Option<String> {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
        self.present(Some(file), &format!("../shared/{path} is absent"))
    }

    /// The path in an environment variable, or `file` within it, where that is present.
    pub fn named_by(&mut self, variable: &str, file: Option<&str>) -> Option<String> {
        let path = std::env::var_os(variable).and_then(|path| std::path::absolute(path).ok());
        let path = path.map(|path| file.map_or(path.clone(), |file| path.join(file)));
        self.present(path, &format!("{variable} does not lead to {}", file.unwrap_or("a file")))
    }

    fn present(&mut self, path: Option<PathBuf>, otherwise: &str) -> Option<String> {
        let path = path.filter(|path| path.is_file());
        if path.is_none() {
            println!("SKIPPED: {otherwise}");
            self.skipped += 1;
        }
        path.map(|path| path.display().to_string())
    }

    /// Writes a generated market, and returns its path.
    pub fn generate(&self, market: &Market) -> Result<String> {
        let path = TempDir::new_in(self.folder.path())?.keep().join("generated.toml");
        std::fs::write(&path, market.toml())?;
        Ok(path.display().to_string())
    }

    /// Imports a MATPOWER case as a summer day with ramps, and returns its scenario's path.
    pub fn import(&self, case: &str, flags: &[&str]) -> Result<String> {
        let out = TempDir::new_in(self.folder.path())?.keep().join("case").display().to_string();
        let import = ["import", case, "--load-shape", "summer", "--ramp", "0.3", "--quiet", "--out", &out];
        self.usage(TRUEBID, &[&import, flags].concat())?;
        Ok(format!("{out}/scenario.toml"))
    }

    pub fn speed(&self, scenario: &str, flags: &[&str]) -> Result<Speed> {
        let output = Command::new(TRUEBID).args(["speed", scenario, "--json"]).args(flags).output()?;
        serde_json::from_slice(&output.stdout).map_err(|_| String::from_utf8_lossy(&output.stderr).into())
    }

    /// The least seconds per day of each of `runs`, which are a scenario and its flags, over many short turns.
    pub fn best_days<const N: usize>(&self, runs: [&[&str]; N]) -> Result<[f64; N]> {
        let mut best = [f64::MAX; N];
        for _ in 0..8 {
            for (run, best) in runs.iter().zip(&mut best) {
                let flags = [&run[1..], &NOISE, &["--alone", "--seconds", "0.2"]].concat();
                *best = best.min(self.speed(run[0], &flags)?.seconds_per_day);
            }
        }
        Ok(best)
    }

    /// Times a market beside plain Clarabel, and judges their ratio and how closely their costs agree.
    pub fn against_clarabel(&mut self, name: &str, scenario: &str, flags: &[&str], target: Target) -> Result<Speed> {
        let speed = self.speed(scenario, flags)?;
        let figures = format!(
            "{:.3} ms a day, and {:.1} ms for plain Clarabel. {:.1}% of windows fell back",
            1e3 * speed.seconds_per_day,
            1e3 * speed.clarabel_seconds_per_day.unwrap_or(f64::NAN),
            speed.fallback_percent()
        );
        self.heading(name, &figures);
        self.judge("times faster than plain Clarabel", speed.times_faster(), target);
        if let Some(stalls @ 1..) = speed.clarabel_stalls {
            println!("  Windows in which it stalled, and is allowed its own duality gap: {stalls}");
        }
        let gap = speed.cost_gap.unwrap_or(f64::NAN);
        self.judge("widest gap to its costs, in parts per million", 1e6 * gap, AtMost(1e6 * MOST_COST_GAP));
        Ok(speed)
    }

    /// Runs a study into a folder of its own.
    pub fn study(&self, program: &str, arguments: &[&str]) -> Result<Usage> {
        let folder = TempDir::new_in(self.folder.path())?;
        self.study_into(program, arguments, &folder.path().join("out"))
    }

    pub fn study_into(&self, program: &str, arguments: &[&str], out: &Path) -> Result<Usage> {
        self.usage(program, &[arguments, &["--quiet", "--out", &out.display().to_string()]].concat())
    }

    fn usage(&self, program: &str, arguments: &[&str]) -> Result<Usage> {
        let cpu_before = children_cpu_seconds();
        let start = Instant::now();
        let mut child = Command::new(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let mut peak = None;
        while child.try_wait()?.is_none() {
            peak = peak_megabytes(child.id()).or(peak);
            std::thread::sleep(Duration::from_millis(10));
        }
        let clock_seconds = start.elapsed().as_secs_f64();
        let output = child.wait_with_output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        let cpu_seconds = children_cpu_seconds().zip(cpu_before).map_or(clock_seconds, |(now, before)| now - before);
        Ok(Usage { cpu_seconds, clock_seconds, peak_megabytes: peak })
    }
}

/// User and system time of the finished children. Linux counts it in hundredths of a second.
fn children_cpu_seconds() -> Option<f64> {
    let statistics = std::fs::read_to_string("/proc/self/stat").ok()?;
    let fields = statistics.rsplit_once(')')?.1.split_whitespace();
    fields.skip(13).take(2).map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0)).sum()
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0 / 1e6)
}
