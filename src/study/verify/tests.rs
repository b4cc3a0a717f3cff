//! Each check can fail: faults are planted in real transcripts, and must be found.

use super::audit::Auditor;
use super::finding::Standing;
use super::plan::Cases;
use super::transcript::{Transcript, UnitLog};
use super::witness::frozen;
use super::*;
use crate::input::parse_scenario;
use crate::market::Rule;
use crate::model::{BusId, IntervalId, Scenario, random_mixed_market};
use crate::solver::SolverCounts;
use crate::study::respond::View;
use crate::study::{Cell, Conclusion, Lab, Plan, Sink, Study, Table};
use crate::world::Date;

const WITHOUT_SEARCH: [Claim; 7] = [
    Claim::Theorem1,
    Claim::Proposition1,
    Claim::Theorem2,
    Claim::Proposition2,
    Claim::Theorem3,
    Claim::RevenueAdequacy,
    Claim::Theorem4,
];

type Fault = fn(&mut Transcript);

fn lab(name: &str, settings: &[&str]) -> Lab {
    Lab::new(Scenario::load_with(name, settings, &crate::Registry::default()).unwrap(), &[Rule::TLMP])
}

/// The claims that are violated, where their assumptions hold, once `fault` is planted.
fn broken(lab: &Lab, fault: Option<Fault>) -> Vec<Claim> {
    let auditor = Auditor { fault, effort: Effort::default() };
    let audit = auditor.audit(lab, &WITHOUT_SEARCH, &mut SolverCounts::default()).unwrap();
    let judged = WITHOUT_SEARCH.into_iter().zip(audit.findings);
    judged.filter(|(_, finding)| finding.standing() == Standing::Broken).map(|(claim, _)| claim).collect()
}

#[track_caller]
fn assert_caught(scenario: &str, fault: Fault, by: &[Claim]) {
    let lab = lab(scenario, &[]);
    assert_eq!(broken(&lab, None), []);
    let caught = broken(&lab, Some(fault));
    assert!(by.iter().all(|claim| caught.contains(claim)), "caught by only {caught:?}");
}

fn flip_ramp_prices(day: &mut Transcript) {
    for UnitLog { lmp, tlmp, .. } in &mut day.units {
        tlmp.prices.iter_mut().zip(&lmp.prices).for_each(|(own, lmp)| *own = 2.0 * lmp - *own);
    }
}

#[test]
fn a_flipped_ramp_price_is_caught() {
    assert_caught("duck-3", flip_ramp_prices, &[Claim::Proposition2, Claim::Theorem3, Claim::Theorem4]);
    let flip_in_the_surplus: Fault = |day| day.units.raw[1].ramp_prices.iter_mut().for_each(|price| *price = -*price);
    assert_caught("stranded-start", flip_in_the_surplus, &[Claim::Theorem3, Claim::RevenueAdequacy]);
}

#[test]
fn lmp_passed_off_as_tlmp_is_caught() {
    let pass_off: Fault = |day| day.units.iter_mut().for_each(|unit| unit.tlmp = unit.lmp.clone());
    assert_caught("duck-3", pass_off, &[Claim::Proposition2, Claim::Theorem3, Claim::Theorem4]);
    // One-shot LMP leaves no lost opportunity cost, so only the test of each interval alone can tell.
    assert_caught("example-1", pass_off, &[Claim::Theorem3]);
}

#[test]
fn a_perturbed_dispatch_is_caught() {
    let swap: Fault = |day| {
        day.units.raw[0].dispatch_mw[2] -= 0.01;
        day.units.raw[1].dispatch_mw[2] += 0.01;
    };
    assert_caught("example-2", swap, &[Claim::Theorem1, Claim::Proposition1, Claim::Theorem3, Claim::Theorem4]);
    // G1 is marginal here, so it has no regret at any output. Only the balance is broken.
    assert_caught("example-2", |day| day.units.raw[0].dispatch_mw[0] += 0.01, &[Claim::Theorem1, Claim::Theorem4]);
    let past_a_ramp: Fault = |day| {
        day.units.raw[0].dispatch_mw[0] += 0.01;
        day.units.raw[1].dispatch_mw[0] -= 0.01;
    };
    assert_caught("example-1", past_a_ramp, &[Claim::Theorem1, Claim::Theorem3]);
}

