use std::collections::HashSet;
use std::sync::{Barrier, Mutex};
use std::thread;

use rayon::prelude::*;

use super::*;
use crate::error::Evidence;
use crate::runner::JOBS_AHEAD;

fn wait_until(ready: impl Fn() -> bool) {
    while !ready() {
        thread::yield_now();
    }
}

#[test]
fn bytes_do_not_depend_on_the_thread_count() {
    for (jobs, threads) in [(0, 2), (1, 4), (5000, 2), (5000, 7)] {
        let (_home, out, partial) = scratch();
        let study = toy(jobs);
        run(&study, RunOptions { threads, ..to(&out) }).unwrap();
        assert_eq!(contents(&out), unbroken(jobs));
        assert!(study.workers.into_inner() <= threads.min(jobs) && !partial.exists());
    }
}

#[test]
fn a_sequential_study_has_one_worker_that_goes_in_order() {
    let (_home, out, _) = scratch();
    let order = Mutex::new(Vec::new());
    let mut study = hooked(200, |job, _| {
        order.lock().unwrap().push(job);
        Ok(())
    });
    study.sequential = true;
    run(&study, RunOptions { threads: 4, ..to(&out) }).unwrap();
    assert_eq!(study.workers.load(SeqCst), 1);
    assert!(order.lock().unwrap().iter().copied().eq(0..200));
}

#[test]
fn one_thread_means_one_thread_even_within_a_job() {
    let (_home, out, _) = scratch();
    let seen = Mutex::new(HashSet::new());
    let study = hooked(20, |_, _| {
        (0..100).into_par_iter().for_each(|_| _ = seen.lock().unwrap().insert(thread::current().id()));
        Ok(())
    });
    run(&study, RunOptions { threads: 1, ..to(&out) }).unwrap();
    assert_eq!(seen.lock().unwrap().len(), 1);
}

#[test]
fn idle_threads_help_a_slow_job_rather_than_run_far_ahead() {
    for jobs in [1, 10 * JOBS_AHEAD] {
        let (_home, out, _) = scratch();
        let (started, all_threads) = (AtomicUsize::new(0), Barrier::new(3));
        let study = hooked(jobs, |job, _| {
            started.fetch_add(1, SeqCst);
            if job == 0 {
                // This returns only once both other threads have nothing better to do.
                (0..3).into_par_iter().with_max_len(1).for_each(|_| _ = all_threads.wait());
                assert_eq!(started.load(SeqCst), jobs.min(3 * JOBS_AHEAD));
            }
            Ok(())
        });
        run(&study, RunOptions { threads: 3, ..to(&out) }).unwrap();
    }
}

#[test]
fn the_first_failure_in_job_order_is_reported_with_its_evidence() {
    let (_home, out, partial) = scratch();
    let later_failed = AtomicUsize::new(0);
    let study = hooked(50, |job, _| {
        match job {
            0 => wait_until(|| later_failed.load(SeqCst) > 0),
            9 => later_failed.store(1, SeqCst),
            _ => return Ok(()),
        }
        let evidence = Evidence { file_name: "window.json".into(), contents: format!("job {job}") };
        Err(Error::failure(format!("day {job}")).with_evidence(evidence))
    });
    let message = run(&study, to(&out)).unwrap_err().to_string();
    let saved = partial.join("evidence/window.json").canonicalize().unwrap();
    assert!(message.starts_with("day 0\n") && message.contains(&format!("truebid replay {}", saved.display())));
    assert_eq!(fs::read_to_string(saved).unwrap(), "job 0");
    // No job was saved, so nothing stands in the way of the next try.
    run(&toy(3), to(&out)).unwrap();
    assert!(!partial.exists());
}

#[test]
fn a_panic_is_a_failure_and_leaves_no_thread_waiting() {
    let (_home, out, _) = scratch();
    let study = hooked(10 * JOBS_AHEAD, |job, _| if job == 1 { panic!("odd bid") } else { Ok(()) });
    assert_failed(run(&study, to(&out)), "odd bid");
}
