//! The speed and memory targets, as ratios within one run. Run `cargo bench` on a quiet machine.
//!
//! `truebid speed` times the world and plain Clarabel by turns in one process. A word after `--`
//! picks the parts whose names hold it: `baseline`, `threads`, `growth`, `fleet` or `network`.

mod fleet;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use serde::Deserialize;
use tempfile::TempDir;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// No two days are alike.
const NOISE: [&str; 4] = ["--set", "forecast.sigma=0.03", "--set", "demand.noise=0.02"];
/// A whole command is timed this often, and its best time counts.
const TRIES: usize = 5;

#[derive(Deserialize)]
struct Speed {
    seconds_per_day: f64,
    windows: f64,
    fallbacks: f64,
    clarabel_seconds_per_day: Option<f64>,
    cost_gap: Option<f64>,
    peak_megabytes: Option<f64>,
}

#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
}
use Target::{AtLeast, AtMost};

struct Bench {
    folder: TempDir,
    misses: usize,
}

impl Bench {
    fn truebid(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_truebid"));
        command.current_dir(self.folder.path()).args(arguments).stderr(Stdio::piped()).stdout(Stdio::piped());
        command
    }

    fn judge(&mut self, what: &str, value: f64, target: Target) {
        let (is_met, target) = match target {
            AtLeast(least) => (value >= least, format!("at least {least}")),
            AtMost(most) => (value <= most, format!("at most {most}")),
        };
        self.misses += usize::from(!is_met);
        println!("  {what:<58}{value:>9.2}  {target:<14}{}", if is_met { "met" } else { "MISSED" });
    }

    fn speed(&self, scenario: &str, flags: &[&str]) -> Result<Speed> {
        let output = self.truebid(&["speed", scenario, "--json"]).args(NOISE).args(flags).output()?;
        serde_json::from_slice(&output.stdout).map_err(|_| String::from_utf8_lossy(&output.stderr).into())
    }

    fn against_clarabel(&mut self, name: &str, scenario: &str, least: f64) -> Result<Speed> {
        let speed = self.speed(scenario, &["--seconds", "4"])?;
        let (plain, gap) = speed.clarabel_seconds_per_day.zip(speed.cost_gap).ok_or("Clarabel did not run")?;
        let (ours_ms, plain_ms) = (1e3 * speed.seconds_per_day, 1e3 * plain);
        println!(
            "{name}: {ours_ms:.3} ms a day, and {plain_ms:.2} ms for plain Clarabel, whose costs are within {gap:.0e}"
        );
        self.judge("times faster than plain Clarabel", plain / speed.seconds_per_day, AtLeast(least));
        self.judge("fallbacks, in % of windows", 100.0 * speed.fallbacks / speed.windows, AtMost(1.0));
        Ok(speed)
    }

