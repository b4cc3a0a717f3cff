//! Real processes that are killed, starved of disk or split into shards.
#![cfg(unix)]

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{self, SIGHUP, SIGINT, SIGKILL, SIGTERM, SIGXFSZ};
use nix::sys::signal::kill;
use nix::unistd::Pid;

use crate::support::{Sandbox, project};

/// Each is a command, and days enough for a dozen jobs or more.
type Study<'a> = (&'a str, u64);
const RUN: Study = ("run duck-noisy", 400);
const LEARNING_RUN: Study = ("run duck-noisy --log days --set strategies.peaker=bandit", 400);
const TOURNAMENT: Study =
    ("tournament duck-noisy --seats coal,peaker --entrants markup,bandit --warm-up 5 --repetitions 3", 5);
const SWEEP: Study = ("sweep duck-noisy --vary forecast.sigma=0,0.03 --vary system.ramp_scale=1,2", 100);
const STUDIES: [Study; 4] = [RUN, LEARNING_RUN, TOURNAMENT, SWEEP];

/// Starts `line` into `out`, and sends `signal` once it has saved a checkpoint of its own.
fn signal_at_checkpoint(sandbox: &Sandbox, line: &str, signal: Signal) -> Output {
    let saved = || {
        fs::read_to_string(sandbox.path("out.partial/checkpoints.jsonl")).map_or(0, |text| text.matches('\n').count())
    };
    let before = saved();
    let mut command = sandbox.command(&format!("{line} --out out --threads 2 --quiet"));
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let give_up = Instant::now() + Duration::from_secs(300);
    while child.try_wait().unwrap().is_none() {
        if saved() > before {
            kill(Pid::from_raw(child.id() as i32), signal).unwrap();
            break;
        }
        assert!(Instant::now() < give_up || child.kill().is_err(), "truebid {line} saved no checkpoint");
        thread::sleep(Duration::from_millis(1));
    }
    child.wait_with_output().unwrap()
}

/// Stops a study in mid-run, in a sandbox that `prepare` has filled, and gives the command that was stopped.
/// A study that outruns the signal is tried again with more days, so the machine's speed does not matter.
fn stop((study, days): Study, signal: Signal, prepare: impl Fn(&Sandbox)) -> (Sandbox, String) {
    for doublings in 0..8 {
        let (sandbox, line) = (Sandbox::new(), format!("{study} --days {}", days << doublings));
        prepare(&sandbox);
        let Output { status, stderr, .. } = signal_at_checkpoint(&sandbox, &line, signal);
        let draft = sandbox.path("out.partial/unfinished");
        let was_playing =
            draft.exists() && !draft.join("report.html").exists() && !sandbox.path("out.partial/swap.json").exists();
        let stderr = String::from_utf8_lossy(&stderr);
        match signal {
            _ if status.success() => continue,
            SIGKILL => assert_eq!(status.signal(), Some(SIGKILL as i32), "truebid {line}\n{stderr}"),
            _ => assert!(status.code() == Some(1) && stderr.contains("--resume"), "truebid {line}: {status}\n{stderr}"),
        }
        if was_playing {
            return (sandbox, line);
        }
    }
    panic!("{signal} never stopped truebid {study}");
}

fn assert_nothing_looks_finished(sandbox: &Sandbox) {
    assert!(!sandbox.path("out").exists());
    for folder in ["out", "out.partial", "out.partial/unfinished"] {
        assert!(!sandbox.path(folder).join("manifest.json").exists(), "{folder} has a manifest");
        assert_eq!(sandbox.attempt(&format!("report {folder}")).status, Some(2), "{folder} passed for a result");
    }
}

fn assert_resumes_to_the_unbroken_bytes(sandbox: &Sandbox, line: &str) {
    sandbox.run(&format!("{line} --out out --resume --threads 1"));
    sandbox.run(&format!("{line} --out unbroken"));
    sandbox.assert_same_folders("out", "unbroken");
    assert!(!sandbox.path("out.partial").exists());
}

fn assert_every_study_survives(signal: Signal) {
    for study in STUDIES {
        let (sandbox, line) = stop(study, signal, |_| {});
        assert_nothing_looks_finished(&sandbox);
        sandbox.refuse(&format!("{line} --out out"), &["unfinished", "--resume"]);
        signal_at_checkpoint(&sandbox, &format!("{line} --resume"), signal);
        assert_resumes_to_the_unbroken_bytes(&sandbox, &line);
    }
}

#[test]
fn a_killed_study_resumes_to_the_same_bytes() {
    assert_every_study_survives(SIGKILL);
}

#[test]
fn an_interrupted_study_resumes_to_the_same_bytes() {
    assert_every_study_survives(SIGINT);
}