#[test]
fn a_wrong_lost_opportunity_cost_is_caught_in_both_directions() {
    assert_caught("example-2", |day| day.units.raw[1].lmp.loc = 0.0, &[Claim::Proposition1, Claim::Theorem2]);
    assert_caught("example-2", |day| day.units.raw[0].lmp.loc += 0.01, &[Claim::Proposition1, Claim::Theorem1]);
}

#[test]
fn a_wrong_lmp_is_caught() {
    let raise_at_the_bus: Fault = |day| {
        let price = day.log.lmp.row(BusId::FIRST)[0];
        day.log.lmp.set(IntervalId::FIRST, |_| price + 0.001);
    };
    assert_caught("example-2", raise_at_the_bus, &[Claim::Proposition2]);
    assert_caught("example-2", |day| day.units.raw[0].lmp.prices[0] += 0.001, &[Claim::Theorem1, Claim::Theorem2]);
}

#[test]
fn a_deficit_is_excused_only_as_far_as_the_initial_ramp_explains_it() {
    assert_caught("example-1", |day| day.operator_surplus = -1.0, &[Claim::Theorem3, Claim::RevenueAdequacy]);
    // Here the initial ramp explains up to $3,000.
    assert_caught("stranded-start", |day| day.operator_surplus = -3_001.0, &[Claim::RevenueAdequacy]);
}

fn battery(day: &mut Transcript) -> &mut UnitLog {
    day.units.iter_mut().find(|unit| unit.battery.is_some()).unwrap()
}

#[test]
fn a_fault_in_either_of_a_batterys_prices_is_caught() {
    let pay_lmp: Fault = |day| battery(day).tlmp.prices = battery(day).lmp.prices.clone();
    assert_caught("battery-misled", pay_lmp, &[Claim::Proposition2, Claim::Theorem4]);
    let charge_lmp: Fault = |day| battery(day).tlmp.charge_prices = battery(day).lmp.charge_prices.clone();
    assert_caught("battery-misled", charge_lmp, &[Claim::Proposition1, Claim::Theorem4]);
}

#[test]
fn a_fault_in_a_batterys_store_or_its_lost_opportunity_is_caught() {
    let leak: Fault = |day| battery(day).battery.as_mut().unwrap().log.stored_mwh[0] -= 0.01;
    assert_caught("battery-misled", leak, &[Claim::Theorem4]);
    assert_caught("battery-misled", |day| battery(day).lmp.loc /= 3.0, &[Claim::Proposition1]);
    assert_caught("battery-misled", |day| battery(day).tlmp.loc = 0.01, &[Claim::Proposition1, Claim::Theorem4]);
    let misvalue: Fault = |day| battery(day).battery.as_mut().unwrap().energy_prices[0] -= 1.0;
    assert_caught("battery-misled", misvalue, &[Claim::Theorem3]);
}

#[test]
fn the_search_finds_a_batterys_gain_when_lmp_with_uplift_stands_in_for_tlmp() {
    let (lab, mut counts) = (lab("battery-misled", &[]), SolverCounts::default());
    let day = Transcript::record(&lab, 0, &mut counts).unwrap();
    let effort = Effort { searched: Some(1), candidates: Some(100), probes: None };
    let mut worst_margin = |rule| {
        let (finding, _) =
            truthfulness::judge((&lab, &day), View { rule, ..truthfulness::COVERED }, effort, &mut counts).unwrap();
        finding.worst.unwrap().margin
    };
    assert!(worst_margin(Rule::LMP_LOC) < -100.0);
    assert!(worst_margin(Rule::TLMP) > -1e-6);
}