    /// The seconds and, where the system tells, the peak megabytes of one whole `run`.
    fn run(&self, scenario: &str, days: u32, flags: &[&str]) -> Result<(f64, Option<f64>)> {
        let out = TempDir::new_in(self.folder.path())?;
        let mut command = self.truebid(&["run", scenario, "--quiet", "--days", &days.to_string()]);
        let (start, mut peak) = (Instant::now(), None);
        let mut child = command.args(NOISE).args(flags).arg("--out").arg(out.path().join("out")).spawn()?;
        while child.try_wait()?.is_none() {
            peak = peak_megabytes(child.id()).or(peak);
            std::thread::sleep(Duration::from_millis(10));
        }
        let (seconds, output) = (start.elapsed().as_secs_f64(), child.wait_with_output()?);
        if output.status.success() { Ok((seconds, peak)) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
    }

    fn fleet(&self, (units, intervals, minutes): (usize, usize, f64)) -> Result<String> {
        let name = format!("fleet-{units}-{intervals}-{minutes}.toml");
        std::fs::write(self.folder.path().join(&name), fleet::scenario(units, intervals, minutes))?;
        Ok(name)
    }

    fn baseline(&mut self) -> Result<()> {
        self.against_clarabel("duck-3", "duck-3", 30.0)?;
        if let Some(scenario) = shared("cases/isone8.toml") {
            self.against_clarabel("isone8", &scenario, 30.0)?;
        }
        Ok(())
    }

    fn threads(&mut self) -> Result<()> {
        let (scenario, mut best) = (shared("cases/isone8.toml").unwrap_or("five-zones".into()), [f64::MAX; 2]);
        for _ in 0..TRIES {
            for (threads, best) in ["1", "2"].into_iter().zip(&mut best) {
                *best = best.min(self.run(&scenario, 3_000, &["--log", "days", "--threads", threads])?.0);
            }
        }
        println!("run, 3,000 days: {:.2} s on one thread and {:.2} s on two", best[0], best[1]);
        self.judge("two threads against one", best[0] / best[1], AtLeast(1.8));
        Ok(())
    }

    fn growth(&mut self) -> Result<()> {
        let sizes = [(100, 48, 30.0), (1_000, 48, 30.0), (100, 480, 30.0), (100, 480, 3.0)];
        let mut best = [f64::MAX; 4];
        for _ in 0..TRIES {
            for (size, best) in sizes.into_iter().zip(&mut best) {
                *best = best.min(self.speed(&self.fleet(size)?, &["--alone", "--seconds", "1"])?.seconds_per_day);
            }
        }
        let [small, wide, long, fine] = best;
        println!("100 units, 48 half-hours: {:.1} ms a day", 1e3 * small);
        self.judge("time for ten times the units", wide / small, AtMost(15.0));
        self.judge("time for ten times the half-hours", long / small, AtMost(15.0));
        self.judge("time for the same day in 3-minute intervals", fine / small, AtMost(15.0));
        let [few, many] = [400, 4_000].map(|days| self.run("five-zones", days, &["--threads", "1"]));
        let (few, many) = (few?, many?);
        println!("run five-zones with every log, 400 days: {:.2} s", few.0);
        self.judge("time for ten times the days", many.0 / few.0, AtMost(15.0));
        if let Some((few, many)) = few.1.zip(many.1) {
            self.judge("memory for ten times the days", many / few, AtMost(1.5));
        }
        Ok(())
    }

    fn large_fleet(&mut self) -> Result<()> {
        let speed = self.against_clarabel("1,000 units, 288 intervals", &self.fleet((1_000, 288, 5.0))?, 10.0)?;
        speed.peak_megabytes.into_iter().for_each(|peak| self.judge("peak memory in MB", peak, AtMost(500.0)));
        Ok(())
    }

    fn network(&mut self) -> Result<()> {
        let Some(case) = shared("data/pglib-opf/pglib_opf_case1354_pegase.m") else { return Ok(()) };
        let import = ["import", &case, "--load-shape", "summer", "--ramp", "0.3", "--out", "pegase"];
        let output = self.truebid(&import).output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        self.against_clarabel("1,354 buses", "pegase/scenario.toml", 3.0).map(drop)
    }
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// A file of other people's data, where it is present.
fn shared(path: &str) -> Option<String> {
    let file: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    if !file.exists() {
        println!("SKIPPED: ../shared/{path} is absent");
    }
    file.exists().then(|| file.display().to_string())
}

fn main() -> Result<ExitCode> {
    type Part = fn(&mut Bench) -> Result<()>;
    let parts: [(&str, Part); 5] = [
        ("baseline", Bench::baseline),
        ("threads", Bench::threads),
        ("growth", Bench::growth),
        ("fleet", Bench::large_fleet),
        ("network", Bench::network),
    ];
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let mut bench = Bench { folder: TempDir::new()?, misses: 0 };
    for (_, part) in parts.into_iter().filter(|(name, _)| name.contains(&wanted)) {
        part(&mut bench)?;
    }
    Ok(if bench.misses == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