#[test]
fn a_resumed_learner_replays_days_only_if_its_state_is_damaged() {
    for is_damaged in [false, true] {
        let (sandbox, line) = stop(LEARNING_RUN, SIGTERM, |_| {});
        if is_damaged {
            sandbox
                .write("out.partial/state.txt", sandbox.read("out.partial/state.txt").replace("next_day", "next_dax"));
        }
        let said = sandbox.run(&format!("{line} --out out --resume")).stderr;
        assert_eq!(said.contains("first replayed"), is_damaged, "{said}");
        assert_resumes_to_the_unbroken_bytes(&sandbox, &line);
    }
}

#[test]
fn a_long_match_goes_on_from_where_it_was_killed() {
    let study = "tournament price-taker --entrants bandit --seats G2 --log all --rules lmp,tlmp --repetitions 1";
    let is_cut_short = |days: u64| {
        let sandbox = Sandbox::new();
        let line = format!("{study} --warm-up {days} --days {days}");
        let mut child = sandbox.command(&format!("{line} --out out --threads 1 --quiet")).spawn().unwrap();
        let saved = || {
            fs::read_dir(sandbox.path("out.partial/jobs"))
                .ok()?
                .flatten()
                .map(|file| file.path())
                .find(|path| path.extension().is_some_and(|end| end == "txt"))
        };
        while child.try_wait().unwrap().is_none() && saved().is_none() {
            thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        if saved().is_some() {
            sandbox.refuse(&format!("{line} --out out"), &["unfinished", "--resume"]);
            assert_resumes_to_the_unbroken_bytes(&sandbox, &line);
            return true;
        }
        false
    };
    assert!((0..12).any(|doublings| is_cut_short(100 << doublings)), "no job of {study} saved itself");
}

#[test]
fn a_shard_of_a_learner_says_that_it_saves_nothing() {
    let warns = |flags: &str| Sandbox::new().run(&format!("run example-1 --days 4 --shard 1/2 --out s {flags}")).stderr;
    assert!(warns("--set strategies.G2=bandit").contains("cannot be sharded"));
    assert!(!warns("").contains("cannot be sharded"));
}

#[test]
fn resuming_refuses_changed_inputs_and_keeps_the_work() {
    let market = fs::read_to_string(project("scenarios/duck-noisy.toml")).unwrap();
    let prepare = |sandbox: &Sandbox| {
        sandbox.write("market.toml", &market);
        sandbox.write("mine.toml", "markup = 0.1");
    };
    let (sandbox, line) = stop(("run market.toml --set strategies.coal=mine.toml", RUN.1), SIGTERM, prepare);
    let refuse =
        |flags: &str, change| sandbox.refuse(&format!("{line} {flags} --out out --resume"), &["cannot resume", change]);
    refuse("--seed 2", "the seed");
    refuse("--rules tlmp", "rules");
    refuse("--shard 1/2", "the shard");
    refuse("--set market.window=3", "window");
    sandbox.write("mine.toml", "markup = 0.2");
    refuse("", "mine.toml");
    sandbox.write("market.toml", market.replace("cost = 58", "cost = 59"));
    refuse("", "market.toml");
    prepare(&sandbox);
    assert_resumes_to_the_unbroken_bytes(&sandbox, &line);
}

fn write_earlier_result(sandbox: &Sandbox) {
    for folder in ["out", "earlier"] {
        sandbox.run(&format!("run example-1 --out {folder}"));
        sandbox.write(&format!("{folder}/notes.txt"), "mine");
    }
}

#[test]
fn a_killed_overwrite_leaves_the_earlier_result_whole() {
    for signal in [SIGKILL, SIGINT] {
        let (sandbox, line) = stop((&format!("{} --overwrite", SWEEP.0), SWEEP.1), signal, write_earlier_result);
        sandbox.assert_same_folders("out", "earlier");
        sandbox.run(&format!("{line} --out out --resume"));
        sandbox.run(&format!("{line} --out unbroken"));
        sandbox.write("unbroken/notes.txt", "mine");
        sandbox.assert_same_folders("out", "unbroken");
    }
}

#[test]
fn overwrite_spares_folders_that_truebid_did_not_write() {
    for file in ["profits.csv", "manifest.json"] {
        let sandbox = Sandbox::new();
        for folder in ["out", "copy"] {
            sandbox.write(&format!("{folder}/{file}"), r#"{"format": 1, "files": []}"#);
        }
        sandbox.refuse("run example-1 --out out --overwrite", &["only truebid's own results"]);
        sandbox.assert_same_folders("out", "copy");
    }
}

/// Runs `line` with no file allowed past `blocks` of 512 bytes. A write past that fails, or else kills the process.
fn with_full_disk(sandbox: &Sandbox, line: &str, blocks: u64, is_fatal: bool) {
    let script =
        format!("ulimit -c 0; ulimit -f {blocks}; {} exec \"$@\"", if is_fatal { "" } else { "trap '' XFSZ;" });
    let truebid = sandbox.command(&format!("{line} --out out"));
    let mut shell = Command::new("sh");
    shell.current_dir(sandbox.path("")).args(["-c", &script, "sh"]).arg(truebid.get_program()).args(truebid.get_args());
    let Output { status, stderr, .. } = shell.output().unwrap();
    let stderr = String::from_utf8_lossy(&stderr);
    let has_failed = status.code() == Some(1) && stderr.contains("cannot write");
    let was_killed = is_fatal && status.signal() == Some(SIGXFSZ as i32);
    assert!(has_failed || was_killed, "truebid {line}, with {blocks} blocks: {status}\n{stderr}");
}

#[test]
fn a_full_disk_leaves_nothing_that_looks_finished() {
    for line in ["run duck-noisy --days 100", "sweep duck-noisy --days 2 --vary forecast.sigma=0,0.03"] {
        let whole = Sandbox::new();
        whole.run(&format!("{line} --out out"));
        // Each limit stops another file just short of its end, and 0 stops the first write.
        let sizes = fs::read_dir(whole.path("out")).unwrap().map(|file| file.unwrap().metadata().unwrap().len());
        for blocks in sizes.map(|size| (size - 1) / 512).chain([0]) {
            let sandbox = Sandbox::new();
            for is_fatal in [false, true] {
                with_full_disk(&sandbox, &format!("{line} --resume"), blocks, is_fatal);
                assert_nothing_looks_finished(&sandbox);
            }
            assert_resumes_to_the_unbroken_bytes(&sandbox, line);
        }
    }
}

#[test]
fn a_full_disk_does_not_harm_the_earlier_result() {
    let sandbox = Sandbox::new();
    write_earlier_result(&sandbox);
    for is_fatal in [false, true] {
        with_full_disk(&sandbox, "run duck-noisy --days 100 --overwrite", 100, is_fatal);
        sandbox.assert_same_folders("out", "earlier");
    }
}

#[test]
fn threads_and_shards_do_not_change_the_bytes() {
    for (study, days) in STUDIES {
        let (sandbox, line) = (Sandbox::new(), format!("{study} --days {days}"));
        sandbox.run(&format!("{line} --threads 1 --out one"));
        sandbox.run(&format!("{line} --threads 5 --out five"));
        sandbox.assert_same_folders("one", "five");
        for shard in 1..=3 {
            sandbox.run(&format!("{line} --threads {shard} --shard {shard}/3 --out shard-{shard}"));
        }
        sandbox.run("merge shard-3 shard-1 shard-2 --out merged");
        sandbox.assert_same_folders("one", "merged");
    }
}

#[test]
fn merge_names_a_shard_that_is_missing_repeated_foreign_or_unfinished() {
    let (sandbox, line) = stop(("run duck-noisy --shard 2/2", 2 * RUN.1), SIGKILL, |_| {});
    let whole = line.replace("--shard 2/2", "");
    sandbox.run(&format!("{whole} --shard 1/2 --out first"));
    sandbox.refuse("merge first out --out merged", &["out is unfinished"]);
    sandbox.run(&format!("{line} --out out --resume"));
    sandbox.run(&format!("{line} --out stranger --seed 2"));
    sandbox.refuse("merge first --out merged", &["shard 2/2 is missing"]);
    sandbox.refuse("merge first out first --out merged", &["shard 1/2 is repeated"]);
    sandbox.refuse("merge first stranger --out merged", &["stranger belongs to another study", "the seed is 2, not 1"]);
    assert!(!sandbox.path("merged").exists());
    sandbox.run("merge first out --out merged");
    sandbox.run(&format!("{whole} --out unbroken"));
    sandbox.assert_same_folders("merged", "unbroken");
}

#[test]
fn a_study_under_nohup_outlives_its_terminal() {
    let sandbox = Sandbox::new();
    let mut command = Command::new("nohup");
    command
        .current_dir(sandbox.path(""))
        .arg(env!("CARGO_BIN_EXE_truebid"))
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let mut child = command.args("run duck-noisy --days 2000 --log days --quiet --out out".split(' ')).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        if sandbox.path("out.partial").exists() {
            kill(Pid::from_raw(child.id() as i32), SIGHUP).unwrap();
        }
        thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success() && sandbox.path("out/manifest.json").exists());
}