#[test]
fn the_search_finds_the_gain_when_lmp_stands_in_for_tlmp() {
    let (lab, mut counts) = (lab("example-2", &[]), SolverCounts::default());
    let day = Transcript::record(&lab, 0, &mut counts).unwrap();
    let covered = View { rule: Rule::LMP, ..truthfulness::COVERED };
    let (finding, _) = truthfulness::judge((&lab, &day), covered, Effort::default(), &mut counts).unwrap();
    assert_eq!(finding.standing(), Standing::Broken);
    assert!((finding.worst.unwrap().margin + 250.0).abs() < 1e-6);
}

#[test]
fn no_claim_breaks_on_random_markets_with_storage() {
    let markets = (0..).map(|index| frozen(&random_mixed_market(8, index), Date { seed: 1, day: 1 }, None));
    for market in markets.filter(|market| market.generators.iter().any(|unit| !unit.kind.is_generator())).take(15) {
        let auditor = Auditor::new(Effort { probes: Some(8), ..Effort::default() });
        let audit =
            auditor.audit(&Lab::new(market.clone(), &[Rule::TLMP]), &WITHOUT_SEARCH, &mut SolverCounts::default());
        for finding in audit.unwrap().findings {
            assert_ne!(finding.standing(), Standing::Broken, "{:?} in\n{}", finding.worst, market.to_toml());
        }
    }
}

#[test]
fn a_frozen_day_is_the_day_that_run_plays() {
    for index in 0..60 {
        let (lab, date) = (Lab::new(random_mixed_market(3, index), &[Rule::TLMP]), Date { seed: 9, day: 4 });
        let market = frozen(&lab.scenario, date, None);
        assert_eq!(frozen(&market, Date { seed: 1, day: 1 }, None), market);
        let [live, copy] = [lab.clone(), lab.on(market)].map(|lab| {
            let mut world = lab.stage(&lab.lineups(&lab.strategies()).unwrap()[0]).unwrap();
            let day = world.play(date).unwrap();
            let outputs = day.deliveries().flat_map(|unit| unit.dispatch_mw);
            outputs.chain(day.prices(Rule::TLMP).unit.values()).copied().collect::<Vec<f64>>()
        });
        assert!(live.iter().zip(&copy).all(|(a, b)| (a - b).abs() < 1e-6), "market {index}");
    }
}

#[test]
fn every_step_of_shrinking_is_a_valid_market() {
    for index in 0..40 {
        let (market, mut steps) = (frozen(&random_mixed_market(4, index), Date { seed: 1, day: 1 }, None), 0);
        shrink::shrink(market, |market| {
            parse_scenario("step", &market.to_toml()).unwrap();
            steps += 1;
            steps % 3 == 0
        });
        assert!(steps > 0);
    }
}

struct Unread;

impl Sink for Unread {
    fn row(&mut self, _: &'static Table, _: &[Cell<'_>]) {}
}

fn conclude(verify: &Verify) -> Conclusion {
    let mut tallies = (0..verify.plan().jobs()).map(|job| verify.play(&mut None, job, &mut Unread).unwrap().tally);
    verify.plan().conclude(&mut tallies, &mut Unread).unwrap()
}

#[test]
fn a_planted_fault_fails_the_study_and_shrinks_to_a_small_witness() {
    let mut verify = Verify::new(lab("example-1", &[]), Cases::Random(12), vec![Claim::Theorem4], Effort::default());
    assert!(!conclude(&verify).violated);
    verify.auditor.fault = Some(flip_ramp_prices);
    let Conclusion { violated, files, .. } = conclude(&verify);
    assert!(violated);
    let [(path, text)] = &files[..] else { panic!("{files:?}") };
    let small = parse_scenario(path, text).unwrap();
    let size = (small.generators.len(), small.network.buses.len(), small.market.intervals);
    assert!(size.0 <= 2 && size.1 == 1 && size.2 <= 2, "{text}");
    let replay = verify.lab.on(small);
    assert!(broken(&replay, Some(flip_ramp_prices)).contains(&Claim::Theorem4));
    assert_eq!(broken(&replay, None), []);
}
