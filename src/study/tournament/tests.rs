//! A job that is stopped after any day goes on to the same result, and plays no day twice.

use super::TournamentOptions;
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::model::Scenario;
use crate::study::{Cell, Lab, Plan, Sink, Study, Table};

/// Saves at every chance, and fails after every `patience` of them.
#[derive(Default)]
struct Preempted {
    patience: usize,
    checkpoints: usize,
    rows: Vec<String>,
    state: Option<String>,
}

impl Sink for Preempted {
    fn row(&mut self, _: &'static Table, cells: &[Cell<'_>]) {
        self.rows.push(format!("{cells:?}"));
    }

    fn checkpoint(&mut self, state: &dyn Fn() -> Option<String>) -> Result<()> {
        self.state = state();
        self.checkpoints += 1;
        if self.checkpoints.is_multiple_of(self.patience) { Err(Error::cancelled("stopped")) } else { Ok(()) }
    }

    fn resume(&mut self) -> Option<String> {
        self.state.clone()
    }
}

#[test]
fn a_preempted_match_or_path_of_best_replies_loses_no_day() {
    let lab = Lab::new(Scenario::load("price-taker").unwrap(), &[Rule::LMP_LOC, Rule::TLMP]);
    let options = TournamentOptions {
        seats: ["G1", "G2", "G3"].map(String::from).into(),
        entrants: ["bandit", "markup", "q-learning", "random"].map(String::from).into(),
        days: Some(2),
        warm_up: 3,
        repetitions: 1,
        budget: 800,
        log: None,
    };
    let study = options.prepare(lab).unwrap();
    assert!(study.plan.sampled_rivals.is_some());
    for job in [0, study.plan.paths(), study.plan.jobs() / 2, study.plan.jobs() - 1] {
        let [unbroken, preempted] = [usize::MAX, 1].map(|patience| {
            let mut sink = Preempted { patience, ..Preempted::default() };
            let mut attempts = (0..1_000).map(|_| study.play(&mut study.worker().unwrap(), job, &mut sink));
            let played = attempts.find_map(Result::ok).unwrap();
            (serde_json::to_string(&(played.tally, played.solver)).unwrap(), sink.rows, sink.checkpoints)
        });
        assert_eq!(unbroken, preempted, "job {job}");
    }
}
